package bernstein

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A hull is the linear program
//
//	minimise Σ wᵢ·cost[i]   over w ≥ 0 with Σ wᵢ = 1 and Σ wᵢ·values[i] = 0 for each patch.
//
// The weights of a common zero are feasible, so the minimum bounds the cost there. The dual
// simplex method only proposes multipliers. The bound is that of [hull.check], which holds for any.
type hull struct {
	cost    []float64
	patches []patch

	// The tableau has a row for each equation and then one of reduced costs. It has a column
	// for each weight, then one for each patch, which starts as a unit vector, and then the right side.
	tableau [][]float64
	basis   []int // the column of each equation
	pivots  int

	bound   float64
	mu      []float64   // the multipliers that gave the bound
	margins [][]float64 // for each patch, what may be wrong with each value
	scratch []float64
}

// nearlyParallel is the relative difference below which patches are not told apart. Two polynomials
// that share a zero but for the rounding of the data thus keep their box, and it is tried for a witness.
const nearlyParallel = 0x1p-34

// solveHull bounds the cost, and stops early once the bound reaches enough.
func solveHull(cost []float64, patches []patch, enough float64) *hull {
	h := newHull(cost, patches)
	h.pivot(0, floats.MinIdx(cost))
	maxPivots := 8 * len(h.basis) // a few for each equation are the rule
	for h.pivots < maxPivots {
		row, excess := h.leaving()
		if row < 0 || h.bound >= enough {
			break
		}
		column := h.entering(row, excess)
		if column < 0 { // infeasible, so this row leads to any bound at all
			h.check(floats.AddScaledTo(make([]float64, len(patches)), h.multipliers(len(h.basis)), -2*enough/excess, h.multipliers(row)))
			break
		}
		h.pivot(row, column)
		h.check(h.multipliers(len(h.basis)))
	}
	return h
}

func newHull(cost []float64, patches []patch) *hull {
	n, width := len(cost), len(cost)+len(patches)+1
	h := &hull{cost: cost, patches: patches, basis: make([]int, len(patches)+1), bound: floats.Min(cost)}
	h.mu, h.scratch = make([]float64, len(patches)), make([]float64, n)
	h.tableau = slices.Collect(slices.Chunk(make([]float64, (len(patches)+2)*width), width))
	floats.AddConst(1, h.tableau[0][:n])
	h.tableau[0][width-1] = 1
	for k, p := range patches {
		copy(h.tableau[k+1], p.values)
		h.tableau[k+1][n+k], h.basis[k+1] = 1, n+k
		h.margins = append(h.margins, make([]float64, n))
		for i, v := range p.values {
			h.margins[k][i] = p.uncertainty(i) + nearlyParallel*math.Abs(v)
		}
	}
	copy(h.tableau[len(patches)+1], cost)
	return h
}

func (h *hull) multipliers(row int) []float64 { return h.tableau[row][len(h.cost):][:len(h.patches)] }

func (h *hull) rightSide(row int) float64 { return h.tableau[row][len(h.cost)+len(h.patches)] }

// leaving returns a row whose equation is not met yet, or else the one with the most negative weight, or −1.
func (h *hull) leaving() (row int, excess float64) {
	row, excess = -1, -dense.Eps
	for r, column := range h.basis {
		switch side := h.rightSide(r); {
		case column >= len(h.cost) && side != 0:
			return r, side
		case side < excess:
			row, excess = r, side
		}
	}
	return row, excess
}

// entering returns the column that keeps every reduced cost non-negative, or −1.
func (h *hull) entering(row int, excess float64) int {
	column, least, sign := -1, math.Inf(1), math.Copysign(1, excess)
	for j, reduced := range h.tableau[len(h.basis)][:len(h.cost)] {
		if slope := sign * h.tableau[row][j]; slope > 0 && reduced < least*slope && j != h.basis[row] {
			column, least = j, reduced/slope
		}
	}
	return column
}

func (h *hull) pivot(row, column int) {
	h.pivots++
	floats.Scale(1/h.tableau[row][column], h.tableau[row])
	h.tableau[row][column], h.basis[row] = 1, column
	for r, other := range h.tableau {
		if r != row {
			floats.AddScaled(other, -other[column], h.tableau[row])
		}
	}
}

// check raises the bound to the least coefficient of cost + Σ μ·patch, less its error.
// That polynomial equals the cost at a common zero.
func (h *hull) check(mu []float64) {
	copy(h.scratch, h.cost)
	for k, p := range h.patches {
		floats.AddScaled(h.scratch, mu[k], p.values)
		floats.AddScaled(h.scratch, -math.Abs(mu[k]), h.margins[k])
	}
	least := math.Inf(1)
	for _, v := range h.scratch {
		if !(v > h.bound) { // or NaN
			return
		}
		if v < least {
			least = v
		}
	}
	h.bound = least
	copy(h.mu, mu)
}

// constraints returns the coefficients of Σ μ·patch.
func (h *hull) constraints() []float64 {
	clear(h.scratch)
	for k, p := range h.patches {
		floats.AddScaled(h.scratch, h.mu[k], p.values)
	}
	return h.scratch
}

// minimizer returns where in the unit box the weights put the least cost.
func (h *hull) minimizer(g grid) []float64 {
	x := make([]float64, len(g))
	for axis, degree := range g {
		for row, column := range h.basis {
			if column < len(h.cost) {
				x[axis] += h.rightSide(row) * float64(g.index(column, axis)) / float64(degree)
			}
		}
		if !(0 <= x[axis] && x[axis] <= 1) {
			x[axis] = 0.5
		}
	}
	return x
}
