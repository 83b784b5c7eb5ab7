package statespace

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// Eigenvalues is dense.Eigenvalues, but returns when ctx ends.
func Eigenvalues(ctx context.Context, a *dense.Complex) ([]complex128, error) {
	return parallel.Await(ctx, a.Rows, func() ([]complex128, error) { return dense.Eigenvalues(a) })
}
