package delay

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

type spectral struct{}

func (spectral) on(b *bounder, limit float64) norms {
	b.expand(&b.y, b.d)
	base := &b.expansion.base
	n := b.begin(base.Norm(), 1)
	if n.total <= limit || n.centre == 0 {
		return n
	}
	n, least := b.bySingularPair(n)
	if least > limit && n.total-least < 4*(least-limit) && len(b.corners) == 0 { // the corners could not close the cell, nor add much
		return n
	}
	return b.overCorners(n, limit, b.normBound)
}

// bySingularPair improves the bound by the leading singular vectors u and g of the bracket. In bases that begin
// with them, its norm is at most that of the 2×2 matrix of the norms of its four blocks. So where the next singular value is well below,
// only gᴴ·Mₖ·u counts to first order, and that vanishes at a minimiser. The second result is about the least that corners could make of the bound.
func (b *bounder) bySingularPair(n norms) (_ norms, least float64) {
	base := &b.expansion.base
	u := b.direction(base)
	g := base.MulVec(u)
	sigma := dense.Normalize(g)
	if !(sigma > 0) {
		return n, 0
	}
	rest := b.vertex.Reset(base.Rows, base.Cols).Copy(base).AddOuter(complex(-sigma, 0), g, u)
	// rest·u is zero but for rounding, which n.rounding covers.
	row, next := dense.Norm(rest.MulVecH(g)), rest.Norm()
	if next > sigma/2 {
		next = b.normBound(rest, 0)
	}
	centre := norm2x2(sigma, row, 0, next)
	var along, aside, discs, column float64
	for k := range b.variations {
		v := &b.variations[k]
		image, coimage := v.linear.MulVec(u), v.linear.MulVecH(g)
		v.lead = dense.Dot(g, image)
		dense.Axpy(image, -v.lead, g)
		dense.Axpy(coimage, -cmplx.Conj(v.lead), u)
		v.column, v.row = dense.Norm(image), dense.Norm(coimage)
		if row, column = row+v.row, column+v.column; v.symbol < 0 {
			discs += dense.Abs(v.lead)
		} else {
			along, aside = along+math.Abs(real(v.lead)), aside+math.Abs(imag(v.lead))
		}
		if min(base.Rows, base.Cols) > 1 {
			next += v.size
		}
	}
	n.total, n.centre = n.total-n.centre+min(centre, n.centre), min(centre, n.centre)
	lead := math.Hypot(sigma+along, aside) + discs
	if total := norm2x2(lead, row, column, next) + n.errors; total < n.total {
		n.total = total
		gap := max(lead-next, row+column)
		for k := range b.variations {
			v := &b.variations[k]
			first := dense.Abs(v.lead)
			if v.symbol >= 0 {
				first = math.Abs(real(v.lead)) + math.Abs(imag(v.lead))*aside/sigma
			}
			v.loss = min(v.size, first+(v.row+v.column)*(row+column)/max(2*gap, tiny))
		}
	}
	return n, sigma + along + discs + n.errors
}

// norm2x2 returns the spectral norm of [a b; c d].
func norm2x2(a, b, c, d float64) float64 { return (math.Hypot(a+d, b-c) + math.Hypot(a-d, b+c)) / 2 }

func (spectral) choose(s *sampler, d *dense.Complex) (u, g []complex128) { return s.leading(d) }

func (spectral) sizes(input, output []complex128) (float64, float64) {
	return dense.Norm(input), dense.Norm(output)
}
