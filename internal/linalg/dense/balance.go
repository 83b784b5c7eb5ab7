package dense

import (
	"context"
	"math"
	"slices"
)

// Balance returns powers of two t for which diag(t)⁻¹·a·diag(t) has rows and columns of like size.
// An index with an empty row or column gets the other scaled to the size of the dynamics.
func Balance[T Scalar](ctx context.Context, a *Matrix[T]) ([]float64, error) {
	return balance(ctx, a, false), ctx.Err()
}

// balance counts the diagonal in both sums if withDiagonal is set. It then leaves a nearly
// triangular matrix alone, whose eigenvectors a large scaling would spoil.
func balance[T Scalar](ctx context.Context, a *Matrix[T], withDiagonal bool) []float64 {
	n, size := a.Rows, Moduli(a).Scale(UnitScale(a.Norm()))
	if ctx.Err() != nil {
		return nil
	}
	transposed := size.H()
	var rate float64 // no scaling changes it
	for k, v := range size.Data {
		rate = max(rate, math.Sqrt(v)*math.Sqrt(transposed.Data[k]))
	}
	t, inverse := make([]float64, n), make([]float64, n)
	for i := range n {
		if t[i], inverse[i] = 1, 1; !withDiagonal {
			size.Set(i, i, 0)
			transposed.Set(i, i, 0)
		}
	}
	const maxSweeps, widest = 100, 1e100
	for sweep, moved := 0, true; moved && sweep < maxSweeps && ctx.Err() == nil; sweep++ {
		moved = false
		for i := range n {
			row, col := Dot(transposed.Col(i), t)*inverse[i], Dot(size.Col(i), inverse)*t[i]
			// A step that overshoots, or two ends that pull against each other, would move t for ever.
			step, slack := 1/UnitScale(imbalance(row, col, rate)/math.Sqrt2), 2.0
			if row == 0 || col == 0 {
				slack = 16 * float64(n)
			}
			if withDiagonal && col*step+row/step < 0.95*(col+row) {
				slack = 1
			}
			if next := t[i] * step; max(step, 1/step) > slack && 1/widest < next && next < widest {
				t[i], inverse[i], moved = next, 1/next, true
			}
		}
	}
	return t
}

// imbalance returns the factor by which to divide a row and multiply its column.
func imbalance(row, col, rate float64) float64 {
	switch {
	case row > 0 && col > 0:
		return math.Sqrt(row) / math.Sqrt(col)
	case rate == 0 || row+col == 0:
		return 1
	case col == 0:
		return row / rate
	}
	return rate / col
}

// balanced is the matrix a = scale·D⁻¹·Pᵀ·A·P·D, of norm about 1, that stands for A in an eigenproblem.
type balanced[T Scalar] struct {
	a     *Matrix[T]
	scale float64
	order []int     // index i of a is index order[i] of A
	units []float64 // the diagonal of D
}

// newBalanced permutes a, and scales its rows and columns too if withUnits is set.
func newBalanced[T Scalar](ctx context.Context, a *Matrix[T], withUnits bool) (*balanced[T], error) {
	if !a.IsFinite() {
		return nil, ErrNotFinite
	}
	n := a.Rows
	order, blocks := TriangularOrder(a)
	b := &balanced[T]{a: New[T](n, n), scale: UnitScale(a.Norm()), order: order, units: make([]float64, n)}
	for j, from := range order {
		source, column := a.Col(from), b.a.Col(j)
		for i, k := range order {
			column[i] = Times(b.scale, source[k])
		}
		b.units[j] = 1
	}
	if !withUnits || ctx.Err() != nil {
		return b, ctx.Err()
	}
	for k, end := range blocks[1:] {
		if start := blocks[k]; end-start > 1 {
			copy(b.units[start:], balance(ctx, b.a.Slice(start, end, start, end), true))
		}
	}
	if !slices.ContainsFunc(b.units, func(unit float64) bool { return unit != 1 }) || ctx.Err() != nil {
		return b, ctx.Err()
	}
	for j, unit := range b.units {
		column := b.a.Col(j)
		for i, v := range column {
			column[i] = Times(unit/b.units[i], v)
		}
	}
	rescale := UnitScale(b.a.Norm())
	if b.scale*rescale <= math.MaxFloat64 {
		b.a.Scale(rescale)
		b.scale *= rescale
	}
	return b, ctx.Err()
}

// restore overwrites z with P·D·z.
func (b *balanced[T]) restore(z *Matrix[T]) {
	work := make([]T, z.Rows)
	for j := range z.Cols {
		column := z.Col(j)
		copy(work, column)
		for i, v := range work {
			column[b.order[i]] = Times(b.units[i], v)
		}
	}
}
