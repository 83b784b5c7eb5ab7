package bfgs

import (
	"math"
	"testing"
)

func TestMinimize(t *testing.T) {
	for name, f := range map[string]Function{
		"curved valley": func(x []float64) Point {
			across, along := x[1]-x[0]*x[0], x[0]-1
			return Point{x, []float64{2*along - 4e4*across*x[0], 2e4 * across}, 1 + along*along + 1e4*across*across}
		},
		"kink": func(x []float64) Point {
			return Point{x, []float64{math.Copysign(1, x[0]-1), 2 * (x[1] - 1)}, 1 + math.Abs(x[0]-1) + (x[1]-1)*(x[1]-1)}
		},
	} {
		if got := f.Minimize([]float64{-1.3, 0.7}, 1, 1000, func(float64) bool { return false }); got.Value > 1+1e-12 {
			t.Errorf("%s: got %v, want the value 1 at (1, 1)", name, got)
		}
	}
}
