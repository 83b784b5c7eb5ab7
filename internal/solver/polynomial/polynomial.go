// Package polynomial searches the Riemann sphere for the least
//
//	f(λ) = σmin[P(λ)/√s(λ), Q(λ)/√t(λ)],
//
// where P is a square matrix polynomial, and s and t are the sums of |λ|²ⁱ with the squared weights of the coefficients.
// Values and witnesses come from package family, and so does the bound of last resort.
package polynomial

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/descriptor"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
)

// Radius returns the radius of the matrix [p(λ), q(λ)] over the region of s.
// Delta has a block for every coefficient, in order.
func Radius(s *search.Search, p, q Group) search.Result {
	if w, lambda, ok := asDescriptor(s, p, q); ok {
		return s.Result(w, lambda)
	}
	if b := fixedColumns(q); b.Cols >= b.Rows {
		rank, err := exact.Rank(s.Context(), b)
		if s.Fail(err); err == nil && rank == b.Rows { // no left vector is orthogonal to b
			s.Prove(s.Scope().Immune())
			return s.Result(search.RankOne{Value: math.Inf(1)}, 0)
		}
	}
	d := deflation{groups: []Group{p}}
	// Where infinity does not count but the modes next to it do, f must be continuous there.
	if modes := s.Region(); !modes.All() && modes.Inverted().Contains(0) && p.Weights[p.degree()] == 0 {
		if split := deflate(s.Context(), p, fixedColumns(q)); s.Context().Err() == nil {
			d = split
		}
	}
	var chart *search.Chart
	if d.angle == 0 {
		chart = searchSphere(s, p, q, d)
	} else if bound := s.Part(proof.Bound{}, func(part *search.Search) { chart = searchSphere(part, p, q, d) }); chart != nil {
		// The bound loses as much as the bases are off. If that leaves the bracket open, one that covers infinity too
		// may close it.
		if s.Prove(bound.Less(d.angle * family.Of(chart).Size * s.Unit())); !s.Over() && !s.Settled() {
			s.Aside(search.Side{}, func(side *search.Search) {
				searchSphere(side, p, q, deflation{groups: []Group{p}})
				s.Prove(side.Bound())
			})
		}
	}
	if chart == nil {
		return s.Result(search.RankOne{Value: math.Inf(1)}, 0)
	}
	w, lambda := family.Finish(s, preferInfinity(s, s.FoundOr(chart)))
	if w.Left != nil {
		w.Z = d.restore(spread(w.Z, append(d.groups, q)), len(p.Coefs))
	}
	return s.Result(w, lambda)
}

// asDescriptor returns the radius of a first-order system whose leading coefficient is fixed and regular.
// No Δ brings its modes to infinity, and f is the σmin of a pencil. It reports false for any other system.
func asDescriptor(s *search.Search, p, q Group) (w search.RankOne, lambda complex128, ok bool) {
	if p.degree() != 1 || p.Weights[1] > 0 || q.degree() > 0 {
		return w, 0, false
	}
	n, fixed := p.Coefs[0].Rows, fixedColumns(q)
	w0 := dense.Beside(p.Coefs[0], q.Coefs[0].ColRange(fixed.Cols, q.Coefs[0].Cols))
	w1 := dense.New[complex128](n, w0.Cols)
	w1.ColRange(0, n).AddScaled(-1, p.Coefs[1])
	weights := append(slices.Repeat(p.Weights[:1], n), slices.Repeat(q.Weights, w0.Cols-n)...)
	if w, lambda, ok = (descriptor.System{W0: w0, W1: w1, Fixed: fixed, Cols: descriptor.Diagonal(weights)}).Radius(s); ok {
		w.Z = spread(w.Z, []Group{p, q})
	}
	return w, lambda, ok
}

// fixedColumns returns the matrix of q if that is fixed, and otherwise no columns.
func fixedColumns(q Group) *dense.Complex {
	if q.fixed() {
		return q.Coefs[0]
	}
	return q.Coefs[0].ColRange(0, 0)
}

// spread lays z, which has entries for the perturbed coefficients only, over all of them.
func spread(z []complex128, groups []Group) []complex128 {
	var (
		widths  []int
		weights []float64
	)
	for _, g := range groups {
		widths, weights = append(widths, slices.Repeat([]int{g.Coefs[0].Cols}, len(g.Coefs))...), append(weights, g.Weights...)
	}
	return family.Spread(z, widths, weights)
}
