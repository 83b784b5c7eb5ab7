package dense

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// sweep chases the bulge of a pair of shifts from row first to row last.
// The rows above the block, and z, take all its reflectors at the end, in one pass.
func (f *francis[T]) sweep(first, last int, s shiftPair) {
	h := f.h
	lo, hi := f.reach(first, last)
	f.reflectors = slices.Grow(f.reflectors[:0], h.Rows)
	for k := first; k < last-1; k++ {
		var r kernel.Reflector3[T]
		if k == first {
			r, _ = reflect3(f.bulge(k, s))
		} else {
			column := h.Col(k - 1)[k : k+3]
			r, column[0] = reflect3(column[0], column[1], column[2])
			column[1], column[2] = 0, 0
		}
		f.reflectors = append(f.reflectors, r)
		r.Left(h.Data[k+k*h.Stride:], h.Stride, hi-k)
		kernel.ReflectColumns(h.Data[first+k*h.Stride:], h.Stride, min(k+3, last)+1-first, f.reflectors[k-first:])
	}
	column := h.Col(last - 2)
	exit, image := Givens(column[last-1], column[last])
	column[last-1], column[last] = image, 0
	kernel.ReflectColumns(h.Data[lo+first*h.Stride:], h.Stride, first-lo, f.reflectors)
	exit.Left(h.ColRange(last-1, hi), last-1, last)
	exit.Right(h.RowRange(lo, last+1), last-1, last)
	if z := f.z; z != nil {
		kernel.ReflectColumns(z.Data[first*z.Stride:], z.Stride, z.Rows, f.reflectors)
		exit.Right(z, last-1, last)
	}
}

// bulge returns a multiple of the first column of (H − s₀)(H − s₁), for the block H that starts at row k.
func (f *francis[T]) bulge(k int, s shiftPair) (x, y, z T) {
	h := f.h
	corner, below := kernel.Widen(h.At(k, k)), h.At(k+1, k)
	scale := Abs1(corner-s[1]) + Abs1(below)
	if scale == 0 {
		return 0, 0, 0
	}
	below = over(below, scale)
	x = kernel.Narrow[T]((corner-s[0])*over(corner-s[1], scale)) + h.At(k, k+1)*below
	y = below * kernel.Narrow[T]((corner-s[0])+(kernel.Widen(h.At(k+1, k+1))-s[1]))
	return x, y, below * h.At(k+2, k+1)
}

// reflect3 is [Reflect] for three numbers, which the iteration needs n² times.
func reflect3[T Scalar](x, y, z T) (r kernel.Reflector3[T], image T) {
	if y == 0 && z == 0 {
		return r, x
	}
	norm, unscale := math.Sqrt(Abs2(x)+Abs2(y)+Abs2(z)), 1.0
	if !wellScaled(norm) {
		scale := UnitScale(Abs1(x) + Abs1(y) + Abs1(z))
		x, y, z = Times(scale, x), Times(scale, y), Times(scale, z)
		norm, unscale = math.Sqrt(Abs2(x)+Abs2(y)+Abs2(z)), 1/scale
	}
	phase, lead := Phase(x), Abs(x)+norm
	inverse := over(Conjugate(phase), lead)
	return kernel.Reflector3[T]{V1: y * inverse, V2: z * inverse, Tau: lead / norm}, Times(-norm*unscale, phase)
}
