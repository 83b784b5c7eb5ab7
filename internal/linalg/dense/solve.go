package dense

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// A Triangle names the part of a square matrix that a solve reads.
type Triangle int

// The triangles. The unit ones have ones on their diagonal, which are not read.
const (
	Upper Triangle = iota
	UnitUpper
	UnitLower
)

// solvedUpward reports whether a substitution starts from the last row.
func (p Triangle) solvedUpward(form Form) bool { return (p == UnitLower) == (form == Adjoint) }

// SolveVec overwrites x with T⁻¹·x or T⁻ᴴ·x, where T is the given triangle of t.
func SolveVec[T Scalar](t *Matrix[T], part Triangle, form Form, x []T) {
	if part == UnitUpper && form == Plain {
		kernel.SolveUnit(t.Data, t.Stride, x)
		return
	}
	if part == UnitUpper {
		kernel.SolveUnitH(t.Data, t.Stride, x)
		return
	}
	n := len(x)
	for j := range n {
		if part.solvedUpward(form) {
			j = n - 1 - j
		}
		column := t.Col(j)
		lo, hi := j+1, n
		if part != UnitLower {
			lo, hi = 0, j
		}
		pivot := column[j]
		if form == Adjoint {
			x[j] -= Dot(column[lo:hi], x[lo:hi])
			pivot = Conjugate(pivot)
		}
		switch {
		case part != Upper:
		case Im(pivot) == 0:
			x[j] = over(x[j], Re(pivot))
		default:
			x[j] /= pivot
		}
		if form == Plain {
			Axpy(x[lo:hi], -x[j], column[lo:hi])
		}
	}
}

// SolveTriangular overwrites b with T⁻¹·b or T⁻ᴴ·b, where T is the given triangle of t.
func SolveTriangular[T Scalar](ctx context.Context, t *Matrix[T], part Triangle, form Form, b *Matrix[T]) error {
	solveTriangular(ctx, t, part, form, b)
	return ctx.Err()
}

// solveTriangular halves the triangle, so that nearly all the work is in products.
func solveTriangular[T Scalar](ctx context.Context, t *Matrix[T], part Triangle, form Form, b *Matrix[T]) {
	n := b.Rows
	leaf := panel
	if part == UnitUpper {
		leaf = 3 * panel // it has a kernel of its own, and that much stays in the first cache
	}
	if n <= leaf || b.Cols == 1 {
		for j := range b.Cols {
			SolveVec(t, part, form, b.Col(j))
		}
		return
	}
	if ctx.Err() != nil {
		return
	}
	h := half(n)
	t1, b1, t2, b2 := t.Slice(0, h, 0, h), b.RowRange(0, h), t.Slice(h, n, h, n), b.RowRange(h, n)
	coupling := t.Slice(h, n, 0, h)
	if part != UnitLower {
		coupling = t.Slice(0, h, h, n)
	}
	if part.solvedUpward(form) {
		t1, b1, t2, b2 = t2, b2, t1, b1
	}
	solveTriangular(ctx, t1, part, form, b1)
	b2.addProduct(ctx, -1, coupling, form, b1, Plain)
	solveTriangular(ctx, t2, part, form, b2)
}

// divide divides x by d. A real d costs each part one rounding.
func divide[T Scalar](x []T, d T) {
	if Im(d) != 0 {
		inverse := Conjugate(Phase(d))
		for i := range x {
			x[i] *= inverse
		}
		d = FromReal[T](Abs(d))
	}
	parts, size := kernel.Floats(x), Re(d)
	for i := range parts {
		parts[i] /= size
	}
}

// half splits n > 8 near its middle, at a multiple of the rows that the kernels take together.
func half(n int) int { return (n/2 + 7) &^ 7 }
