package dense

import "context"

// A Triangle names the part of a square matrix that a solve reads.
type Triangle int

// The triangles. UnitLower has ones on its diagonal, which are not read.
const (
	Upper Triangle = iota
	Lower
	UnitLower
)

// SolveVec overwrites x with T⁻¹·x or T⁻ᴴ·x, where T is the given triangle of t.
func SolveVec[T Scalar](t *Matrix[T], part Triangle, form Form, x []T) {
	n := len(x)
	for j := range n {
		if (part == Upper) == (form == Plain) {
			j = n - 1 - j
		}
		column := t.Col(j)
		lo, hi := j+1, n
		if part == Upper {
			lo, hi = 0, j
		}
		pivot := column[j]
		if form == Adjoint {
			x[j] -= Dot(column[lo:hi], x[lo:hi])
			pivot = Conjugate(pivot)
		}
		if part != UnitLower {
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
	if n <= panel || b.Cols == 1 {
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
	if part == Upper {
		coupling = t.Slice(0, h, h, n)
	}
	if (part == Upper) == (form == Plain) {
		t1, b1, t2, b2 = t2, b2, t1, b1
	}
	solveTriangular(ctx, t1, part, form, b1)
	b2.addProduct(ctx, -1, coupling, form, b1, Plain)
	solveTriangular(ctx, t2, part, form, b2)
}

// half splits n > 8 near its middle, at a multiple of the rows that the kernels take together.
func half(n int) int { return (n/2 + 7) &^ 7 }
