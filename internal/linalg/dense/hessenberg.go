package dense

import (
	"context"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// hessenberg overwrites the square matrix a with the upper Hessenberg matrix Qᴴ·a·Q, and returns the unitary Q if that
// is wanted.
func hessenberg[T Scalar](ctx context.Context, a *Matrix[T], wantQ bool) (q *Matrix[T]) {
	r := reduction[T]{a: a, below: 1}
	r.run(ctx)
	if wantQ && ctx.Err() == nil {
		q = Identity[T](a.Rows)
		r.reflectors.apply(ctx, Plain, q, true)
	}
	r.clean()
	return q
}

// ControllerForm overwrites [B A], where A is square and B is not empty, with the upper trapezoidal [QᴴB QᴴAQ]. It returns Q.
func ControllerForm[T Scalar](ctx context.Context, ba *Matrix[T]) (Reflectors[T], error) {
	r := reduction[T]{a: ba}
	r.run(ctx)
	q := slices.Clone(r.reflectors)
	for j, h := range q {
		q[j].V = slices.Clone(h.V)
	}
	r.clean()
	return q, ctx.Err()
}

// A reduction clears a from the left by a similarity on its last a.Rows columns.
type reduction[T Scalar] struct {
	a     *Matrix[T]
	below int // how many diagonals stay under the main one

	reflectors Reflectors[T] // with their vectors in the entries that they clear
	images     []T
}

// run follows Quintana-Ortí and van de Geijn, "Improving the performance of reduction to Hessenberg form".
func (r *reduction[T]) run(ctx context.Context) {
	a, n := r.a, r.a.Rows
	count := max(n-1-r.below, 0)
	work := make([]T, count+n)
	r.reflectors, r.images, work = make(Reflectors[T], 0, count), work[:0:count], work[count:]
	var (
		b block[T]
		y Matrix[T]
	)
	j := 0
	for ; j < count && Norm(a.Col(j)[j+r.below+1:]) == 0; j++ {
		r.reflect(j) // the identity
	}
	for ; worthBlocking[T](n-j, n-j-blockWidth); j += blockWidth {
		if r.panel(ctx, j, &b, &y); ctx.Err() != nil {
			return
		}
		top, end := j+r.below, j+blockWidth
		left := a.Cols - n + top
		b.right(ctx, a.Slice(0, top, left, a.Cols))
		from := max(left, end)
		a.Slice(top, n, from, a.Cols).addProduct(ctx, -1, &y, Plain, b.v.RowRange(from-left, n-top), Adjoint)
		b.left(ctx, Adjoint, a.Slice(top, n, end, a.Cols))
	}
	for ; j < count; j++ {
		h := r.reflect(j)
		h.Left(a.Slice(n-len(h.V), n, j+1, a.Cols))
		h.Right(a.ColRange(a.Cols-len(h.V), a.Cols), work)
	}
}

func (r *reduction[T]) reflect(j int) Reflector[T] {
	h, image := Reflect(r.a.Col(j)[j+r.below:], 0)
	r.reflectors, r.images = append(r.reflectors, h), append(r.images, image)
	return h
}

// panel finds the block that clears the columns from j on, and Y = A·V·T for the rows of its vectors. It updates only
// those columns.
func (r *reduction[T]) panel(ctx context.Context, j int, b *block[T], y *Matrix[T]) {
	n, top := r.a.Rows, j+r.below
	left := r.a.Cols - n + top
	rest, v := r.a.Slice(top, n, left, r.a.Cols), &b.v
	b.reset(n-top, blockWidth)
	y.Reset(n-top, blockWidth)
	var dots, work [blockWidth]T
	for i := 0; i < blockWidth && ctx.Err() == nil; i++ {
		column := r.a.Col(j + i)[top:]
		if row := j + i - left; row >= 0 {
			Column(column).AddProduct(-1, y.ColRange(0, i), Plain, v.Slice(row, row+1, 0, i), Adjoint)
		}
		kernel.MulH(dots[:i], v.Data, v.Stride, column)
		kernel.MulH(work[:i], b.t.Data, b.t.Stride, dots[:i])
		Scale(work[:i], -1)
		kernel.AddMul(column, v.Data, v.Stride, work[:i])

		h := r.reflect(j + i)
		if b.add(i, h, dots[:i]); h.Tau != 0 {
			Scale(dots[:i], -1)
			kernel.AddMul(y.Col(i), y.Data, y.Stride, dots[:i])
			kernel.AddMul(y.Col(i), rest.Data[i*rest.Stride:], rest.Stride, h.V)
			Scale(y.Col(i), h.Tau)
		}
	}
}

// clean replaces the vectors by the zeros that they stand for.
func (r *reduction[T]) clean() {
	for j, h := range r.reflectors {
		clear(h.V)
		h.V[0] = r.images[j]
	}
}
