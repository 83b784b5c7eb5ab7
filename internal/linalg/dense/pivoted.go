package dense

import (
	"context"
	"slices"
)

// PivotedQR is the factorisation A·P = Q·R of a matrix of any shape, in which
// each step takes the longest column that is left. The diagonal of R falls in size.
type PivotedQR[T Scalar] struct {
	R     *Matrix[T] // upper trapezoidal, with min(rows, cols) rows
	Order []int      // column j of A·P is column Order[j] of A

	rows       int
	reflectors Reflectors[T]
}

// NewPivotedQR factorises a.
func NewPivotedQR[T Scalar](ctx context.Context, a *Matrix[T]) (*PivotedQR[T], error) {
	if !a.IsFinite() {
		return nil, ErrNotFinite
	}
	a = a.Clone()
	f := &PivotedQR[T]{Order: Indices(a.Cols), rows: a.Rows}
	diagonal, lengths := make([]T, min(a.Rows, a.Cols)), make([]float64, a.Cols)
	for j := 0; j < len(diagonal) && ctx.Err() == nil; j++ {
		for k := j; k < a.Cols; k++ {
			lengths[k] = Norm(a.Col(k)[j:])
		}
		longest := j + slices.Index(lengths[j:], slices.Max(lengths[j:]))
		a.SwapCols(j, longest)
		f.Order[j], f.Order[longest] = f.Order[longest], f.Order[j]
		f.reflectors = triangularize(ctx, a.Slice(j, a.Rows, j, a.Cols), diagonal[j:j+1], f.reflectors)
	}
	f.R = upperTriangle(a, diagonal)
	return f, ctx.Err()
}

// Rank returns the number of leading diagonal entries of R above tol.
func (f *PivotedQR[T]) Rank(tol float64) int {
	rank := 0
	for rank < f.R.Rows && Abs(f.R.At(rank, rank)) > tol {
		rank++
	}
	return rank
}

// Q returns columns j0 to j1−1 of the full unitary factor. Those before the
// rank span the range of A, and the others the null space of Aᴴ.
func (f *PivotedQR[T]) Q(ctx context.Context, j0, j1 int) (*Matrix[T], error) {
	q := New[T](f.rows, j1-j0)
	q.RowRange(j0, j1).AddDiagonal(1)
	return q, f.Apply(ctx, Plain, q)
}

// Apply overwrites b, which has as many rows as A, with Q·b or Qᴴ·b.
func (f *PivotedQR[T]) Apply(ctx context.Context, form Form, b *Matrix[T]) error {
	return f.reflectors.Apply(ctx, form, b)
}
