// Package delay finds the least Δ for which a system with delays is not spectrally controllable under D·Δ·E.
//
// That is the infimum over λ of the f(λ) of package family, where W and E are sums of constant matrices times the
// factors 1, μᵢ = e^(−hᵢλ) and λ. That package computes f, its witnesses and its bound on a cell. This one adds what
// is peculiar to delays, whose modes run off to infinity in chains:
//
//   - system, model, reduce: the scaled matrices, and exact reductions that make zeros of their cancellations.
//   - cell, factors: cells that may be unbounded, and the values that the factors take on them.
//   - bound, norms: which bounds to try on a cell, and where to cut it.
//   - modes: where to look for witnesses, and how to follow a chain to its limit.
package delay

import (
	"cmp"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/structured"
	"github.com/ctrlradius/ctrlradius/norm"
)

// Radius returns the radius of sys over the region of s, in a valid norm. It does not change sys.
func Radius(s *search.Search, sys System, o norm.Operator) search.Result {
	in := sys.split(o)
	if plain, ok := sys.undelayed(in.Cols); ok {
		return structured.Radius(s, plain, o)
	}
	main := solver{Search: s, best: none}
	sys, basis, err := sys.withFewInputs(s.Context(), in)
	if main.norm = sys.split(o); err == nil {
		main.problem, err = newProblem(s, sys, main.norm)
	}
	switch s.Fail(err); {
	case err != nil:
	case main.model.Rows == 0: // the fixed columns leave no left vector
		s.Prove(s.Scope().Immune())
	case in.Spectral() || in.ByColumns():
		main.locate()
	default:
		main.approximate()
	}
	w := main.best
	if w.Left == nil {
		return s.Result(w.Witness, 0)
	}
	lambda := main.finish(&w)
	if basis != nil {
		first := len(w.Z) - basis.Cols
		w.Z = append(w.Z[:first], basis.MulVec(w.Z[first:])...)
	}
	return s.Result(w.Witness, lambda)
}

// A problem is a scaled system, reduced, with the geometry of its modes.
type problem struct {
	plane
	model *model
	// nominal is the system without E and D, if D may miss a mode that is lost already. That does not show in f.
	nominal *model
	norms   norms

	plain [2]*dense.Complex // ΣAᵢ and A₀

	gain  float64 // the λ that 1 stands for
	rate  float64 // the size of the matrices Aᵢ
	floor float64 // values below it are rounding

	real bool // f is the same at λ and at its conjugate
	// smooth says that no exponential is large in the region and no column is fixed.
	// Then f has no isolated points or narrow valleys, and needs no reductions.
	smooth bool
}

func newProblem(s *search.Search, sys System, in induced.Norm) (*problem, error) {
	const (
		large       = 8        // an exponential counts as large from this exponent on
		work, least = 4e8, 4e4 // the budget takes some seconds for a small system
	)
	ctx, n := s.Context(), sys.B.Rows
	data, err := sys.scale(ctx, in)
	if err != nil {
		return nil, err
	}
	s.SetScale(data.unit, max(data.size, underflow/dense.Eps), n)
	s.LimitDefault(int(max(least, work/math.Pow(float64(n+sys.B.Cols+10), 3))))
	p := &problem{
		plane: plane{data.h, s.Region().Scaled(data.gain)}, norms: newNorms(data, in.Distortion()),
		gain: data.gain, floor: 2 * s.Allowance(),
		real: dense.AllReal(sys.A...) && dense.AllReal(sys.B, sys.D, sys.E) && in.Phaseless(),
	}
	p.plain = [2]*dense.Complex{dense.New[complex128](n, n), data.terms[0].Slice(0, n, 0, n)}
	for _, term := range data.terms[:len(data.terms)-1] {
		p.plain[0].AddScaled(1, term.Slice(0, n, 0, n))
	}
	lo, _ := p.allowed.Bounds()
	p.rate, p.smooth = cmp.Or(dense.Norm(p.norms.a), 1/p.longest()), data.diagonal && -real(lo)*p.longest() < large
	if p.model, err = newModel(ctx, data, !p.smooth); err == nil && (!p.smooth || data.d != nil) {
		p.nominal, err = newModel(ctx, data.unperturbed(), true)
	}
	return p, err
}

// A solver is the search for the radius of a problem in one norm.
type solver struct {
	*search.Search
	*problem
	norm induced.Norm
	best witness

	candidate      *box // the open cell that is likeliest to hold a better witness
	visits, wasted int  // the cells since the last try, and the evaluations of the tries that failed
}

// locate searches all modes of the region.
func (s *solver) locate() {
	s.seed()
	s.Report()
	// With delays further from the time scale of the matrices, the far branches overflow.
	if 1/farthest < s.h[1] && s.longest() < farthest && (!s.ForeignMethod() || s.delegate()) {
		s.cover()
	}
}

// approximate handles a norm in which f cannot be computed.
// The spectral radius gives the bound, and its minimiser a start.
func (s *solver) approximate() {
	inner := solver{problem: s.problem, norm: induced.Split(norm.Operator{}, s.norm.Rows, s.norm.Cols), best: none}
	s.Aside(search.Side{Limit: s.Remaining() - s.Remaining()/8}, func(side *search.Search) {
		inner.Search = side
		inner.locate()
		s.Prove(side.Bound().Over(s.norm.Distortion()))
	})
	start := inner.best
	if start.U != nil {
		start.U, start.Z, start.Value = s.norm.RankOne(start.U, start.Z)
	}
	if s.keep(start); start.U != nil && !start.limit {
		s.improve(start.mode)
	}
}

// The entries of a Δ below underflow would lose their digits.
const underflow = 1e-280

// finish turns a witness into the user's terms, and returns its mode.
func (s *solver) finish(w *witness) complex128 {
	lambda := w.lambda()
	if s.real && math.Abs(imag(lambda)) <= s.resolution(w.mode) {
		lambda = complex(real(lambda), 0)
	}
	if w.Value < underflow || w.limit && w.Value < s.floor/8 {
		w.U, w.Z, w.Value = make([]complex128, s.norm.Rows), make([]complex128, s.norm.Cols), 0
	}
	if s.norm.Restore(w.U, w.Z); s.real && imag(lambda) < 0 {
		lambda = cmplx.Conj(lambda)
		for _, x := range [][]complex128{w.Left, w.U, w.Z} {
			dense.Conj(x)
		}
	}
	if lambda = dense.Times(s.gain, lambda); w.limit || cmplx.IsInf(lambda) {
		return cmplx.Inf()
	}
	return s.Region().Project(lambda)
}
