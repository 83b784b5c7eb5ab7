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
		basis = rowSpace(ctx, sys.B)
		sys.B, err = inBasis(ctx, sys.B, basis)
	}
	return sys, basis, err
}

// rowSpace returns an orthonormal basis that spans the columns of bᴴ. Gram–Schmidt keeps that true to the rounding of each entry,
// where a reflector would leave the rounding of a sum over all inputs in one of them.
func rowSpace(ctx context.Context, b *dense.Complex) *dense.Complex {
	basis, rank := b.H(), 0
	for i := 0; i < b.Rows && ctx.Err() == nil; i++ {
		row, before := basis.Col(i), 0.0
		for range 2 {
			before = dense.Norm(row)
			for k := range rank {
				dense.Axpy(row, -dense.Dot(basis.Col(k), row), basis.Col(k))
			}
		}
		if dense.Normalize(row) > before/2 { // else the first pass left only rounding
			copy(basis.Col(rank), row)
			rank++
		}
	}
	if rank == 0 {
		basis.Set(0, 0, 1)
	}
	return basis.ColRange(0, max(rank, 1))
}

// inBasis returns C with b = C·basisᴴ. A second pass takes up the rounding of the long sums, which adds up where inputs are equal.
func inBasis(ctx context.Context, b, basis *dense.Complex) (*dense.Complex, error) {
	c, err := dense.MulContext(ctx, b, basis)
	if err != nil {
		return nil, err
	}
	rest := b.Clone()
	if err := rest.AddProductContext(ctx, -1, c, dense.Plain, basis, dense.Adjoint); err != nil {
		return nil, err
	}
	correction, err := dense.MulContext(ctx, rest, basis) // apart from c, which would swallow its terms
	if err != nil {
		return nil, err
	}
	dense.Axpy(c.Data, 1, correction.Data)
	return c, nil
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
