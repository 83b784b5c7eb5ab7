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
	p := product[T]{a: *a, b: *b, c: *c, s: s, bForm: bForm, cForm: cForm, depth: b.Cols}
	if bForm == Adjoint {
		p.depth = b.Rows
	}
	switch {
	case a.Rows == 0 || a.Cols == 0 || p.depth == 0:
	case p.worthPacking():
		p.byBlocks(ctx)
	case bForm == Plain:
		p.byColumns()
	default:
		p.byDots()
	}
}

// product is the operation a += s·b·c, with depth terms in each sum.
type product[T Scalar] struct {
	a, b, c      Matrix[T]
	s            T
	bForm, cForm Form
	depth        int
}

// worthPacking reports whether a packed copy of b is used often enough to pay for itself.
func (p *product[T]) worthPacking() bool {
	if p.bForm == Adjoint && p.cForm == Adjoint {
		return true // no vector kernel reads both by rows
	}
	if kernel.IsComplex[T]() { // its vector kernels do four times the work for each load
		return p.a.Rows >= 12 && p.a.Cols >= 24 && p.depth >= 8
	}
	return p.a.Rows >= 8 && p.a.Cols >= 12 && p.depth >= 6
}

// byColumns adds multiples of the columns of b.
func (p *product[T]) byColumns() {
	var scaled [panel]T
	for k := 0; k < p.depth; k += panel {
		count := min(panel, p.depth-k)
		for j := range p.a.Cols {
			x := scaled[:count]
			switch {
			case p.cForm == Adjoint:
				for i := range x {
					x[i] = p.s * Conjugate(p.c.At(j, k+i))
				}
			case p.s == 1:
				x = p.c.Col(j)[k : k+count]
			default:
				for i, v := range p.c.Col(j)[k : k+count] {
					x[i] = p.s * v
				}
			}
			kernel.AddMul(p.a.Col(j), p.b.Data[k*p.b.Stride:], p.b.Stride, x)
		}
	}
}

// byDots adds the dot products of the columns of b and c.
func (p *product[T]) byDots() {
	var work [panel]T
	for i := 0; i < p.a.Rows; i += panel {
		dots := work[:min(panel, p.a.Rows-i)]
		for j := range p.a.Cols {
			kernel.MulH(dots, p.b.Data[i*p.b.Stride:], p.b.Stride, p.c.Col(j))
			y := p.a.Col(j)[i:][:len(dots)]
			for k, v := range dots {
				y[k] += p.s * v
			}
		}
	}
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
		if down*across == 1 {
			part.block(0) // the usual case, which allocates nothing
		} else {
			share(ctx, down*across, float64(p.a.Rows*p.a.Cols)*float64(part.depth), part.block)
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
