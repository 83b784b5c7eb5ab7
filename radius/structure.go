package radius

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/cmat"
	"github.com/ctrlradius/ctrlradius/internal/family"
	"github.com/ctrlradius/ctrlradius/internal/pencil"
	"github.com/ctrlradius/ctrlradius/norm"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/system"
)

// A structure is a perturbed system with its family, in z = λ/gain.
type structure struct {
	perturbed
	f             *family.Family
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
	if len(p.a) == 1 && p.d == nil && p.e == nil && p.alpha[0] == 1 {
		return s.eising(system.StateSpace{A: p.a[0].CDense(), B: p.b.CDense()})
	}
	// A mode that is lost already need not show in f, for D may not reach it.
	var nominal Result
	if p.d != nil || p.e != nil {
		if nominal = s.nominal(p); nominal.Status == Certified && nominal.Lower == 0 {
			zero := family.Witness{Left: nominal.Left, U: make([]complex128, in.rows), Z: make([]complex128, in.cols)}
			return s.rankOneResult(zero, nominal.Lambda), s.err
		}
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
		return s.rankOneResult(family.Witness{Value: math.Inf(1)}, 0), s.err
	}
	w, lambda := best.witness(p.isReal())
	w.Z = st.layOut(w.Z)
	in.restore(w)
	return s.rankOneResult(w, lambda), s.err
}

// nominal decides whether p is controllable as it stands. If not, the result is Certified with a Lower of 0.
func (s *search) nominal(p perturbed) (r Result) {
	p = p.unstructured()
	floor := 8 * float64(p.b.Rows) * cmat.Eps * math.Hypot(cmat.JointNorm(p.a...), p.b.Norm())
	s.aside(s.remaining()/2, func(side *search) {
		side.Method, side.RelTol, side.AbsTol, side.Threshold = nil, 1e-6, floor, floor
		r, _ = side.structuredRadius(p, norm.Operator{})
	})
	if r.Value <= floor {
		r.Status, r.Lower = Certified, 0
	}
	return r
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
	if st.longest() > 0 {
		return s.locateOnChains(st)
	}
	support, err := st.f.FindAnchors(s.ctx)
	s.fail(err)
	starts := st.f.Anchors
	if support == family.Everywhere {
		starts = append(s.modes(st, st.a[0]), 0.7+0.4i)
	}
	var best candidate
	if len(starts) == 0 {
		s.proveInfinite(support)
		return best
	}
	// Scouting needs a region too, and a modest one gives its steps a sensible length.
	reach := 2.0
	for _, z := range st.f.Anchors {
		reach = max(reach, 2*cmplx.Abs(z))
	}
	scouted := s.flat(st, square(reach), starts)
	s.scout([]*chart{scouted}, &best)
	if math.IsInf(best.value, 1) {
		s.proveInfinite(support)
		return best
	}
	s.cover([]*chart{s.flat(st, st.reachable(best.value), []complex128{best.z})}, &best, whole)
	return best
}

// proveInfinite records that no perturbation works, having found none at any point where one could.
func (s *search) proveInfinite(support family.Support) {
	if support != family.Unsure && !s.stopped {
		s.proved = math.Inf(1)
	}
}

// reachable returns a rectangle that holds every mode of a system without delays under a Δ of the given scaled norm.
func (st *structure) reachable(size float64) optimize.Rect {
	eNorm := st.alpha[0]
	if st.e != nil {
		eNorm = st.eOf(0).Norm()
	}
	margin := 1.001 * size * st.f.Unit / st.gain() * st.distortion * st.denseD().SpectralNorm() * eNorm
	margin = min(margin, 1e100) + 64*float64(st.b.Rows)*cmat.Eps
	lo, hi := pencil.Range(st.a[0].Clone().Scale(1 / st.gain()))
	return optimize.Rect{Min: lo - complex(margin, margin), Max: hi + complex(margin, margin)}
}

// modes returns the eigenvalues of a as points z, less those that symmetry repeats.
func (s *search) modes(st *structure, a *cmat.Dense) (points []complex128) {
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
	return &chart{Family: st.f, problem: st.f.Problem(s.ctx, region, starts), mode: func(z complex128) complex128 { return cmat.Times(gain, z) }}
}
