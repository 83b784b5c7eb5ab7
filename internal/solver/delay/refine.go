package delay

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// complete returns the y with Wᴴy = Sᴴg, and mends g so that there is one. The second
// pass is iterative refinement, which makes the residual small entry by entry.
func (s *sampler) complete(g []complex128) []complex128 {
	y := make([]complex128, s.rows)
	for range 2 {
		r := s.penalised(g)
		dense.Axpy(r, -1, s.m.RowRange(0, s.rows).MulVecH(y))
		dy, dg := s.correction(r)
		dense.Axpy(y, 1, dy)
		dense.Axpy(g, 1, dg)
	}
	return y
}

// penalised returns Sᴴg.
func (s *sampler) penalised(g []complex128) []complex128 {
	r := s.costs.MulVecH(g[:s.costs.Rows])
	for j, entry := range g[s.costs.Rows:] {
		r[j] += dense.Times(s.penalties[j], entry)
	}
	return r
}

// correction returns the y and the least g with Wᴴy − Sᴴg = r.
func (s *sampler) correction(r []complex128) (y, g []complex128) {
	t := s.null.MulVecH(r)
	s.cost.R.SolveH(t)
	g = s.basis.MulVec(t)
	dense.Scale(g, -1)
	rest := s.penalised(g)
	dense.Axpy(rest, 1, r)
	return s.particular.MulVecH(rest), g
}

// refined returns the refinement of a pair, unless that has changed Dᴴy: where there is no pair it converges to zero.
func (s *sampler) refined(v []complex128) []complex128 {
	better := slices.Clone(v)
	s.refine(better)
	before, change := s.d.MulVecH(v[:s.rows]), s.d.MulVecH(better[:s.rows])
	if dense.Axpy(change, -1, before); !(dense.Norm(change) <= forward*dense.Norm(before)) {
		return v
	}
	return better
}

// refine corrects a pair in the columns whose terms are so small that the rounding of the others drowns them.
// An exponential may magnify those entries again. Each pass gains the digits of a float64.
func (s *sampler) refine(v []complex128) {
	const maxPasses, drowned = 24, 1e-8
	size := dense.Norm(v)
	for last, pass := math.Inf(1), 0; pass < maxPasses; pass++ {
		residuals, terms := s.residuals(v, func(int) bool { return true })
		for j, r := range residuals {
			if residuals[j] = -cmplx.Conj(r); dense.Abs(r) <= backward/4*terms[j] || terms[j] > drowned*size {
				residuals[j] = 0
			}
		}
		miss := dense.Norm(residuals)
		if !(0 < miss && miss < drowned*last && miss < absorbed*size) {
			return
		}
		y, g := s.correction(residuals)
		dense.Axpy(v[:s.rows], 1, y)
		dense.Axpy(v[s.rows:], -1, g[1:s.costs.Rows])
		last = miss
	}
}

// flushed returns p with zeros for the entries that rounding and the penalties could have made of zeros. It has no pair if there are none.
func (p sample) flushed(how measure) sample {
	const noise = 100 * hard
	v, changed := slices.Clone(p.v), false
	for _, part := range [][]complex128{v[:p.model.rows], v[p.model.rows:]} {
		limit := noise * dense.Norm(part)
		for i, entry := range part {
			if entry != 0 && dense.Abs(entry) < limit {
				part[i], changed = 0, true
			}
		}
	}
	p.v, p.doubt = v, 0
	if p.value > 0 {
		input, output := how.sizes(p.input(), v[p.model.rows:])
		p.value = output / input
		changed = changed && math.Abs(input-1) < forward
	}
	if !changed {
		return none
	}
	return p
}
