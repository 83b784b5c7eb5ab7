package bernstein

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Minimum describes the least cost at a zero in a box.
type Minimum struct {
	Bound float64
	// Point is a guess at the minimiser, and Blur estimates for each axis what the width there takes off the bound.
	Point, Blur []float64
}

// Least bounds the cost base + slope·(t − lo) at the zeros, and stops early once the bound reaches enough.
// The caller allows for the rounding of the cost.
//
// The multipliers come from the simplex method on
//
//	minimise Σ wᵢ·cost[i]   over w ≥ 0 with Σ wᵢ = 1 and Σ wᵢ·values[i] = 0 for each polynomial.
//
// It begins with a costly slack in each equation, and only proposes: the bound holds for any multipliers.
func (c *Cell) Least(base float64, slope []float64, enough float64) Minimum {
	cost := []float64{base}
	for axis, degree := range c.grid {
		step, face := slope[axis]*(c.hi[axis]-c.lo[axis])/float64(degree), len(cost)
		for i := range face * degree {
			cost = append(cost, cost[i%face]+step*float64(1+i/face))
		}
	}
	// The basis has a column for each place, which is negative for a slack. The last row is that of Σ wᵢ = 1.
	last, entering := len(c.patches), floats.MinIdx(cost)
	basis, places := dense.Identity[float64](last+1), slices.Repeat([]int{-1}, last+1)
	prices := slices.Repeat([]float64{0x1p60 * (enough - cost[entering])}, last+1)
	column := func(i int) (a []float64) {
		for _, p := range c.patches {
			a = append(a, p.values[i])
		}
		return append(a, 1)
	}
	for k, p := range c.patches {
		basis.Set(k, k, -math.Copysign(floats.Norm(p.values, math.Inf(1)), p.values[entering]))
	}
	out := Minimum{Bound: cost[entering], Point: slices.Clone(c.lo)}
	sum, best, weights := make([]float64, len(cost)), cost, []float64(nil)
	for leaving, pivots := last, 0; leaving >= 0 && pivots < 12*(last+1) && out.Bound < enough; pivots++ {
		copy(basis.Col(leaving), column(entering))
		places[leaving], prices[leaving] = entering, cost[entering]
		inverse, err := dense.Inverse(context.Background(), basis)
		if err != nil {
			break
		}
		dual := inverse.MulVecH(prices)
		copy(sum, cost)
		for k, p := range c.patches {
			floats.AddScaled(sum, -dual[k], p.values)
		}
		entering, weights = floats.MinIdx(sum), inverse.Col(last)
		optimal, lagrangian := sum[entering] >= dual[last] || slices.Contains(places, entering), slices.Clone(sum)
		for k, p := range c.patches {
			floats.AddScaled(sum, -math.Abs(dual[k]), p.errors)
		}
		if least := floats.Min(sum); least >= out.Bound && !floats.HasNaN(sum) {
			out.Bound, best = least, lagrangian
		}
		leaving = -1
		step := math.Inf(1)
		for k, rate := range inverse.MulVec(column(entering)) {
			if rate > 0 && weights[k] < step*rate && !optimal {
				leaving, step = k, weights[k]/rate
			}
		}
	}
	out.Blur = c.curvature(best)
	for axis, degree := range c.grid {
		var x float64
		for k, w := range weights {
			x += w * float64(c.grid.index(max(places[k], 0), axis)) / float64(degree)
		}
		out.Point[axis] += min(max(x, 0), 1) * (c.hi[axis] - c.lo[axis])
	}
	return out
}
