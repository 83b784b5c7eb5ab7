package dense

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Cholesky overwrites the Hermitian matrix a, of which it reads the upper
// triangle, with the upper triangular R for which a = Rᴴ·R. It returns
// [ErrNotDefinite] if a pivot is not a positive, finite number.
func Cholesky[T Scalar](ctx context.Context, a *Matrix[T]) error {
	definite := cholesky(ctx, a)
	if err := ctx.Err(); err != nil {
		return err
	}
	if !definite {
		return ErrNotDefinite
	}
	for j := range a.Cols {
		clear(a.Col(j)[j+1:])
	}
	return nil
}

func cholesky[T Scalar](ctx context.Context, a *Matrix[T]) bool {
	n := a.Rows
	if n > 2*panel {
		h := half(n)
		r, coupling, rest := a.Slice(0, h, 0, h), a.Slice(0, h, h, n), a.Slice(h, n, h, n)
		if ctx.Err() != nil || !cholesky(ctx, r) {
			return false
		}
		solveTriangular(ctx, r, Upper, Adjoint, coupling)
		rest.addProduct(ctx, -1, coupling, Adjoint, coupling, Plain)
		return cholesky(ctx, rest)
	}
	var work [2 * panel]T
	for j := range n {
		dots := work[:n-j]
		kernel.MulH(dots, a.Data[j*a.Stride:], a.Stride, a.Col(j)[:j])
		pivot := Re(a.At(j, j)) - Re(dots[0])
		if !(0 < pivot && pivot <= math.MaxFloat64) {
			return false
		}
		pivot = math.Sqrt(pivot)
		a.Set(j, j, FromReal[T](pivot))
		for k, dot := range dots[1:] {
			entry := &a.Data[j+(j+1+k)*a.Stride]
			*entry = over(*entry-Conjugate(dot), pivot)
		}
	}
	return true
}

// SolveCholesky overwrites x with (Rᴴ·R)⁻¹·x.
func SolveCholesky[T Scalar](r *Matrix[T], x []T) {
	SolveVec(r, Upper, Adjoint, x)
	SolveVec(r, Upper, Plain, x)
}
