package delay

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// none is the sample that is no witness.
var none = sample{value: math.Inf(1), misfit: 1}

// better reports whether p is a witness that is cheaper than q by more than rounding.
func (p sample) better(q sample) bool {
	return p.sound && (!q.sound || p.value+p.doubt < q.value*(1-16*dense.Eps)+q.doubt/2 && p.value < q.value+q.doubt)
}

func cheaper(p, q sample) sample {
	if q.better(p) || !p.sound && !q.sound && q.misfit < p.misfit {
		return q
	}
	return p
}

// sampleAt takes a sample within the budget. Only a mode in the region can give a witness.
func (s *solver) sampleAt(m *model, at mode, r request) sample {
	if !s.Continue() {
		return none
	}
	s.Spend(1)
	p := s.take(m, at, r)
	if p.sound && !s.allowed.Touches(at.lambda()) {
		p.sound = false
	}
	return p
}

func (s *solver) take(m *model, at mode, r request) sample {
	w := s.samplers.Get()
	defer s.samplers.Put(w)
	return w.take(m, at, r)
}

// neighbourhood returns the distance from a mode over which f changes its shape.
func (s *solver) neighbourhood(at mode) float64 {
	return min(4/s.h[s.longest()], 4*s.rate+cmplx.Abs(at.lambda()))
}

// polish returns the best witness that it finds from a start, or else its nearest miss. It works hard only for a value near or below worth.
func (s *solver) polish(m *model, start mode, worth float64) sample {
	const promising = 1.5
	start = s.confine(start)
	r := request{guess: 1}
	if worth <= math.MaxFloat64 {
		r.guess = max(worth, 1)
	}
	first := s.settle(m, start, r)
	best := s.solve(first, r)
	if !m.pinned {
		if best.v != nil && !best.sound { // it may have left the region
			best = cheaper(best, s.settle(m, s.confine(best.mode), r))
		}
		if best = cheaper(first, best); best.v != nil && best.value < promising*worth {
			best = cheaper(best, s.descend(best))
		}
	}
	if s.hidden || !best.sound && best.value < worth/lopsided {
		r.asGiven, r.guess = true, 1
		if lost := s.solve(s.settle(m, start, r), r); lost.sound {
			return lost
		}
	}
	return best
}

// confine returns the mode of the region that is nearest.
func (s *solver) confine(at mode) mode {
	if lambda := at.lambda(); !s.allowed.Contains(lambda) {
		if nearest := s.allowed.Project(lambda); imag(nearest) == imag(lambda) {
			at.w = complex(real(nearest), imag(at.w))
		} else {
			return mode{w: nearest}
		}
	}
	return at
}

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

// descend goes downhill from a sample, within the region.
func (s *solver) descend(from sample) sample {
	at, r := from.mode, request{guess: max(from.value, 1), softness: hard}
	if len(s.allowed.Edges()) > 0 && math.Abs(at.height)*s.h[s.longest()] < precise {
		at = mode{w: at.lambda()}
	}
	var found search.Point
	s.Aside(search.Side{OwnMethod: true}, func(side *search.Search) {
		box := search.Square(s.neighbourhood(at))
		chart := s.chart(from.model, at, r, optimize.Rect{Min: at.w + box.Min, Max: at.w + box.Max})
		chart.Problem.Starts = []complex128{at.w}
		found = side.Scout(chart)
	})
	if found.Chart == nil || math.IsInf(found.Value, 1) {
		return none
	}
	at.w = found.Z
	return s.sampleAt(from.model, s.confine(at), r)
}

// preferReal moves a witness that only rounding keeps off the real axis onto it.
func (s *solver) preferReal() {
	const near = 1e-4 // a minimiser is known only to the square root of the precision
	p := s.best
	if !s.real || !p.sound || imag(p.lambda()) == 0 || math.Abs(imag(p.lambda())) > near*s.neighbourhood(p.mode) {
		return
	}
	q := s.settle(p.model, mode{w: complex(real(p.w), 0)}, request{guess: max(p.value, 1), asGiven: p.value == 0})
	if q.sound && q.value <= p.value*(1+backward)+s.floor/8+p.doubt {
		s.best = q
	}
}

// precise is the largest h·|λ| at which a complex128 places λ well enough for a descent.
const precise = 1e7

// chart returns the samples about the height of a mode as a problem in w.
func (s *solver) chart(m *model, base mode, r request, box optimize.Rect) *search.Chart {
	take := func(w complex128) (float64, complex128) {
		p := s.take(m, mode{w, base.height, base.phases}, r)
		return p.value, p.slope
	}
	c := &search.Chart{Scale: s.gain, Unconfined: base.height != 0}
	c.Problem = optimize.Problem{Region: box, Nonnegative: true, Func: func(w complex128) float64 { f, _ := take(w); return f }}
	if s.measure == (spectral{}) {
		c.Problem.Grad = take
	}
	return c
}
