package schedule

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/multilinear"
)

// polish takes the best point to a local minimum. The radius has a kink at each node, so it descends in one cell at a time.
func (p *solver) polish() {
	for before := math.Inf(1); p.best.Value < before*(1-1e-9) && p.s.Threshold() == 0; {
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
// Steps are shares of the cell's sides.
func (p *solver) descend(lo, hi []float64) {
	const mostSteps = 100
	d, gradient := len(lo), p.gradient(lo, hi)
	square := func(at sample) float64 { return math.Pow(at.Value/p.s.Unit(), 2) }
	// The first step is Newton's for a radius that falls to 0.
	hessian := dense.New[float64](d, d).AddDiagonal(dense.Dot(gradient, gradient) / (2 * square(p.best)))
	for range mostSteps {
		from, down, up := p.best, make([]float64, d), make([]float64, d)
		for k, x := range from.point {
			down[k], up[k] = (lo[k]-x)/(hi[k]-lo[k]), (hi[k]-x)/(hi[k]-lo[k])
		}
		step := multilinear.Minimize(hessian, gradient, down, up)
		for p.best.Value == from.Value {
			// Rounding hides a smaller gain.
			gain := -dense.Dot(gradient, step)
			if !(gain > 1e-13*square(from)+dense.Eps*from.Value/p.s.Unit()/8) || !p.s.Continue() {
				return
			}
			point := make([]float64, d)
			for k, x := range from.point {
				if point[k] = min(max(x+step[k]*(hi[k]-lo[k]), lo[k]), hi[k]); step[k] == down[k] {
					point[k] = lo[k]
				} else if step[k] == up[k] {
					point[k] = hi[k]
				}
			}
			p.s.Spend(1)
			if trial := p.radius(point); !p.offer(trial) { // to the least point of the parabola through both
				dense.Scale(step, max(gain/(square(trial)-square(from)+gain)/2, 0.01))
			}
		}
		change := gradient
		gradient = p.gradient(lo, hi)
		dense.Scale(change, -1)
		dense.Axpy(change, 1, gradient)
		if image, curvature := hessian.MulVec(step), dense.Dot(change, step); curvature > 0 {
			hessian.AddOuter(-1/dense.Dot(image, step), image, image).AddOuter(1/curvature, change, change)
		} else {
			hessian.Scale(0.25)
		}
	}
}

// gradient returns that of the squared radius at the best point. Its witness is Δ = −y·yᴴ·W, so a
// change ∂W adds −2·Re trace(Δᴴ·∂W) to ‖yᴴW‖².
func (p *solver) gradient(lo, hi []float64) []float64 {
	gradient, delta := make([]float64, len(lo)), input.Copy(p.best.Delta).Scale(1/p.s.Unit())
	for k := range gradient {
		point := slices.Clone(p.best.point)
		point[k] = hi[k]
		change := p.at(point)
		point[k] = lo[k]
		gradient[k] = -2 * real(dense.Dot(delta.Data, change.AddScaled(-1, p.at(point)).Data))
	}
	return gradient
}
