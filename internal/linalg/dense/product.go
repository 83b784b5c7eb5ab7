package dense

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A Form says whether a matrix enters an operation as it is, or as its conjugate transpose.
type Form bool

// The two forms.
const Plain, Adjoint Form = false, true

// panel is how many columns of a left factor a product keeps in cache at a time.
const panel = 16

// AddProduct computes a += s·b·c, with b and c in the given forms, and returns a, which must not overlap them.
func (a *Matrix[T]) AddProduct(s T, b *Matrix[T], bForm Form, c *Matrix[T], cForm Form) *Matrix[T] {
	a.addProduct(context.Background(), s, b, bForm, c, cForm)
	return a
}

// AddProductContext is [Matrix.AddProduct] for matrices of any size.
func (a *Matrix[T]) AddProductContext(ctx context.Context, s T, b *Matrix[T], bForm Form, c *Matrix[T], cForm Form) error {
	a.addProduct(ctx, s, b, bForm, c, cForm)
	return ctx.Err()
}

func (a *Matrix[T]) addProduct(ctx context.Context, s T, b *Matrix[T], bForm Form, c *Matrix[T], cForm Form) {
	if bForm == Adjoint {
		b = b.H()
	}
	if cForm == Adjoint {
		c = c.H()
	}
	if s != 1 {
		c = New[T](c.Rows, c.Cols).AddScaled(s, c)
	}
	_ = parallel.For(ctx, workers(ctx), (a.Cols+panel-1)/panel, func(i int) {
		j0, j1 := i*panel, min((i+1)*panel, a.Cols)
		a.ColRange(j0, j1).AddMul(b, c.ColRange(j0, j1))
	})
}

// AddMul computes a += b·c and returns a, which must not overlap b or c.
func (a *Matrix[T]) AddMul(b, c *Matrix[T]) *Matrix[T] {
	for k := 0; k < b.Cols && a.Rows > 0; k += panel {
		end := min(k+panel, b.Cols)
		for j := range a.Cols {
			kernel.AddMul(a.Col(j), b.Data[k*b.Stride:], b.Stride, c.Col(j)[k:end])
		}
	}
	return a
}

// Mul returns a·b.
func Mul[T Scalar](a, b *Matrix[T]) *Matrix[T] { return New[T](a.Rows, b.Cols).AddMul(a, b) }

// MulH returns aᴴ·b.
func MulH[T Scalar](a, b *Matrix[T]) *Matrix[T] {
	return New[T](a.Cols, b.Cols).AddProduct(1, a, Adjoint, b, Plain)
}

// MulContext is [Mul] for matrices of any size.
func MulContext[T Scalar](ctx context.Context, a, b *Matrix[T]) (*Matrix[T], error) {
	c := New[T](a.Rows, b.Cols)
	return c, c.AddProductContext(ctx, 1, a, Plain, b, Plain)
}

// MulVec returns a·x.
func (a *Matrix[T]) MulVec(x []T) []T { return Mul(a, Column(x)).Data }

// MulVecH returns aᴴ·x.
func (a *Matrix[T]) MulVecH(x []T) []T {
	y := make([]T, a.Cols)
	kernel.MulH(y, a.Data, a.Stride, x)
	return y
}
