package dense

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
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

// AddMul computes a += b·c and returns a, which must not overlap b or c.
func (a *Matrix[T]) AddMul(b, c *Matrix[T]) *Matrix[T] { return a.AddProduct(1, b, Plain, c, Plain) }

func (a *Matrix[T]) addProduct(ctx context.Context, s T, b *Matrix[T], bForm Form, c *Matrix[T], cForm Form) {
	depth := b.Cols
	if bForm == Adjoint {
		depth = b.Rows
	}
	const short = 32 // complex rows that the vector kernels sum as fast as a tile, with nothing to pack
	switch pack := worthPacking[T](a.Rows, a.Cols, depth); {
	case a.Rows == 0 || a.Cols == 0 || depth == 0:
	case bForm == Plain && cForm == Plain && s == 1 && (!pack || kernel.IsComplex[T]() && a.Rows <= short):
		a.addPlain(b, c)
	case pack || bForm == Adjoint && cForm == Adjoint: // no vector kernel reads both by rows
		(&product[T]{a: *a, b: *b, c: *c, s: s, bForm: bForm, cForm: cForm, depth: depth}).byBlocks(ctx)
	case bForm == Adjoint:
		a.addDots(s, b, c)
	default:
		a.addColumns(s, b, c, cForm)
	}
}

// worthPacking reports whether a packed copy of the left factor is used often enough to pay for itself.
func worthPacking[T Scalar](rows, cols, depth int) bool {
	if kernel.IsComplex[T]() { // its vector kernels do twice the work for each byte they load
		return rows >= 24 && cols >= 32 && depth >= 16
	}
	return rows >= 8 && cols >= 12 && depth >= 6
}

// addPlain computes a += b·c, with as many columns of b at a time as stay in cache.
func (a *Matrix[T]) addPlain(b, c *Matrix[T]) {
	step := max(panel, kernel.Cached/a.Rows)
	for k := 0; k < b.Cols; k += step {
		for j := range a.Cols {
			kernel.AddMul(a.Col(j), b.Data[k*b.Stride:], b.Stride, c.Col(j)[k:min(k+step, b.Cols)])
		}
	}
}

// addColumns computes a += s·b·c, with c in the given form, by adding multiples of the columns of b.
func (a *Matrix[T]) addColumns(s T, b, c *Matrix[T], form Form) {
	var scaled [panel]T
	for k := 0; k < b.Cols; k += panel {
		count := min(panel, b.Cols-k)
		for j := range a.Cols {
			x := scaled[:count]
			if form == Adjoint {
				for i := range x {
					x[i] = s * Conjugate(c.At(j, k+i))
				}
			} else {
				for i, v := range c.Col(j)[k : k+count] {
					x[i] = s * v
				}
			}
			kernel.AddMul(a.Col(j), b.Data[k*b.Stride:], b.Stride, x)
		}
	}
}

// addDots computes a += s·bᴴ·c by dot products of columns.
func (a *Matrix[T]) addDots(s T, b, c *Matrix[T]) {
	var work [panel]T
	for i := 0; i < a.Rows; i += panel {
		dots := work[:min(panel, a.Rows-i)]
		for j := range a.Cols {
			kernel.MulH(dots, b.Data[i*b.Stride:], b.Stride, c.Col(j))
			y := a.Col(j)[i:][:len(dots)]
			for k, v := range dots {
				y[k] += s * v
			}
		}
	}
}

// product is the operation a += s·b·c, with depth terms in each sum.
type product[T Scalar] struct {
	a, b, c      Matrix[T]
	s            T
	bForm, cForm Form
	depth        int
}

// byBlocks cuts the product into the blocks that the kernel takes. The cuts do not depend on the workers.
func (p *product[T]) byBlocks(ctx context.Context) {
	_, blockDepth := kernel.Block[T]()
	var adjoint Matrix[T]
	for k := 0; k < p.depth && ctx.Err() == nil; k += blockDepth {
		part := *p
		part.depth = min(blockDepth, p.depth-k)
		if p.bForm == Plain {
			part.b = *p.b.ColRange(k, k+part.depth)
		} else {
			part.b = *p.b.RowRange(k, k+part.depth)
		}
		if p.cForm == Plain {
			part.c = *p.c.RowRange(k, k+part.depth)
		} else {
			part.c = *adjoint.SetH(p.c.ColRange(k, k+part.depth))
		}
		_, down, across := p.grid()
		if work := float64(p.a.Rows*p.a.Cols) * float64(part.depth); work >= worthSharing {
			share(ctx, down*across, work, part.block)
			continue
		}
		for i := range down * across { // without the allocation of a task
			part.block(i)
		}
	}
}

// blockCols is how many columns of a product one task takes.
const blockCols = 512

// grid returns the rows of a block, and the number of blocks in each direction.
func (p *product[T]) grid() (rows, down, across int) {
	rows, _ = kernel.Block[T]()
	return rows, (p.a.Rows + rows - 1) / rows, (p.a.Cols + blockCols - 1) / blockCols
}

func (p product[T]) block(index int) {
	rows, down, _ := p.grid()
	i, j := index%down*rows, index/down*blockCols
	left := p.b.Data[i:]
	if p.bForm == Adjoint {
		left = p.b.Data[i*p.b.Stride:]
	}
	kernel.AddProduct(p.a.Data[i+j*p.a.Stride:], p.a.Stride, p.s, left, p.b.Stride, p.bForm == Adjoint,
		p.c.Data[j*p.c.Stride:], p.c.Stride, min(rows, p.a.Rows-i), min(blockCols, p.a.Cols-j), p.depth)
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
func (a *Matrix[T]) MulVec(x []T) []T {
	y := make([]T, a.Rows)
	kernel.AddMul(y, a.Data, a.Stride, x[:a.Cols])
	return y
}

// MulVecH returns aᴴ·x.
func (a *Matrix[T]) MulVecH(x []T) []T {
	y := make([]T, a.Cols)
	kernel.MulH(y, a.Data, a.Stride, x)
	return y
}
