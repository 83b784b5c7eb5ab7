package analytic

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A solver finds the x of least ‖E·x‖ with W·x = u at one point.
//
// In the frame, W splits into weighted columns V and free columns M. The free
// columns reach part of u at no cost. With Y an orthonormal basis of the rest,
// the weighted part a of x is the least solution of Yᴴ·V·a = Yᴴ·u.
type solver struct {
	weighted, free []int
	v              dense.Complex
	z              dense.Complex // (Yᴴ·V)ᴴ, overwritten by qr
	qr             dense.QR[complex128]
	q              dense.Complex // the thin factor, formed on demand
	haveQ          bool

	m dense.Range[complex128]
	y *dense.Complex // nil for the identity

	reduced, a dense.Complex
}

// tiny replaces a smaller diagonal entry of a triangular factor. It is far below rounding.
const tiny = 1e-40

func (p *point) factorize() {
	w := p.inFrame(&p.w)
	p.weighted, p.free = p.weighted[:0], p.free[:0]
	for j, weight := range p.frame.weights {
		if weight > 0 {
			p.weighted = append(p.weighted, j)
		} else {
			p.free = append(p.free, j)
		}
	}
	p.v.Reset(p.rows, len(p.weighted))
	for i, j := range p.weighted {
		dense.Axpy(p.v.Col(i), complex(1/p.frame.weights[j], 0), w.Col(j))
	}
	p.z.SetH(&p.v)
	if p.y = nil; len(p.free) > 0 {
		p.m = dense.NewRange(p.freeColumns(w))
		p.y = p.m.Complement
		// Rows of zeros make a W that has no right inverse show as a singular factor.
		reduced := dense.New[complex128](max(p.z.Rows, p.y.Cols), p.y.Cols)
		reduced.RowRange(0, p.z.Rows).AddMul(&p.z, p.y)
		p.z = *reduced
	}
	p.qr.Factor(&p.z, tiny)
	p.haveQ = false
}

// freeColumns returns the free columns of w, which is in the frame's basis, and the rounding level of their entries.
func (p *point) freeColumns(w *dense.Complex) (m *dense.Complex, tol float64) {
	m = dense.New[complex128](p.rows, len(p.free))
	sizes, _ := p.columnSizes()
	var size float64
	for i, j := range p.free {
		copy(m.Col(i), w.Col(j))
		if p.frame.basis == nil {
			size = math.Hypot(size, sizes[j])
			continue
		}
		var sum float64
		for k, v := range p.frame.basis.Col(j) {
			sum += sizes[k] * (math.Abs(real(v)) + math.Abs(imag(v)))
		}
		size = math.Hypot(size, sum)
	}
	return m, 8 * math.Sqrt(float64(p.cols)) * dense.Eps * size
}

// inFrame returns w in the frame's basis.
func (p *point) inFrame(w *dense.Complex) *dense.Complex {
	if p.frame.basis == nil {
		return w
	}
	return dense.Mul(w, p.frame.basis)
}

// solve stores in x the solution for each column of u. It works by solves, not
// by a formed inverse, so that the residual is at the rounding level of W·x.
func (p *point) solve(x, u *dense.Complex) {
	t := p.reduced.Reset(p.z.Cols, u.Cols)
	if p.y == nil {
		t.Copy(u)
	} else {
		t.AddMul(p.y.H(), u)
	}
	for j := range t.Cols {
		p.qr.R.SolveH(t.Col(j))
	}
	p.a.Reset(p.z.Rows, u.Cols)
	if u.Cols == 1 {
		copy(p.a.Data, t.Data)
		p.qr.ApplyQ(p.a.Data)
	} else {
		if !p.haveQ {
			p.qr.Q(&p.q, p.z.Cols)
			p.haveQ = true
		}
		p.a.AddMul(&p.q, t)
	}
	p.complete(x, p.a.RowRange(0, len(p.weighted)), u)
}

// complete stores in x the solutions of W·x = u whose weighted parts are a.
func (p *point) complete(x, a, u *dense.Complex) {
	x.Reset(p.cols, u.Cols)
	for k := range x.Cols {
		dst, src := x.Col(k), a.Col(k)
		for i, j := range p.weighted {
			dst[j] = dense.Times(1/p.frame.weights[j], src[i])
		}
	}
	if p.y != nil {
		b := p.m.Solve(u.Clone().AddScaled(-1, dense.Mul(&p.v, a)))
		for i, j := range p.free {
			x.RowRange(j, j+1).Copy(b.RowRange(i, i+1))
		}
	}
	if p.frame.basis != nil {
		x.Copy(dense.Mul(p.frame.basis, x))
	}
}

// homogeneous returns solutions of W·x = 0 whose images E·x are orthonormal and span all such images.
func (p *point) homogeneous() *dense.Complex {
	a := p.qr.Q(new(dense.Complex), p.z.Rows).Slice(0, len(p.weighted), p.z.Cols, p.z.Rows)
	x := new(dense.Complex)
	p.complete(x, a, dense.New[complex128](p.rows, a.Cols))
	return x
}
