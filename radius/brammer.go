package radius

import (
	"context"
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/brammer"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/system"
)

// Brammer returns the least real change of A and B that leaves a real mode which
// the input can push one way only, when the cone Ω may also shrink by a gap
// (cone.Gap) of up to level = l, in [0, 1]:
//
//	r″(A, B, l) = min over unit f of √( ψ(Bᵀf, l)² + ‖Aᵀf‖² − (fᵀAᵀf)² ),
//
// where ψ is cone.Psi for the dual cone Ω⁺. Delta is the n×(n+m) matrix [ΔA ΔB],
// of rank one. Normal is within l of Ω⁺. If Ω is the whole space then no gap
// below 1 shrinks it, and the mode must be one that no input reaches.
//
// The proof of Lower has a bounded effort. That is ample for up to three inputs
// unless the plant is very badly scaled, and most often for more; otherwise the
// status is Bounded. An evaluation is one real λ and costs O((n + m)³), so the
// default MaxEvaluations falls with the size of the system, to no less than 2,000.
//
// The formula is Theorem 3.5 of Son and Thuan, "Controllability Radius of Linear
// Systems with Perturbed Control Sets".
func Brammer(ctx context.Context, sys system.Constrained, level float64, s *Settings) (ConeResult, error) {
	search, err := newSearch(ctx, sys, s)
	if err != nil {
		return ConeResult{}, err
	}
	return search.brammer(sys, level)
}

// brammer minimises σmin[A − λI, B·(I − wwᵀ)] over real λ and the unit w within level of Ω⁺.
func (s *search) brammer(sys system.Constrained, level float64) (ConeResult, error) {
	if err := convex.CheckLevel(level); err != nil {
		return ConeResult{}, fmt.Errorf("radius: %w", err)
	}
	var guard convex.Guard
	dual, err := dualCone(sys, &guard)
	if err != nil {
		return ConeResult{}, err
	}
	a, b := input.Copy(sys.A), input.Copy(sys.B)
	size := dense.JointNorm(a, b)
	scale := dense.UnitScale(size)
	s.setScale(1/scale, size*scale, a.Rows)

	p, err := brammer.NewPlant(s.ctx, a.Scale(scale).Real(), b.Scale(scale).Real(), convex.NewRegion(dual, level), s.remaining())
	s.fail(err)
	s.limitDefault(p.Budget())
	s.refine(p, &plant{search: s, a: a, b: p.FloorInputs()})
	w := p.Witness()
	if err := guard.Err(); err != nil {
		return ConeResult{}, fmt.Errorf("radius: %w", err)
	}
	w.Delta.Scale(s.unit, w.Delta)
	return ConeResult{
		RealResult: RealResult{Bracket: s.bracket(w.Value, s.proved), Lambda: complex(w.Lambda*s.unit, 0), Left: w.Left, Delta: w.Delta},
		Normal:     w.Normal,
	}, s.err
}

// refine searches p at finer and finer tolerances, for as long as each is nearly met and more is needed.
func (s *search) refine(p *brammer.Plant, floor *plant) {
	wanted, modes := s.RelTol, s.eigenvalues(floor.a)
	for tol := range p.Tolerances(wanted) {
		if s.over() {
			return
		}
		s.RelTol = tol
		s.alongRealAxis(p, floor, modes)
		s.RelTol = wanted
		if s.proved < s.best*(1-2*tol) || s.bracket(s.best, s.proved).Status != Bounded {
			return
		}
	}
}

// alongRealAxis searches p. The Eising function of floor is nowhere above that of p, so its bound holds too.
func (s *search) alongRealAxis(p *brammer.Plant, floor *plant, modes []complex128) {
	relTol, _ := s.tolerances()
	problem := p.Problem(relTol, modes)
	// Concavity alone is slow where a stiff plant is flat.
	concave, series := problem.Bound, floor.newBound(floor.plane(problem.Region)).bound
	problem.Bound = func(c optimize.Cell, level float64) (float64, bool) {
		lower, final := concave(c, level)
		other, _ := series(c, level)
		return max(lower, other), final
	}
	s.minimize(problem, whole)
	s.run(optimize.Descent{}, p.Polishing(problem.Region), part)
}
