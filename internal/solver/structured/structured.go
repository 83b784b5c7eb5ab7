// Package structured finds the least Δ for which [A B] + D·Δ·E is uncontrollable.
//
// Where A is wholly free or wholly fixed, that is a simpler question: see reduce.go. Otherwise package family gives
// values and bounds. The combinations of columns that E leaves alone are fixed, and the left vector of a lost mode
// must be orthogonal to them. Exact arithmetic says where D reaches such a vector: everywhere, at isolated
// points only, or nowhere. Only that may skip a part of the plane. Every other rank is a guess that family checks.
package structured

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
	"github.com/ctrlradius/ctrlradius/norm"
)

// Radius returns the radius of sys over the region of s, in a valid norm. It does not change sys.
func Radius(s *search.Search, sys System, o norm.Operator) search.Result {
	rows, cols := sys.shape()
	in := induced.Split(o, rows, cols)
	weighted := sys.weighted(in)
	w, lambda, ok := weighted.reduce(s, in)
	if !ok {
		p := problem{s: s, given: sys, scaled: weighted, norm: in, real: sys.isReal() && in.Phaseless()}
		w, lambda = p.solve()
	}
	in.Restore(w.U, w.Z)
	return s.Result(w, lambda)
}

// solve returns the least Δ for any structure, and the mode that it loses.
func (p *problem) solve() (w search.RankOne, lambda complex128) {
	for _, step := range []func() error{p.findLost, p.findReach, p.chooseUnits, p.makeFamily, p.findZeros} {
		if p.s.Fail(p.s.Context().Err()); p.s.Err() == nil && p.lost == nil {
			p.s.Fail(step())
		}
	}
	switch {
	case p.lost != nil:
		return search.RankOne{Left: p.lost, U: make([]complex128, p.norm.Rows), Z: make([]complex128, p.norm.Cols)}, p.lostMode
	case p.s.Err() != nil:
	case p.controllable && !p.reach.everywhere && !p.reach.somewhere && !p.withinRounding():
		p.s.Prove(p.s.Scope().Immune())
	case p.norm.Spectral() || p.norm.ByColumns():
		p.locate(p.s, p.family.In(p.norm), p.norm.Distortion())
	default:
		p.approximate()
	}
	if p.s.Found().Chart == nil {
		return search.RankOne{Value: math.Inf(1)}, 0
	}
	if w, lambda = family.Finish(p.s, p.s.Found()); w.Left != nil {
		w.Left = units.Direction(w.Left[:len(p.states)], p.states, -1)
	}
	if p.real && imag(lambda) < 0 { // a wide disc of zeros can reach across the axis
		lambda = cmplx.Conj(lambda)
		dense.Conj(w.Left)
		dense.Conj(w.U)
		dense.Conj(w.Z)
	}
	return w, lambda
}
