package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/cmat"
)

// eigenvalues returns those of a, or nothing if they cannot be had.
func (s *search) eigenvalues(a *cmat.Dense) []complex128 {
	values, _ := eigenvalues(s.ctx, a)
	return values
}

// eigenvalues is cmat.Eigenvalues, but returns when ctx ends. gonum's iteration
// cannot be interrupted, so it then runs to its end unheeded.
func eigenvalues(ctx context.Context, a *cmat.Dense) ([]complex128, error) {
	const quick = 100 // an order that takes only milliseconds
	if a.Rows <= quick {
		return cmat.Eigenvalues(a)
	}
	var (
		values []complex128
		err    error
	)
	done := make(chan struct{})
	if ctx.Err() == nil {
		go func() {
			values, err = cmat.Eigenvalues(a)
			close(done)
		}()
	}
	select {
	case <-done:
		return values, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
