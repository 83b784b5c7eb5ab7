package schedule

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/bfgs"
	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// polish takes the best point to a local minimum. The radius has a kink at each node, so it descends in one cell at a time.
func (p *solver) polish() {
	for before := math.Inf(1); p.best.Value < before*(1-1e-9) && p.s.Threshold() == 0 && len(p.Axes) > 0; {
		before = p.best.Value
		var tried []int
		for below := range 1 << len(p.Axes) {
			if lo, hi, cell := p.cell(p.best.point, below); !slices.Contains(tried, cell) {
				tried = append(tried, cell)
				p.descend(lo, hi)
			}
		}
	}
}

// descend lowers the best point within a cell, by BFGS on the squared radius, which is smooth even where it is 0.
// The share of each side is sin²u, so that u is free.
func (p *solver) descend(lo, hi []float64) {
	const mostSteps, offEnd = 100, 0.001 // at an end the slope in u is 0, and no descent would begin
	var square bfgs.Function = func(u []float64) bfgs.Point {
		at, point := bfgs.Point{X: u, Gradient: make([]float64, len(u)), Value: math.Inf(1)}, slices.Clone(hi)
		if !p.s.Continue() {
			return at
		}
		for k := range u {
			if share := math.Pow(math.Sin(u[k]), 2); share < 1e-12 { // a descent to an end only nears it
				point[k] = lo[k]
			} else if share < 1-1e-12 {
				point[k] = lo[k] + share*(hi[k]-lo[k])
			}
		}
		p.s.Spend(1)
		found := p.radius(point)
		p.offer(found)
		// The witness is Δ = −y·yᴴ·W, so a change ∂W adds −2·Re trace(Δᴴ·∂W) to ‖yᴴW‖².
		delta := input.Copy(found.Delta).Scale(1 / p.s.Unit()).Data
		for k := range u {
			from, to := slices.Clone(point), slices.Clone(point)
			from[k], to[k] = lo[k], hi[k]
			at.Gradient[k] = -2 * math.Sin(2*u[k]) * real(dense.Dot(delta, p.at(to).AddScaled(-1, p.at(from)).Data))
		}
		at.Value = real(dense.Dot(delta, delta))
		return at
	}
	var start []float64
	for k, x := range p.best.point {
		start = append(start, math.Asin(math.Sqrt(min(max((x-lo[k])/(hi[k]-lo[k]), offEnd), 1-offEnd))))
	}
	// The first step is Newton's for a radius that falls to 0, but within the cell.
	first := square(start)
	slope := dense.Norm(first.Gradient)
	square.Minimize(start, min(2*first.Value/slope, 0.5)/slope, mostSteps, func(value float64) bool {
		return math.Sqrt(value) < p.s.Allowance()/4
	})
}
