package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// eigenvalues returns those of a, or nothing if they cannot be had.
func (s *search) eigenvalues(a *dense.Complex) []complex128 {
	values, _ := eigenvalues(s.ctx, a)
	return values
}

// eigenvalues is dense.Eigenvalues, but returns when ctx ends.
func eigenvalues(ctx context.Context, a *dense.Complex) ([]complex128, error) {
	return parallel.Await(ctx, a.Rows, func() ([]complex128, error) { return dense.Eigenvalues(a) })
}
