package dense

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// LU is the factorisation P·A = L·U with partial pivoting.
type LU[T Scalar] struct {
	Factors *Matrix[T] // U, and below the diagonal L, whose own diagonal is 1
	Swaps   []int      // P exchanges rows j and Swaps[j], for j = 0, 1, … in turn
}

// NewLU factorises a, which has no more columns than rows, in its own storage.
// It returns [ErrSingular] if a pivot is exactly zero.
func NewLU[T Scalar](ctx context.Context, a *Matrix[T]) (LU[T], error) {
	f := LU[T]{Factors: a, Swaps: Indices(a.Cols)}
	if !a.IsFinite() {
		return f, ErrNotFinite
	}
	if !eliminate(ctx, a, f.Swaps) && ctx.Err() == nil {
		return f, ErrSingular
	}
	return f, ctx.Err()
}

// eliminate factorises the left half of a, then what that leaves of the right half.
func eliminate[T Scalar](ctx context.Context, a *Matrix[T], swaps []int) bool {
	m, n := a.Rows, a.Cols
	if n <= panel {
		return eliminatePanel(a, swaps)
	}
	h := half(n)
	if ctx.Err() != nil || !eliminate(ctx, a.ColRange(0, h), swaps[:h]) {
		return false
	}
	exchange(a.ColRange(h, n), swaps[:h], Plain)
	u, l, rest := a.Slice(0, h, h, n), a.Slice(h, m, 0, h), a.Slice(h, m, h, n)
	solveTriangular(ctx, a, UnitLower, Plain, u)
	rest.addProduct(ctx, -1, l, Plain, u, Plain)
	if !eliminate(ctx, rest, swaps[h:]) {
		return false
	}
	exchange(l, swaps[h:], Plain)
	for j := h; j < n; j++ {
		swaps[j] += h
	}
	return true
}

func eliminatePanel[T Scalar](a *Matrix[T], swaps []int) bool {
	for j := range a.Cols {
		column, largest := a.Col(j), 0.0
		for i, v := range column[j:] {
			if size := Abs1(v); size > largest {
				swaps[j], largest = j+i, size
			}
		}
		if largest == 0 {
			return false
		}
		a.SwapRows(j, swaps[j])
		below, rest := column[j+1:], a.Slice(j+1, a.Rows, j+1, a.Cols)
		divide(below, column[j])
		var row [panel]T
		for k := range rest.Cols {
			row[k] = -a.At(j, j+1+k)
		}
		kernel.AddOuter(rest.Data, rest.Stride, below, row[:rest.Cols])
	}
	return true
}

// exchange overwrites b with P·b or Pᴴ·b.
func exchange[T Scalar](b *Matrix[T], swaps []int, form Form) {
	for j := range b.Cols {
		x := b.Col(j)
		for i := range swaps {
			if form == Adjoint {
				i = len(swaps) - 1 - i
			}
			x[i], x[swaps[i]] = x[swaps[i]], x[i]
		}
	}
}

// Solve overwrites b with A⁻¹·b or A⁻ᴴ·b, for a square A.
func (f LU[T]) Solve(ctx context.Context, form Form, b *Matrix[T]) error {
	if form == Plain {
		exchange(b, f.Swaps, form)
		solveTriangular(ctx, f.Factors, UnitLower, form, b)
		solveTriangular(ctx, f.Factors, Upper, form, b)
	} else {
		solveTriangular(ctx, f.Factors, Upper, form, b)
		solveTriangular(ctx, f.Factors, UnitLower, form, b)
		exchange(b, f.Swaps, form)
	}
	return ctx.Err()
}

// Inverse returns an X for which a·X − I is small. It returns [ErrSingular] if there is none, or if X overflows.
func Inverse[T Scalar](ctx context.Context, a *Matrix[T]) (*Matrix[T], error) {
	f, err := NewLU(ctx, a.Clone())
	if err != nil {
		return nil, err
	}
	x := Identity[T](a.Rows)
	if err = f.Solve(ctx, Plain, x); err == nil && !x.IsFinite() {
		err = ErrSingular
	}
	return x, err
}
