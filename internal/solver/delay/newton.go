package delay

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// solve looks for a pair by Newton's method. If that ends at a multiple or structural rank drop, which
// rounding blurs, it tries the exact structures that typed data have: a round λ, and zeros in y.
func (s *solver) solve(p sample, r request) sample {
	const (
		sharp   = 1e-12
		blurred = 1e-3 // what rounding makes of a root of multiplicity five
		near    = 0.05 // where Newton's method gives up on a far higher one
		minor   = 0.3  // and the entries of y that are then in doubt
	)
	p = s.newton(p, r)
	if p.sound && p.regular && p.doubt <= sharp*p.value+s.floor || !(p.misfit < near) {
		return p
	}
	for _, digits := range []float64{1 << 10, 1 << 5} {
		if p.height != 0 || p.misfit > blurred {
			break
		}
		grid := 1 / (digits * dense.UnitScale(max(cmplx.Abs(p.w), 4*s.unit())))
		round := mode{w: complex(grid*math.Round(real(p.w)/grid), grid*math.Round(imag(p.w)/grid))}
		if q := s.settle(p.model, round, r); q.sound {
			return q
		} else if q.misfit <= backward && !q.regular {
			p = q
			break
		}
	}
	var tried *model
	for _, small := range []float64{sharp, blurred, minor} {
		if part := s.prune(p, small); part != nil && part != tried {
			if q := s.newton(s.settle(part, p.mode, r), r); q.sound && (!p.sound || math.Abs(q.value-p.value) <= blurred*p.value) {
				return q
			}
			tried = part
		}
	}
	return p
}

// newton moves λ and the pair together, with ever less softness, for as long as that converges.
func (s *solver) newton(from sample, r request) sample {
	const maxSteps, soft, hardening, fast, slow, wide = 80, 0.1, 0.01, 0.1, 0.85, 2
	m, at := from.model, from.mode
	if m == nil || !from.regular && from.misfit <= backward { // no step could improve on an exact rank drop
		return from
	}
	r.softness = soft
	p := s.sampleAt(m, at, r)
	last, checked := math.Inf(1), false
	for step, stalls := 0, 0; step < maxSteps && p.v != nil; step++ {
		r.steer, r.softness = p.v, max(r.softness*hardening, hard)
		if r.softness > hard && p.value > 4*r.guess {
			r.guess = min(p.value, 1/hard)
		}
		next := s.sampleAt(m, at, r)
		length, reach := cmplx.Abs(next.step), s.neighbourhood(at)/2
		if !(length < slow*last) {
			stalls++
		}
		if p = next; !(length <= math.MaxFloat64) || r.softness == hard && (stalls > 2 || length <= 2*dense.Eps*(cmplx.Abs(at.w)+s.unit())) {
			break
		}
		if r.softness == hard && !checked && length > fast*last && !m.pinned && !r.asGiven {
			// In a wide valley the pair exists without a move of λ, and a descent is quicker.
			if plain := s.sampleAt(m, at, request{guess: r.guess, softness: hard}); plain.sound && plain.value < wide*p.value {
				return plain
			}
			checked = true
		}
		if length > reach { // a step that is cut short is no sign of a stall
			p.step, length = dense.Times(reach/length, p.step), math.Inf(1)
			if step > maxSteps/8 {
				break
			}
		}
		at.w, last = at.w+p.step, length
	}
	if p.v != nil && !p.sound && p.misfit < hard {
		return cheaper(p, s.settle(m, s.confine(p.mode), r))
	}
	return p
}

// settle returns the sample at a mode that stays where it is, with the penalties in proportion to its value.
func (s *solver) settle(m *model, at mode, r request) sample {
	const modest = 0.1
	r.steer, r.softness = nil, hard
	p := s.sampleAt(m, at, r)
	if !p.sound && p.misfit < hard && s.floor < p.value && p.value < modest*r.guess {
		r.guess = p.value
		return cheaper(p, s.sampleAt(m, at, r))
	}
	return p
}

// prune returns the model without the rows in which y is relatively small, or nil if there are none.
func (s *solver) prune(p sample, small float64) *model {
	m := p.model
	weights := make([]float64, m.rows)
	for i := range weights {
		weights[i] = dense.Abs(p.v[i])
	}
	kept, limit := make([]bool, m.rows), small*slices.Max(weights)
	for i, w := range weights {
		kept[i] = w >= limit
	}
	if !slices.Contains(kept, false) || !slices.Contains(kept, true) || m.exact == nil {
		return nil
	}
	return m.pruned.get(key(kept), func() *model {
		part := m.restricted(s.Context(), kept)
		part.exact = nil // grading each of many guesses would cost too much
		s.Fail(part.findRanks(s.Context(), part.terms))
		return part
	})
}
