// Package delay finds the least Δ for which a system with delays is not spectrally controllable under D·Δ·E.
//
// That is the infimum over λ of f(λ), the least ‖z‖/‖Dᴴy‖ with yᴴW(λ) = zᴴE(λ), where W and E are sums of
// constant matrices times the factors 1, e^(−hᵢλ) and λ. The work falls into four parts.
//
//   - Exact reductions (model, reduce, blocks) make zeros of all cancellations that they can find.
//   - Cells (cell, lattice, ratios) cover the whole plane, and enclose the ratios of the factors.
//   - A right inverse of W bounds f on a cell (bound, inverse, expansion), and branch and bound (cover) proves the least of those bounds.
//   - Local searches (seed, newton, polish, chains) propose pairs y, z, of which check accepts some as witnesses.
package delay

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/structured"
	"github.com/ctrlradius/ctrlradius/norm"
)

// Radius returns the radius of sys over the region of s, in a valid norm. It does not change sys.
func Radius(s *search.Search, sys System, o norm.Operator) search.Result {
	rows, cols := sys.shape()
	sys, basis, err := sys.withFewInputs(s.Context(), induced.Split(o, rows, cols))
	if s.Fail(err); err != nil {
		return s.Result(search.RankOne{Value: math.Inf(1)}, 0)
	}
	r := radius(s, sys, o)
	if basis != nil && r.Delta != nil {
		r.Delta = widen(r.Delta, basis)
	}
	return r
}

func radius(s *search.Search, sys System, o norm.Operator) search.Result {
	if plain, ok := sys.undelayed(); ok {
		return structured.Radius(s, plain, o)
	}
	rows, cols := sys.shape()
	in := induced.Split(o, rows, cols)
	p, err := newProblem(s, sys, in)
	if s.Fail(err); err != nil {
		return s.Result(search.RankOne{Value: math.Inf(1)}, 0)
	}
	main := p.solver(s, newMeasure(in))
	if in.Spectral() || in.ByColumns() {
		main.locate()
	} else {
		main.approximate(in.Distortion())
	}
	return main.result(in)
}

// A problem is a scaled system, reduced, with the geometry of its modes.
type problem struct {
	*plane
	model   *model
	nominal *model           // without E, which lets far more deflate; only for a model with matched columns
	a       []*dense.Complex // the matrix of each delay
	gain    float64          // the λ that 1 stands for
	rate    float64          // the size of a
	floor   float64          // values below it are rounding
	real    bool             // f is the same at λ and at its conjugate
	// hidden says that D may miss a mode that is lost already, which then does not show in f.
	hidden bool
}

func newProblem(s *search.Search, sys System, in induced.Norm) (*problem, error) {
	data, err := sys.scale(s.Context(), in)
	if err != nil {
		return nil, err
	}
	n := sys.B.Rows
	s.SetScale(data.unit, data.size, n)
	s.LimitDefault(budget(n, sys.B.Cols, in))
	p := &problem{
		plane: newPlane(data.h, s.Region().Scaled(data.gain)), gain: data.gain, floor: 2 * s.Allowance(),
		real: dense.AllReal(sys.A...) && dense.AllReal(sys.B, sys.D, sys.E) && in.Phaseless(),
	}
	for _, term := range data.merged()[:len(p.h)] {
		p.a = append(p.a, term.Slice(0, n, 0, n))
	}
	if sys.D != nil {
		rank, _ := exact.Rank(s.Context(), sys.D)
		p.hidden = rank < n
	}
	p.rate = cmp.Or(dense.JointNorm(p.a...), 1/p.h[p.longest()])
	if p.model, err = newModel(s.Context(), data); err == nil && p.model.matched != nil {
		data.unperturbed()
		p.nominal, err = newModel(s.Context(), data)
	}
	return p, err
}

// budget returns a number of evaluations that takes some seconds for a small system.
func budget(states, inputs int, in induced.Norm) int {
	const work, least, innerProblems = 1e9, 20_000, 8
	cost := math.Pow(float64(states+inputs+10), 3)
	if !in.Spectral() && in.ByColumns() {
		cost *= innerProblems
	}
	return int(max(least, work/cost))
}

// unit returns the distance within which λ counts as 0 beside the other terms.
func (p *problem) unit() float64 { return min(p.rate, 1/p.h[p.longest()]) }

// negligible returns the value that the rounding of one sample can make of 0.
func (p *problem) negligible() float64 { return p.floor / 8 }

// provable reports whether the delays are near enough to the time scale of the matrices for the far branches not to overflow.
func (p *problem) provable() bool { return 1/farthest < p.h[1] && p.h[p.longest()] < farthest }

// A solver is the search for the radius of a problem in one norm.
type solver struct {
	*search.Search
	*problem
	measure  measure
	samplers parallel.Pool[sampler]
	bounders parallel.Pool[bounder]

	best     sample
	followed float64 // the height from which a chain was last followed outwards
}

func (p *problem) solver(call *search.Search, m measure) *solver {
	s := &solver{Search: call, problem: p, measure: m, best: none}
	s.samplers.New = func() *sampler { return &sampler{problem: p, inverse: inverse{ctx: call.Context()}, measure: m} }
	s.bounders.New = func() *bounder { return &bounder{problem: p, inverse: inverse{ctx: call.Context()}, measure: m} }
	return s
}

// locate searches all modes of the region.
func (s *solver) locate() {
	s.seed()
	s.Report()
	switch {
	case !s.provable():
	case s.ForeignMethod():
		s.delegate()
	default:
		s.cover(s.whole(s.real), math.Inf(1))
	}
	s.follow()
	s.stroll()
	s.preferReal()
}

// approximate handles a norm in which f cannot be computed. The spectral radius gives the bound, and its minimiser a start.
func (s *solver) approximate(distortion float64) {
	var start sample
	s.Aside(search.Side{Limit: s.Remaining() - s.Remaining()/8}, func(side *search.Search) {
		inner := s.solver(side, spectral{})
		inner.locate()
		start = inner.best
		s.Prove(side.Bound().Over(distortion))
	})
	if !start.sound {
		return
	}
	if start.value > 0 {
		input, output := s.measure.sizes(start.input(), start.v[start.model.rows:])
		start.value = output / input
	}
	s.keep(start)
	s.improve(start.model, start.mode)
	s.preferReal()
}

// result turns the best witness into the user's terms.
func (s *solver) result(in induced.Norm) search.Result {
	p := s.best
	if !p.sound {
		return s.Result(search.RankOne{Value: math.Inf(1)}, 0)
	}
	w := search.RankOne{Left: p.left(), U: make([]complex128, in.Rows), Z: make([]complex128, in.Cols)}
	lambda := s.Region().Project(dense.Times(s.gain, p.lambda()))
	if cmplx.Abs(p.lambda()) >= s.horizon() || cmplx.IsInf(lambda) {
		lambda = cmplx.Inf()
	}
	if vanishes := cmplx.IsInf(lambda) && p.value < s.negligible(); p.value > 0 && !vanishes {
		const underflow = 0x1p-1000 // the entries of a smaller Δ would lose their digits
		output := slices.Clone(p.v[p.model.rows:])
		dense.Scale(output, -1)
		if u, z, size := in.RankOne(p.input(), output); !(size < underflow) {
			w.U, w.Z, w.Value = u, z, size
			in.Restore(w.U, w.Z)
		}
	}
	if s.real && imag(lambda) < 0 {
		lambda = cmplx.Conj(lambda)
		for _, x := range [][]complex128{w.Left, w.U, w.Z} {
			dense.Conj(x)
		}
	}
	return s.Result(w, lambda)
}
