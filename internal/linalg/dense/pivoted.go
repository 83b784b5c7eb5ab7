package dense

import (
	"context"
	"slices"
)

// PivotedQR is the factorisation A·P = Q·R of a matrix of any shape, without Q, in which
// each step takes the longest column that is left. The diagonal of R falls in size.
type PivotedQR[T Scalar] struct {
	R     *Matrix[T] // upper trapezoidal, with min(rows, cols) rows
	Order []int      // column j of A·P is column Order[j] of A
}

// NewPivotedQR factorises a.
func NewPivotedQR[T Scalar](ctx context.Context, a *Matrix[T]) (*PivotedQR[T], error) {
	if !a.IsFinite() {
		return nil, ErrNotFinite
	}
	a = a.Clone()
	f := &PivotedQR[T]{Order: Indices(a.Cols)}
	diagonal, lengths := make([]T, min(a.Rows, a.Cols)), make([]float64, a.Cols)
	for j := 0; j < len(diagonal) && ctx.Err() == nil; j++ {
		for k := j; k < a.Cols; k++ {
			lengths[k] = Norm(a.Col(k)[j:])
		}
		longest := j + slices.Index(lengths[j:], slices.Max(lengths[j:]))
		a.SwapCols(j, longest)
		f.Order[j], f.Order[longest] = f.Order[longest], f.Order[j]
		triangularize(ctx, a.Slice(j, a.Rows, j, a.Cols), diagonal[j:j+1], nil)
	}
	f.R = a.RowRange(0, len(diagonal)).Clone()
	for j, d := range diagonal {
		clear(f.R.Col(j)[j:])
		f.R.Set(j, j, d)
	}
	return f, ctx.Err()
}
