// Package brammer works on Brammer's condition for x′ = Ax + Bu with u in a
// cone Ω: no real left eigenvector f of A may have Bᵀf in the dual cone Ω⁺.
//
// [Gap] measures how far the cone is from breaking the condition. [Radius]
// measures how far A and B are, as the least value of
//
//	F(λ, w) = σmin[A − λI, B·(I − wwᵀ)]
//
// over real λ and the unit w of a neighborhood of Ω⁺. The least value over w alone is called φ(λ).
// In discrete time only λ ≥ 0 counts. docs/methods/cones.md has the derivations.
package brammer

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A Result is radius.ConeResult.
type Result struct {
	search.RealResult
	Normal []float64
}

// A Plant is a real pair (A, B) with the dual of the cone of its inputs.
type Plant struct {
	A, B     *dense.Complex
	Dual     convex.Cone
	Discrete bool // only modes with λ ≥ 0 can be pushed one way
}

// Radius minimises F over the real λ that count and the w within level of the dual cone.
func Radius(s *search.Search, p Plant, level float64) Result {
	a, b := dense.Convert[float64](p.A), dense.Convert[float64](p.B)
	size := max(dense.JointNorm(a, b), cmplx.Abs(s.Region().Project(0)))
	scale := dense.UnitScale(size)
	s.SetScale(1/scale, size*scale, a.Rows)
	modes := p.realModes(s.Region(), s.Unit())
	if modes == nil {
		s.Prove(s.Scope().Immune())
		return Result{RealResult: search.RealResult{Bracket: s.Bracket(math.Inf(1))}}
	}
	o := newObjective(s, a.Scale(scale), b.Scale(scale), convex.NewNeighborhood(p.Dual, level), modes)
	switch {
	case s.Err() != nil:
	case o.plain():
		o.searchBase()
	default:
		o.search()
	}
	return o.witness()
}

// limitBudget lowers the default budget to what takes seconds rather than hours, if an evaluation costs that power of the size.
func (o *objective) limitBudget(power float64) {
	const operations, overhead, fewest = 2e9, 20, 4000
	o.s.LimitDefault(int(max(fewest, operations/math.Pow(float64(o.b.Rows+o.b.Cols+overhead), power))))
}

// charts returns the minimisation of p on each interval of the real axis that can hold a minimiser.
// For a given f the best λ is the allowed one nearest to fᵀAf, which lies in the numerical range.
func (o *objective) charts(p optimize.Problem) (charts []*search.Chart) {
	left, right := pencil.Range(dense.Convert[complex128](o.a))
	starts := p.Starts
	for _, allowed := range o.intervals {
		p.Region = optimize.Rect{Min: complex(allowed.clamp(real(left)), 0), Max: complex(allowed.clamp(real(right)), 0)}
		p.Starts, p.Nonnegative = nil, true
		for _, z := range starts {
			p.Starts = append(p.Starts, p.Region.Clamp(z))
		}
		charts = append(charts, &search.Chart{Problem: p, Unconfined: true})
	}
	return charts
}

// searchBase is the search where φ equals its base.
func (o *objective) searchBase() {
	o.limitBudget(2)
	problem := o.base.Chart().Problem
	problem.Starts = o.starts()
	charts := o.charts(problem)
	o.s.Cover(search.Everything, charts...)
	o.best.lambda = real(o.s.FoundOr(charts[0]).Z)
}

// search finds the minimum by descents, and proves it by passes over the real axis.
func (o *objective) search() {
	const (
		fewInputs  = 3     // no proof about so few runs out of effort
		firstWidth = 0.008 // a pass that costs little, and leaves a useful bracket if a finer one is cut short
	)
	o.limitBudget(3)
	o.s.UseOneWorker() // the evaluations learn from one another
	o.s.Scout(o.charts(o.problem(o.explore, o.starts()...))...)
	wanted, _ := o.s.Tolerances()
	widths, effort := []float64{wanted, 1e-4, firstWidth, 0.1, 0.5, 0.9, 0.999}, fullEffort
	if o.b.Cols > fewInputs && firstWidth > wanted && !o.prove(firstWidth, effort) {
		widths, effort = widths[3:], spareEffort // only those past firstWidth
	}
	for _, width := range widths { // until one is proved
		if width >= wanted && o.prove(width, effort) {
			return
		}
		effort = spareEffort
	}
}

// The efforts of a pass. The full one takes a few seconds.
const fullEffort, spareEffort = 1 << 29, 1 << 26

// prove tries to bound φ within the given relative width of the best point, and starts anew from any better one that it meets.
func (o *objective) prove(width float64, effort int) bool {
	limit := &convex.Effort{Left: effort, Stopped: func() bool { return o.s.Context().Err() != nil }}
	for o.polish(); !o.s.Over() && o.s.Continue(); {
		p := &pass{objective: o, effort: limit, target: min(o.s.Level(), o.s.Best()*(1-width))}
		if p.target <= o.s.Proved() {
			return true
		}
		lower := o.s.Cover(proof.Elsewhere(p.target), p.charts()...)
		if o.polish(); o.s.Best() >= p.target {
			return lower >= p.target
		}
	}
	return false
}

// polish descends in λ and w from the best point, unless it has done so already.
func (o *objective) polish() {
	if o.best.value >= o.polished {
		return
	}
	local := func(lambda float64) point { return o.descend(o.at(lambda, o.best.w)) }
	// Symmetry can put the point on a low local maximum in λ, from which a descent would not move.
	z, aside := complex(o.best.lambda, 0), complex(o.best.value/2, 0)
	o.s.Scout(o.charts(o.problem(local, z, z-aside, z+aside))...)
	o.s.Offer(o.best.value)
	o.polished = o.best.value
}
