package brammer

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/realmode"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A Result is radius.ConeResult.
type Result struct {
	search.RealResult
	Normal []float64
}

// Radius minimises σmin[A − λI, B·(I − wwᵀ)] over real λ and the unit w within level of the dual cone. It overwrites a and b.
func Radius(s *search.Search, a, b *dense.Complex, dual convex.Cone, level float64) Result {
	size := dense.JointNorm(a, b)
	scale := dense.UnitScale(size)
	s.SetScale(1/scale, size*scale, a.Rows)

	p, err := NewPlant(s.Context(), a.Scale(scale).Real(), b.Scale(scale).Real(), convex.NewRegion(dual, level), s.Remaining())
	s.Fail(err)
	s.LimitDefault(p.Budget())
	p.refine(s, statespace.Scaled(s, a, p.FloorInputs()))
	w := p.Witness()
	s.Offer(w.Value)
	w.Delta.Scale(s.Unit(), w.Delta)
	return Result{search.RealResult{Bracket: s.Bracket(w.Value), Lambda: complex(w.Lambda*s.Unit(), 0), Left: w.Left, Delta: w.Delta}, w.Normal}
}

// refine searches at finer and finer tolerances, for as long as each is nearly met and more is needed.
func (p *Plant) refine(s *search.Search, floor *statespace.Plant) {
	modes, _ := statespace.Eigenvalues(s.Context(), floor.A)
	for tol := range p.Tolerances(s.RelTol()) {
		if s.Over() {
			return
		}
		s.Roughly(tol, func() { p.alongRealAxis(s, floor, modes) })
		if s.Proved() < s.Best()*(1-2*tol) || s.Settled() {
			return
		}
	}
}

// alongRealAxis searches p. The Eising function of floor is nowhere above that of p, so its bound holds too.
func (p *Plant) alongRealAxis(s *search.Search, floor *statespace.Plant, modes []complex128) {
	problem := p.Problem(0.9*s.RelTol(), modes)
	// Concavity alone is slow where a stiff plant is flat.
	concave, series := problem.Bound, floor.Bounds(problem.Region).Cell
	problem.Bound = func(c optimize.Cell, level float64) (float64, bool) {
		lower, final := concave(c, level)
		other, _ := series(c, level)
		return max(lower, other), final
	}
	s.Cover(search.Everything, &search.Chart{Problem: problem, Unconfined: true})
	s.Scout(&search.Chart{Problem: p.Polishing(problem.Region), Unconfined: true})
}

// Constrained returns the lesser of Radius and the real radius of (a, b).
func Constrained(s *search.Search, a, b *dense.Complex, dual convex.Cone, level float64) Result {
	var r Result
	oneWay := s.Part(0, func(part *search.Search) { r = Radius(part, a.Clone(), b.Clone(), dual, level) })
	if !s.Over() && s.Level() > 0 && s.Continue() {
		s.Part(oneWay, func(part *search.Search) {
			if cut := realmode.Radius(part, a, b.Clone()); cut.Value < r.Value {
				cancelExactly(cut.Delta, b.Real())
				r = Result{RealResult: cut}
			}
		})
	}
	r.Bracket = s.Bracket(r.Value / s.Unit())
	return r
}

// cancelExactly sets ΔB to −B if it is that but for rounding, as when both modes of a
// plant of two states are lost. What rounding left would count as a weak input, not as none.
func cancelExactly(delta *mat.Dense, b mat.Matrix) {
	n, m := b.Dims()
	deltaB := delta.Slice(0, n, n, n+m).(*mat.Dense)
	var rest mat.Dense
	if rest.Add(b, deltaB); rest.Norm(2) <= 8*float64(n)*dense.Eps*mat.Norm(b, 2) {
		deltaB.Scale(-1, b)
	}
}

// GapRadius returns by how much the cone alone must shrink.
func GapRadius(s *search.Search, a, b *mat.Dense, dual convex.Cone) Result {
	const reportEvery = 256
	n, m := b.Dims()
	s.SetScale(1, 2, n+m) // both A and B are scaled to a norm of 1
	margin, err := Gap(s.Context(), a, b, dual, Control{
		Settled: func(lower, value float64) bool {
			s.Offer(value)
			return lower >= s.Level() || value < s.Threshold()
		},
		Step: func(value float64) bool {
			if !s.Continue() {
				return false
			}
			if s.Spend(1); s.Remaining()%reportEvery == 0 {
				s.Offer(value)
				s.Report()
			}
			return true
		},
	})
	s.Fail(err)
	s.Offer(margin.Value)
	s.Prove(margin.Lower)
	s.Report()
	return Result{search.RealResult{Bracket: s.Bracket(margin.Value), Lambda: margin.Lambda, Left: margin.Left}, margin.Normal}
}
