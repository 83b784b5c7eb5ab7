package dense

import (
	"context"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Reflectors is the unitary product H₀·H₁·… of reflectors whose vectors end at the same row, each one entry shorter
// than the last.
type Reflectors[T Scalar] []Reflector[T]

// blockWidth is how many reflectors a block gathers. It is a multiple of the rows of every tile of the product.
const blockWidth = 24

// worthBlocking reports whether products are faster than single reflectors on a matrix of that shape.
func worthBlocking[T Scalar](rows, cols int) bool {
	if kernel.IsComplex[T]() {
		return rows >= 96 && cols >= 96
	}
	return rows >= 64 && cols >= 48
}

// Apply overwrites a with the product, in the given form, times a. The vectors end at the last row of a.
func (s Reflectors[T]) Apply(ctx context.Context, form Form, a *Matrix[T]) error {
	s.apply(ctx, form, a, false)
	return ctx.Err()
}

// apply skips the zeros of a if it is known to be diagonal, which needs the plain form.
func (s Reflectors[T]) apply(ctx context.Context, form Form, a *Matrix[T], diagonal bool) {
	var b block[T]
	groups := (len(s) + blockWidth - 1) / blockWidth
	for g := 0; g < groups && ctx.Err() == nil; g++ {
		start := g * blockWidth
		if form == Plain {
			start = (groups-1)*blockWidth - start
		}
		group := s[start:min(start+blockWidth, len(s))]
		if part := group[0].reach(a, diagonal); worthBlocking[T](part.Rows, part.Cols) && !group.identity() {
			b.gather(group)
			b.left(ctx, form, part)
			continue
		}
		for k := range group {
			if form == Plain {
				k = len(group) - 1 - k
			}
			group[k].Left(group[k].reach(a, diagonal))
		}
	}
}

// identity reports whether every reflector is the identity, as they are for a plant in modal form.
func (s Reflectors[T]) identity() bool {
	return !slices.ContainsFunc(s, func(h Reflector[T]) bool { return h.Tau != 0 })
}

// reach returns the part of a that h changes.
func (h Reflector[T]) reach(a *Matrix[T], diagonal bool) *Matrix[T] {
	part := *a
	top := a.Rows - len(h.V)
	part.Rows, part.Data = len(h.V), a.Data[min(top, len(a.Data)):]
	if diagonal {
		part.Cols, part.Data = max(a.Cols-top, 0), part.Data[min(top*a.Stride, len(part.Data)):]
	}
	return &part
}

// A block is a product of reflectors as I − V·T·Vᴴ, with T upper triangular: see Schreiber
// and Van Loan, "A storage-efficient WY representation for products of Householder transformations".
type block[T Scalar] struct {
	v, t          Matrix[T]
	thin, product Matrix[T] // workspaces
}

func (b *block[T]) reset(rows, count int) {
	b.v.Reset(rows, count)
	b.t.Reset(count, count)
}

func (b *block[T]) gather(s Reflectors[T]) {
	b.reset(len(s[0].V), len(s))
	var dots [blockWidth]T
	for i, h := range s {
		b.add(i, h, dots[:i])
	}
}

// add makes h reflector i of the block, and stores in dots the products of the earlier vectors with its own.
func (b *block[T]) add(i int, h Reflector[T], dots []T) {
	copy(b.v.Col(i)[i:], h.V)
	kernel.MulH(dots, b.v.Data[i:], b.v.Stride, h.V)
	column := b.t.Col(i)
	kernel.AddMul(column[:i], b.t.Data, b.t.Stride, dots)
	Scale(column[:i], -h.Tau)
	column[i] = FromReal[T](h.Tau)
}

// left overwrites a with the block, in the given form, times a.
func (b *block[T]) left(ctx context.Context, form Form, a *Matrix[T]) {
	b.thin.Reset(b.v.Cols, a.Cols).addProduct(ctx, 1, &b.v, Adjoint, a, Plain)
	b.product.Reset(b.v.Cols, a.Cols).addProduct(ctx, 1, &b.t, form, &b.thin, Plain)
	a.addProduct(ctx, -1, &b.v, Plain, &b.product, Plain)
}

// right overwrites a with a times the block.
func (b *block[T]) right(ctx context.Context, a *Matrix[T]) {
	b.thin.Reset(a.Rows, b.v.Cols).addProduct(ctx, 1, a, Plain, &b.v, Plain)
	b.product.Reset(a.Rows, b.v.Cols).addProduct(ctx, 1, &b.thin, Plain, &b.t, Plain)
	a.addProduct(ctx, -1, &b.product, Plain, &b.v, Adjoint)
}
