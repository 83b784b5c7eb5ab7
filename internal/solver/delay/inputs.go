package delay

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
)

// withFewInputs returns a system with the same radius in which the inputs are not many more than the states and outputs, where the norm allows that.
// If basis is not nil, the new inputs are its columns, and [widen] turns a Δ back.
func (sys System) withFewInputs(ctx context.Context, in induced.Norm) (_ System, basis *dense.Complex, err error) {
	const few = 32 // so many more are cheap, and keep their exact zeros
	n, m := sys.B.Rows, sys.B.Cols
	switch {
	case sys.E != nil && m > n+sys.E.Rows:
		// Any column of B and E that depends on the others adds no condition.
		first, both := sys.E.Cols-m, dense.New[complex128](n+sys.E.Rows, m)
		both.RowRange(0, n).Copy(sys.B)
		both.RowRange(n, both.Rows).Copy(sys.E.ColRange(first, sys.E.Cols))
		minor, err := exact.Pivots(ctx, both)
		if len(minor.Cols) == 0 {
			minor.Cols = []int{0}
		}
		both = submatrix(both, sequence(both.Rows), minor.Cols)
		sys.B, sys.E = both.RowRange(0, n), dense.Beside(sys.E.ColRange(0, first), both.RowRange(n, both.Rows))
		return sys, nil, err
	case sys.E == nil && m > n+few && in.Spectral() && in.FromWeights == nil:
		sys.B, basis, err = dense.RowSpace(ctx, sys.B)
	}
	return sys, basis, err
}

// widen returns Δ with its last columns times basisᴴ.
func widen(delta *mat.CDense, basis *dense.Complex) *mat.CDense {
	rows, cols := delta.Dims()
	first := cols - basis.Cols
	wide, narrow := mat.NewCDense(rows, first+basis.Rows, nil), make([]complex128, basis.Cols)
	wide.Copy(delta.Slice(0, rows, 0, first))
	for i := range rows {
		for j := range narrow {
			narrow[j] = dense.Conjugate(delta.At(i, first+j))
		}
		for j, entry := range basis.MulVec(narrow) {
			wide.Set(i, first+j, dense.Conjugate(entry)+0)
		}
	}
	return wide
}
