package radius

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/matpoly"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/solver/analytic"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A polynomial is a group of columns Σ λⁱ·coefs[i], in which coefs[i] is perturbed by weights[i]·Δᵢ.
type polynomial struct {
	coefs   []*dense.Complex
	weights []float64
}

// polynomialRadius returns the radius of the matrix [groups[0](λ), groups[1](λ), …]
// over the Riemann sphere. The first group is square. Delta has a block for every coefficient, in order.
func (s *search) polynomialRadius(groups ...polynomial) (Result, error) {
	// The limit keeps every power of the scale finite.
	scale, isReal := matpoly.Frequency(groups[0].coefs, 900/len(groups[0].coefs)), true
	var coefs [][]*dense.Complex
	for _, g := range groups {
		isReal, coefs = isReal && dense.AllReal(g.coefs...), append(coefs, g.coefs)
	}
	near, far := polynomialFamilies(groups, scale)
	s.setScale(near.Unit, near.Size, groups[0].coefs[0].Rows)
	s.limitDefault(near.Budget())
	charts := s.sphere(near, far, scale, isReal, s.roots(groups[0], scale))
	if pencil.Graded(coefs...) { // f depends on |λ| alone
		for _, c := range charts {
			c.problem.Region = optimize.Rect{Max: 1}
		}
	}
	var best candidate
	s.scout(charts, &best)
	s.cover(charts, &best, whole)

	w, lambda := best.witness(isReal)
	w.Z = withFixedBlocks(w.Z, groups)
	return s.rankOneResult(w, lambda), s.err
}

// polynomialFamilies returns the family in z = λ/scale, and the one in z = scale/λ with the coefficients reversed.
func polynomialFamilies(groups []polynomial, scale float64) (near, far *analytic.Family) {
	var (
		blocks                  []analytic.Block
		nearAnchors, farAnchors []complex128
		col                     int
	)
	degrees := make(map[int]int) // by first column
	for _, g := range groups {
		for i, c := range g.coefs {
			blocks = append(blocks, analytic.Block{Factor: analytic.Factor{Power: i}, Col: col, W: c, Weight: g.weights[i], Gain: math.Pow(scale, float64(i))})
		}
		degrees[col] = len(g.coefs) - 1
		// At z = 0 only one coefficient is left, and its weight may be zero.
		if g.weights[0] == 0 {
			nearAnchors = []complex128{0}
		}
		if g.weights[degrees[col]] == 0 {
			farAnchors = []complex128{0}
		}
		col += g.coefs[0].Cols
	}
	near = analytic.New(blocks, nil)
	far = near.Refactor(func(b analytic.Block) analytic.Factor { return analytic.Factor{Power: degrees[b.Col] - b.Power} })
	near.Anchors, far.Anchors = nearAnchors, farAnchors
	return near, far
}

// roots estimates the λ at which p loses rank, as starts for the search, unless that costs too much.
func (s *search) roots(p polynomial, scale float64) []complex128 {
	if p.coefs[0].Rows*(len(p.coefs)-1) > 500 || s.over() {
		return nil
	}
	return matpoly.Roots(s.ctx, p.coefs, scale)
}

// withFixedBlocks spreads z, which has entries for the perturbed blocks only, over all blocks.
func withFixedBlocks(z []complex128, groups []polynomial) []complex128 {
	var all []complex128
	for _, g := range groups {
		for i, c := range g.coefs {
			block := make([]complex128, c.Cols)
			if g.weights[i] > 0 {
				z = z[copy(block, z):]
			}
			all = append(all, block...)
		}
	}
	return all
}
