package radius

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/solver/analytic"
	"github.com/ctrlradius/ctrlradius/norm"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/system"
)

// A structure is a perturbed system with its family, in z = λ/gain.
type structure struct {
	perturbed
	f             *analytic.Family
	delayedStates int
	distortion    float64 // bounds the spectral norm of a Δ of norm 1
}

func newStructure(p perturbed) *structure {
	st := &structure{perturbed: p, distortion: 1}
	st.f, st.delayedStates = st.family()
	return st
}

// structuredRadius returns the radius of p in a valid norm.
func (s *search) structuredRadius(p perturbed, o norm.Operator) (Result, error) {
	in := newInducedNorm(o, &p)
	var (
		nominal Result
		units   []float64
	)
	switch {
	case p.d != nil || p.e != nil:
		// A mode that is lost already need not show in f, for D may not reach it.
		units = dense.Balance(p.a)
		var lost bool
		if nominal, lost = s.nominal(p.balanced(units)); lost {
			unbalance(nominal.Left, units)
			zero := analytic.Witness{Left: nominal.Left, U: make([]complex128, in.rows), Z: make([]complex128, in.cols)}
			return s.rankOneResult(zero, nominal.Lambda), s.err
		}
		if p, units = p.bestUnits(units); p.e != nil {
			p = p.withoutFeedback(p.beyondFixedInputs())
		}
	case len(p.a) == 1 && p.alpha[0] == 1:
		return s.eising(system.StateSpace{A: p.a[0].CDense(), B: p.b.CDense()})
	}
	st := newStructure(p)
	s.setScale(st.f.Unit, st.f.Size, p.b.Rows)
	var best candidate
	switch {
	case p.matched():
		s.proved = math.Inf(1)
	case in.measure(st.f):
		st.distortion = in.distortion()
		best = s.locate(st)
	default:
		best = s.approximate(st, in.distortion())
	}
	if math.IsInf(s.proved, 1) && nominal.Lower == 0 { // no finite Δ helps, but none may be needed
		s.proved = 0
	}
	if best.chart == nil {
		return s.rankOneResult(analytic.Witness{Value: math.Inf(1)}, 0), s.err
	}
	w, lambda := best.witness(p.isReal())
	w.Z = st.layOut(w.Z)
	in.restore(w)
	unbalance(w.Left, units)
	return s.rankOneResult(w, lambda), s.err
}

// approximate handles a norm in which f cannot be computed. The spectral radius
// gives the bound, and a descent from its minimiser the value.
func (s *search) approximate(st *structure, distortion float64) (best candidate) {
	var start candidate
	s.aside(0, func(side *search) {
		start = side.locate(newStructure(st.perturbed))
		s.proved = side.proved / distortion
	})
	if start.chart == nil {
		return best
	}
	c := *start.chart
	c.Family = st.f.Like(c.Family)
	c.problem = c.Problem(s.ctx, c.problem.Region, []complex128{start.z})
	best = candidate{&c, start.z, math.Inf(1)}
	s.scout([]*chart{&c}, &best)
	return best
}

// locate searches all modes, and returns the best it finds.
func (s *search) locate(st *structure) candidate {
	s.limitDefault(st.f.Budget())
	if st.longest() > 0 {
		return s.locateOnChains(st)
	}
	support, err := st.f.FindAnchors(s.ctx)
	s.fail(err)
	starts := st.f.Anchors
	if support == analytic.Everywhere {
		starts = append(s.modes(st, st.a[0]), 0.7+0.4i)
	}
	var best candidate
	if len(starts) > 0 {
		// Scouting needs a region too, and a modest one gives its steps a sensible length.
		reach := 2.0
		for _, z := range st.f.Anchors {
			reach = max(reach, 2*cmplx.Abs(z))
		}
		s.scout([]*chart{s.flat(st, square(reach), starts)}, &best)
	}
	switch {
	case s.stopped:
	case len(starts) > 0 && !math.IsInf(best.value, 1):
		s.cover([]*chart{s.flat(st, st.reachable(best.value), []complex128{best.z})}, &best, whole)
	case support != analytic.Unsure && st.f.Misses(starts):
		s.proved = math.Inf(1)
	default: // no witness is known, but one may hide in the rounding
		const size, budget = 1e3, 20_000
		s.aside(budget, func(side *search) {
			s.proved = min(side.cover([]*chart{side.flat(st, st.reachable(size), nil)}, &best, goal{cutoff: size}), size)
		})
	}
	return best
}

// reachable returns a rectangle that holds every mode of a system without delays under a Δ of the given scaled norm.
func (st *structure) reachable(size float64) optimize.Rect {
	eNorm := st.alpha[0]
	if st.e != nil {
		eNorm = st.eOf(0).Norm()
	}
	margin := 1.001 * size * st.f.Unit / st.gain() * st.distortion * st.denseD().NormBound() * eNorm
	margin = min(margin, 1e100) + 64*float64(st.b.Rows)*dense.Eps
	lo, hi := pencil.Range(st.a[0].Clone().Scale(1 / st.gain()))
	return optimize.Rect{Min: lo - complex(margin, margin), Max: hi + complex(margin, margin)}
}

// modes returns the eigenvalues of a as points z, less those that symmetry repeats.
func (s *search) modes(st *structure, a *dense.Complex) (points []complex128) {
	for _, z := range s.eigenvalues(a.Clone().Scale(1 / st.gain())) {
		if imag(z) >= 0 || !st.isReal() {
			points = append(points, z)
		}
	}
	return points
}

func square(half float64) optimize.Rect {
	return optimize.Rect{Min: complex(-half, -half), Max: complex(half, half)}
}

// flat returns the chart λ = gain·z.
func (s *search) flat(st *structure, region optimize.Rect, starts []complex128) *chart {
	gain := st.gain()
	if imag(region.Min) < 0 {
		region = upperHalf(region, st.isReal())
	}
	return &chart{Family: st.f, problem: st.f.Problem(s.ctx, region, starts), mode: func(z complex128) complex128 { return dense.Times(gain, z) }}
}
