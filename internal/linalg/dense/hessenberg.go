package dense

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// hessenberg overwrites the square matrix a with the upper Hessenberg matrix Qᴴ·a·Q, and returns the unitary Q if that
// is wanted.
func hessenberg[T Scalar](ctx context.Context, a *Matrix[T], wantQ bool) (q *Matrix[T]) {
	if reflectors := reduce(ctx, a, 1); wantQ && ctx.Err() == nil {
		q = Identity[T](a.Rows)
		reflectors.apply(ctx, Plain, q, true)
	}
	return q
}

// ControllerForm overwrites [B A], where A is square and B is not empty, with the upper trapezoidal [QᴴB QᴴAQ]. It returns Q.
func ControllerForm[T Scalar](ctx context.Context, ba *Matrix[T]) (Reflectors[T], error) {
	return reduce(ctx, ba, 0), ctx.Err()
}

// A reduction is the state of reduce.
type reduction[T Scalar] struct {
	a          *Matrix[T]
	below      int
	reflectors Reflectors[T]
	storage    []T // for the vectors of those to come
}

// reduce clears a, but for so many diagonals below the main one, by a unitary similarity on its last a.Rows columns, and
// returns that. It follows Quintana-Ortí and van de Geijn, "Improving the performance of reduction to Hessenberg form".
func reduce[T Scalar](ctx context.Context, a *Matrix[T], below int) Reflectors[T] {
	n := a.Rows
	count, work := max(n-1-below, 0), make([]T, n)
	r := reduction[T]{a, below, make(Reflectors[T], 0, count), make([]T, n*(n+1)/2)}
	var (
		b block[T]
		y Matrix[T]
	)
	j := 0
	for ; j < count && Norm(a.Col(j)[j+below+1:]) == 0; j++ {
		r.reflect(j) // the identity
	}
	for ; worthBlocking[T](n-j, n-j-blockWidth); j += blockWidth {
		if r.panel(ctx, j, &b, &y); ctx.Err() != nil {
			return nil
		}
		top, end := j+below, j+blockWidth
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
	return r.reflectors
}

// reflect clears column j, and returns the reflector that does so.
func (r *reduction[T]) reflect(j int) Reflector[T] {
	column := r.a.Col(j)[j+r.below:]
	h, image := Reflect(append(r.storage[:0], column...), 0)
	clear(column)
	column[0], r.reflectors, r.storage = image, append(r.reflectors, h), r.storage[len(column):]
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
