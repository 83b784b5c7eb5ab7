package kernel

import "sync"

// The product follows Goto and van de Geijn, "Anatomy of high-performance matrix multiplication": a block of A is
// packed in slivers that stay in the second cache, and a tile of C stays in registers. B is read where it lies.
//
// A complex product runs on the real tiles, as in Van Zee, "Implementing high-performance complex matrix multiplication
// via the 1m method": C and B are real matrices of twice the rows, and each column of A is packed as itself and i times itself.
const blockRows, blockDepth = 144, 256 // in real numbers

// tiles holds the shape of the tile for each instruction set.
var tiles = [...]struct{ rows, cols int }{plain: {4, 2}, avx2: {12, 4}, avx512: {24, 8}}

const maxTileRows, maxTileCols = 24, 8

// Block returns the largest rows and depth that [AddProduct] takes.
func Block[T Scalar]() (rows, depth int) { return blockRows / width[T](), blockDepth / width[T]() }

// packed is the workspace of a product. Its size makes it start on a page, and so keeps the slivers aligned.
type packed struct {
	a [blockRows * blockDepth]float64
	b [blockDepth * maxTileCols]float64 // the last columns of B, filled up to a tile
	c [maxTileRows * maxTileCols]float64
}

var workspaces = sync.Pool{New: func() any { return new(packed) }}

// AddProduct computes C += s·A·B, where C is rows×cols and B is depth×cols, with sizes that are
// positive and within [Block]. If adjoint is set, a holds Aᴴ.
func AddProduct[T Scalar](c []T, cStride int, s T, a []T, aStride int, adjoint bool, b []T, bStride, rows, cols, depth int) {
	_, _ = c[rows-1+(cols-1)*cStride], b[depth-1+(cols-1)*bStride]
	p := workspaces.Get().(*packed)
	factor, w := real(Widen(s)), width[T]()
	if IsComplex[T]() {
		factor = 1
		p.packComplex(Floats(a), 2*aStride, adjoint, Widen(s), 2*rows, depth)
	} else {
		p.packReal(Floats(a), aStride, adjoint, rows, depth)
	}
	p.multiply(Floats(c), w*cStride, factor, Floats(b), w*bStride, w*rows, cols, w*depth)
	workspaces.Put(p)
}

// sliver returns the place of the tile's rows that start at row i. If they reach past the last row it clears them.
func (p *packed) sliver(i, rows, depth int) (sliver []float64, height int) {
	height = tiles[active].rows
	if sliver = p.a[i*depth:][:height*depth]; i+height > rows {
		clear(sliver)
	}
	return sliver, min(height, rows-i)
}

func (p *packed) packReal(a []float64, stride int, adjoint bool, rows, depth int) {
	step := tiles[active].rows
	for i := 0; i < rows; i += step {
		sliver, height := p.sliver(i, rows, depth)
		if adjoint {
			Adjoint(sliver, step, a[i*stride:], stride, depth, height)
			continue
		}
		for k := range depth {
			copy(sliver[k*step:], a[i+k*stride:][:height])
		}
	}
}

// packComplex takes stride and rows in real numbers, and depth in complex ones.
func (p *packed) packComplex(a []float64, stride int, adjoint bool, s complex128, rows, depth int) {
	step, down, across, sign := tiles[active].rows, 2, stride, 1.0
	if adjoint {
		down, across, sign = stride, 2, -1
	}
	for i := 0; i < rows; i += step {
		sliver, height := p.sliver(i, rows, 2*depth)
		for k := range depth {
			same, turned, at := sliver[2*k*step:][:height], sliver[(2*k+1)*step:][:height], i/2*down+k*across
			for r := 1; r < len(same); r += 2 {
				v := s * complex(a[at], sign*a[at+1])
				same[r-1], same[r], turned[r-1], turned[r] = real(v), imag(v), -imag(v), real(v)
				at += down
			}
		}
	}
}

// multiply computes C += s·A·B for the packed A. A tile that C does not fill is worked on a copy.
func (p *packed) multiply(c []float64, cStride int, s float64, b []float64, bStride, rows, cols, depth int) {
	shape := tiles[active]
	for j := 0; j < cols; j += shape.cols {
		right, stride, breadth := b[j*bStride:], bStride, min(shape.cols, cols-j)
		if breadth < shape.cols {
			clear(p.b[:shape.cols*depth])
			copyBlock(p.b[:], depth, right, bStride, depth, breadth)
			right, stride = p.b[:], depth
		}
		for i := 0; i < rows; i += shape.rows {
			corner, height := c[i+j*cStride:], min(shape.rows, rows-i)
			if height == shape.rows && breadth == shape.cols {
				tile(corner, cStride, s, p.a[i*depth:], right, stride, depth)
				continue
			}
			copyBlock(p.c[:], shape.rows, corner, cStride, height, breadth)
			tile(p.c[:], shape.rows, s, p.a[i*depth:], right, stride, depth)
			copyBlock(corner, cStride, p.c[:], shape.rows, height, breadth)
		}
	}
}

func copyBlock(dst []float64, dstStride int, src []float64, srcStride, rows, cols int) {
	for j := range cols {
		copy(dst[j*dstStride:], src[j*srcStride:][:rows])
	}
}

// tile adds to one tile of C the product of s, a sliver, and as many columns of B as the tile has.
func tile(c []float64, cStride int, s float64, a, b []float64, bStride, depth int) {
	switch active {
	case avx2:
		tileAVX2(first(c), first(a), first(b), cStride, bStride, depth, s)
	case avx512:
		tileAVX512(first(c), first(a), first(b), cStride, bStride, depth, s)
	default:
		tileGo(c, cStride, s, a, b[:depth], b[bStride:][:depth])
	}
}

func tileGo(c []float64, cStride int, s float64, a, left, right []float64) {
	var l0, l1, l2, l3, r0, r1, r2, r3 float64
	for k, l := range left {
		x, r := (*[4]float64)(a[4*k:]), right[k]
		l0, l1, l2, l3 = l0+x[0]*l, l1+x[1]*l, l2+x[2]*l, l3+x[3]*l
		r0, r1, r2, r3 = r0+x[0]*r, r1+x[1]*r, r2+x[2]*r, r3+x[3]*r
	}
	axpy(c[:4], s, []float64{l0, l1, l2, l3})
	axpy(c[cStride:][:4], s, []float64{r0, r1, r2, r3})
}
