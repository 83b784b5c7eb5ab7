package dense

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// A passage is what one bulge does within a window: reflectors on the columns from
// start on, and the rotation of the last two columns if it then leaves the matrix.
type passage[T Scalar] struct {
	start      int
	reflectors []kernel.Reflector3[T]
	exit       Rotation[T] // zero while it stays
}

// right applies the passage to the columns of a, of which the first has the number offset.
func (p *passage[T]) right(a *Matrix[T], offset int) {
	if k := p.start - offset; a.Rows > 0 {
		kernel.ReflectColumns(a.Data[k*a.Stride:], a.Stride, a.Rows, p.reflectors)
		if k += len(p.reflectors); p.exit != (Rotation[T]{}) {
			p.exit.Right(a, k, k+1)
		}
	}
}

// sweep chases a bulge for each pair of shifts from row first to row last. Several bulges travel in a chain, three rows
// apart, through a window that moves down the diagonal. The rest of the matrix follows once for each place of the window.
func (f *francis[T]) sweep(ctx context.Context, first, last int, shifts []shiftPair) {
	lo, hi := f.reach(first, last)
	if len(shifts) == 1 {
		f.reflectors = f.reflectors[:0]
		p := f.chase(first, last, shifts[0], first, last, first, hi)
		p.right(f.h.RowRange(lo, first), 0)
		if f.z != nil {
			p.right(f.z, 0)
		}
		return
	}
	length := 3 * (len(shifts) - 1)
	leap := max(length, 24)
	passages := make([]passage[T], 0, len(shifts))
	for head := first; head-length < last && ctx.Err() == nil; head += leap {
		top, end := max(head-length, first), min(head+leap+2, last+1)
		f.reflectors, passages = f.reflectors[:0], passages[:0]
		for i, s := range shifts {
			if from, to := max(head-3*i, first), min(head+leap-3*i, last); from < to {
				passages = append(passages, f.chase(first, last, s, from, to, top, end))
			}
		}
		f.follow(ctx, passages, lo, top, end, hi)
	}
}

// chase moves a bulge of the block from first to last over the columns from to to−1.
// It updates only the rows from top on and the columns before end.
func (f *francis[T]) chase(first, last int, s shiftPair, from, to, top, end int) passage[T] {
	h, begun := f.h, len(f.reflectors)
	if f.reflectors == nil {
		f.reflectors = make([]kernel.Reflector3[T], 0, h.Rows)
	}
	for k := from; k < min(to, last-1); k++ {
		var r kernel.Reflector3[T]
		if k == first {
			r, _ = reflect3(f.bulge(k, s))
		} else {
			column := h.Col(k - 1)[k : k+3]
			r, column[0] = reflect3(column[0], column[1], column[2])
			column[1], column[2] = 0, 0
		}
		f.reflectors = append(f.reflectors, r)
		r.Left(h.Data[k+k*h.Stride:], h.Stride, end-k)
		kernel.ReflectColumns(h.Data[top+k*h.Stride:], h.Stride, min(k+3, last)+1-top, f.reflectors[len(f.reflectors)-1:])
	}
	p := passage[T]{start: from, reflectors: f.reflectors[begun:]}
	if to == last {
		column := h.Col(last - 2)
		p.exit, column[last-1] = Givens(column[last-1], column[last])
		column[last] = 0
		p.exit.Left(h.ColRange(last-1, end), last-1, last)
		p.exit.Right(h.RowRange(top, last+1), last-1, last)
	}
	return p
}

// follow applies the passages through the window from top to end−1 to the rows of h from lo
// above it, to the columns of h up to hi beside it, and to z. A strip takes them all while it is in cache.
func (f *francis[T]) follow(ctx context.Context, passages []passage[T], lo, top, end, hi int) {
	const chunk = 8 * kernel.StripRows
	parts := [3]Matrix[T]{*f.h.Slice(top, end, end, hi), *f.h.Slice(lo, top, top, end)}
	if f.z != nil {
		parts[2] = *f.z.ColRange(top, end)
	}
	lengths, chunks := [3]int{hi - end, top - lo, parts[2].Rows}, (f.h.Rows+chunk-1)/chunk
	work := 10 * float64(len(f.reflectors)) * float64(lengths[0]+lengths[1]+lengths[2])
	share(ctx, 3*chunks, work, func(task int) {
		var store [kernel.StripRows * maxWindow]T
		which, start := task/chunks, task%chunks*chunk
		part := &parts[which]
		for i := start; i < min(start+chunk, lengths[which]); i += kernel.StripRows {
			count := min(kernel.StripRows, lengths[which]-i)
			strip := Matrix[T]{Rows: kernel.StripRows, Cols: end - top, Stride: kernel.StripRows, Data: store[:]}
			if which == 0 {
				kernel.Adjoint(strip.Data, strip.Stride, part.Data[i*part.Stride:], part.Stride, strip.Cols, count)
			} else {
				strip = *part.RowRange(i, i+count)
			}
			for k := range passages {
				passages[k].right(&strip, top)
			}
			if which == 0 {
				kernel.Adjoint(part.Data[i*part.Stride:], part.Stride, strip.Data, strip.Stride, count, strip.Cols)
			}
		}
	})
}

// maxBulges keeps a strip of the widest window in the first cache.
const maxBulges, maxWindow = 12, 6 * 12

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
