package delay

import (
	"math"
	"math/cmplx"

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

// improve polishes from a start, and keeps the witness if it is the best. A best that is far out is followed further.
func (s *solver) improve(m *model, start mode) {
	if s.Over() || s.Level() <= 0 {
		return
	}
	const outward = 8 // branches, or times as many as before
	if !s.keep(s.polish(m, start, s.best.value)) {
		return
	}
	if height := math.Abs(imag(s.best.lambda())); height > outward*max(s.followed, s.period()) {
		s.followed = height
		s.follow()
	}
}

// keep reports whether p is the best witness so far.
func (s *solver) keep(p sample) bool {
	if !p.better(s.best) || s.best.sound && p.value > s.best.value-s.Allowance()/4 {
		return false
	}
	s.best = p
	s.Offer(p.value)
	return true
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
	if q.sound && q.value <= p.value*(1+backward)+s.negligible()+p.doubt {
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
