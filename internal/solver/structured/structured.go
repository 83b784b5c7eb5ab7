// Package structured finds the least Δ for which [A B] + D·Δ·E is uncontrollable.
//
// The combinations of columns that E leaves alone are fixed, and the left vector of a lost mode must be orthogonal
// to them. Exact arithmetic says where D reaches such a vector: everywhere, at isolated points only, or
// nowhere. Only that may skip a part of the plane. Every other rank is a guess that package family checks.
package structured

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
	"github.com/ctrlradius/ctrlradius/norm"
)

// Radius returns the radius of sys over the region of s, in a valid norm. It does not change sys.
func Radius(s *search.Search, sys System, o norm.Operator) search.Result {
	rows, cols := sys.shape()
	in := induced.Split(o, rows, cols)
	switch from, _ := in.From.(norm.P); {
	case sys.E != nil || in.FromWeights != nil:
	case sys.D == nil && in.ToWeights == nil && in.Spectral():
		return statespace.Radius(s, sys.A.Clone(), sys.B.Clone())
	case from == 1 && sys.B.Cols > manyInputs*sys.B.Rows:
		return overFewInputs(s, sys, in)
	}
	return radius(s, sys, in)
}

func radius(s *search.Search, sys System, in induced.Norm) search.Result {
	w, lambda, ok := sys.weighted(in).reduce(s, in)
	if !ok {
		p := newProblem(s, sys, in)
		w, lambda = p.solve(s)
		p.units.restore(w.Left)
	}
	in.Restore(w.U, w.Z)
	return s.Result(w, lambda)
}

// solve returns the least Δ for any structure, with its left vector in the chosen units, and the mode that it loses.
func (p *problem) solve(s *search.Search) (w search.RankOne, lambda complex128) {
	switch s.Fail(p.analyze(s.Context())); {
	case s.Err() != nil:
	case p.lost != nil:
		zero := search.RankOne{Left: p.lost.left, U: make([]complex128, p.norm.Rows), Z: make([]complex128, p.norm.Cols)}
		return zero, s.Region().Project(p.lost.mode)
	default:
		p.search(s)
	}
	if s.Found().Chart == nil {
		return search.RankOne{Value: math.Inf(1)}, 0
	}
	w, lambda = family.Finish(s, s.Found())
	p.mend(&w, lambda, s.Unit())
	return w, lambda
}

func (p *problem) search(s *search.Search) {
	switch p.prepare(s); {
	case s.Err() != nil:
	case p.controllable && p.reach.nowhere() && !p.withinRounding(s):
		s.Prove(s.Scope().Immune())
	case p.norm.Spectral() || p.norm.ByColumns():
		p.locate(s, p.family.In(p.norm), p.norm.Distortion())
	default:
		p.approximate(s)
	}
}

// approximate handles a norm in which f cannot be computed. The spectral radius gives
// the bound, and the isolated points and a descent from its minimiser give the value.
func (p *problem) approximate(s *search.Search) {
	var start search.Point
	s.Aside(search.Side{}, func(side *search.Search) {
		p.locate(side, p.family, 1)
		start = side.Found()
		s.Prove(side.Bound().Over(p.norm.Distortion()))
	})
	if start.Chart == nil || math.IsInf(start.Value, 1) {
		return
	}
	f := p.family.In(p.norm)
	chart := p.chart(s, f, p.nearby(start.Z), start.Z)
	s.Consider(search.Point{Chart: chart, Z: start.Z, Value: math.Inf(1)})
	if p.try(s, f, p.isolatedInRegion()); !p.isolatedOnly() {
		s.Scout(chart)
	}
}
