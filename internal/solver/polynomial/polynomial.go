// Package polynomial searches the Riemann sphere for the least weighted singular value of a matrix polynomial.
package polynomial

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/matpoly"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/analytic"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A Group is the columns Σ λⁱ·Coefs[i], in which Coefs[i] is perturbed by Weights[i]·Δᵢ.
type Group struct {
	Coefs   []*dense.Complex
	Weights []float64
}

// Radius returns the radius of the matrix [groups[0](λ), groups[1](λ), …] over the region of s.
// The first group is square. Delta has a block for every coefficient, in order.
func Radius(s *search.Search, groups ...Group) search.Result {
	// The limit keeps every power of the scale finite.
	scale, isReal := matpoly.Frequency(groups[0].Coefs, 900/len(groups[0].Coefs)), true
	var (
		coefs   [][]*dense.Complex
		widths  []int
		weights []float64
	)
	for _, g := range groups {
		isReal, coefs = isReal && dense.AllReal(g.Coefs...), append(coefs, g.Coefs)
		widths, weights = append(widths, slices.Repeat([]int{g.Coefs[0].Cols}, len(g.Coefs))...), append(weights, g.Weights...)
	}
	near, far := families(groups, scale)
	s.SetScale(near.Unit, near.Size, groups[0].Coefs[0].Rows)
	s.LimitDefault(near.Budget())
	charts := analytic.Sphere(s.Context(), near, far, scale, isReal, roots(s, groups[0], scale))
	if pencil.Graded(coefs...) { // f depends on |λ| alone, and the positive axis meets every modulus that a region does
		for _, c := range charts {
			c.Problem.Region = optimize.Rect{Max: 1}
		}
	}
	s.Scout(charts...)
	s.Cover(search.Everything, charts...)

	w, lambda := analytic.Finish(s, s.FoundOr(charts[0]))
	w.Z = analytic.Spread(w.Z, widths, weights)
	return s.Result(w, lambda)
}

// families returns the family in z = λ/scale, and the one in z = scale/λ with the coefficients reversed.
func families(groups []Group, scale float64) (near, far *analytic.Family) {
	var (
		blocks                    []analytic.Block
		nearIsolated, farIsolated []complex128
		col                       int
	)
	for _, g := range groups {
		for i, c := range g.Coefs {
			blocks = append(blocks, analytic.Block{Power: i, Col: col, W: c, Weight: g.Weights[i], Gain: math.Pow(scale, float64(i))})
		}
		// At z = 0 only one coefficient is left, and its weight may be zero.
		if g.Weights[0] == 0 {
			nearIsolated = []complex128{0}
		}
		if g.Weights[len(g.Coefs)-1] == 0 {
			farIsolated = []complex128{0}
		}
		col += g.Coefs[0].Cols
	}
	near = analytic.New(blocks, nil)
	far = near.Reversed()
	near.Isolated, far.Isolated = nearIsolated, farIsolated
	return near, far
}

// roots estimates the λ at which p loses rank, as starts for the search, unless that costs too much.
func roots(s *search.Search, p Group, scale float64) []complex128 {
	if p.Coefs[0].Rows*(len(p.Coefs)-1) > 500 || s.Over() {
		return nil
	}
	return matpoly.Roots(s.Context(), p.Coefs, scale)
}
