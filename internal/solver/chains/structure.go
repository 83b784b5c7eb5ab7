// Package chains searches for the least Δ for which a system, with or without delays, is uncontrollable under D·Δ·E.
package chains

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/chains/analytic"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
	"github.com/ctrlradius/ctrlradius/norm"
	"github.com/ctrlradius/ctrlradius/optimize"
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

// A System has any number of delays, none included, and is perturbed by D·Δ·E.
type System struct {
	A []*dense.Complex
	H []float64 // a delay for each of A but the first
	B *dense.Complex

	D     *dense.Complex // nil for the identity
	E     *dense.Complex // nil for diag(Alpha[0]·I, …, I)
	Alpha []float64
}

// Radius returns the radius of sys in a valid norm. It may overwrite D and E.
func Radius(s *search.Search, sys System, o norm.Operator) search.Result {
	return perturbed{a: sys.A, h: append([]float64{0}, sys.H...), b: sys.B, d: sys.D, e: sys.E, alpha: sys.Alpha}.radius(s, o)
}

func (p perturbed) radius(s *search.Search, o norm.Operator) search.Result {
	in := newInducedNorm(o, &p)
	var (
		asGiven search.Result
		units   []float64
	)
	switch {
	case p.d != nil || p.e != nil:
		// A mode that is lost already need not show in f, for D may not reach it.
		units = dense.Balance(p.a)
		var lost bool
		if asGiven, lost = nominal(s, p.balanced(units)); lost {
			unbalance(asGiven.Left, units)
			zero := search.RankOne{Left: asGiven.Left, U: make([]complex128, in.rows), Z: make([]complex128, in.cols)}
			return s.Result(zero, asGiven.Lambda)
		}
		if p, units = p.bestUnits(units); p.e != nil {
			p = p.withoutFeedback(p.beyondFixedInputs())
		}
	case len(p.a) == 1 && p.alpha[0] == 1:
		return statespace.Radius(s, p.a[0].Clone(), p.b.Clone())
	}
	st := newStructure(p)
	s.SetScale(st.f.Unit, st.f.Size, p.b.Rows)
	// If no finite Δ helps, it remains that none may be needed.
	controllable := asGiven.Lower > 0
	switch {
	case p.matched():
		if controllable {
			s.Prove(math.Inf(1))
		}
	case in.measure(st.f):
		st.distortion = in.distortion()
		st.locate(s, controllable)
	default:
		st.approximate(s, in.distortion(), controllable)
	}
	if s.Found().Chart == nil {
		return s.Result(search.RankOne{Value: math.Inf(1)}, 0)
	}
	at := s.PreferReal(s.Found())
	w, lambda := at.Chart.Objective.Witness(at.Z), s.Mode(at)
	if at.Chart.Unconfined { // a limit along the chains
		lambda = cmplx.Inf()
	}
	w.Z = st.layOut(w.Z)
	in.restore(w)
	unbalance(w.Left, units)
	return s.Result(w, lambda)
}

// approximate handles a norm in which f cannot be computed. The spectral radius
// gives the bound, and a descent from its minimiser the value.
func (st *structure) approximate(s *search.Search, distortion float64, controllable bool) {
	var start search.Point
	s.Aside(search.Side{}, func(side *search.Search) {
		newStructure(st.perturbed).locate(side, controllable)
		start = side.Found()
		s.Prove(side.Proved() / distortion)
	})
	if from := start.Chart; from != nil {
		c := st.f.Like(analytic.Of(from)).Chart(s.Context(), from.Problem.Region, from.Scale, from.Real, start.Z)
		c.Inverted, c.Unconfined = from.Inverted, from.Unconfined
		s.Consider(search.Point{Chart: c, Z: start.Z, Value: math.Inf(1)})
		s.Scout(c)
	}
}

// locate searches all modes. controllable says that the system is proved to be so as it stands.
func (st *structure) locate(s *search.Search, controllable bool) {
	s.LimitDefault(st.f.Budget())
	if st.longest() > 0 {
		st.locateOnChains(s)
		return
	}
	support, err := st.f.FindAnchors(s.Context())
	s.Fail(err)
	starts := st.f.Anchors
	if support == analytic.Everywhere {
		starts = append(st.modes(s, st.a[0]), 0.7+0.4i)
	}
	if len(starts) > 0 {
		// Scouting needs a region too, and a modest one gives its steps a sensible length.
		reach := 2 * max(1, cmplx.Abs(s.Region().Project(0))/st.gain())
		for _, z := range st.f.Anchors {
			reach = max(reach, 2*cmplx.Abs(z))
		}
		s.Scout(st.flat(s, search.Square(reach), starts...))
	}
	switch {
	case s.Over():
	case !math.IsInf(s.Best(), 1):
		s.Cover(search.Everything, st.flat(s, st.reachable(s.Best()), s.Found().Z))
	case support != analytic.Unsure && st.f.Misses(starts):
		if controllable {
			s.Prove(math.Inf(1))
		}
	default: // no witness is known, but one may hide in the rounding
		const size, budget = 1e3, 20_000
		s.Aside(search.Side{Limit: budget}, func(side *search.Search) {
			side.Cover(size, st.flat(side, st.reachable(size)))
			s.Prove(side.Proved())
			s.Consider(side.Found())
		})
	}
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
func (st *structure) modes(s *search.Search, a *dense.Complex) (points []complex128) {
	values, _ := statespace.Eigenvalues(s.Context(), a.Clone().Scale(1/st.gain()))
	for _, z := range values {
		if imag(z) >= 0 || !st.isReal() {
			points = append(points, z)
		}
	}
	return points
}

// flat returns the chart λ = gain·z.
func (st *structure) flat(s *search.Search, box optimize.Rect, starts ...complex128) *search.Chart {
	return st.f.Chart(s.Context(), search.UpperHalf(box, st.isReal()), st.gain(), st.isReal(), starts...)
}
