// Package bfgs finds local minima of a function of many variables.
//
// With the weak Wolfe conditions it converges at kinks too, if slowly.
// gonum's line searches ask for the strong conditions, which a kink cannot meet.
package bfgs

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Point is an argument with the value there, which is not negative, and the gradient.
type Point struct {
	X, Gradient []float64
	Value       float64
}

// A Function evaluates at x, which it may keep.
type Function func(x []float64) Point

// Minimize descends from start until no step gains more than rounding, or done accepts a value.
// The inverse Hessian begins as scale times the identity.
func (f Function) Minimize(start []float64, scale float64, maxSteps int, done func(value float64) bool) Point {
	dim, here := len(start), f(start)
	inverse, direction := make([]float64, dim*dim), make([]float64, dim)
	for i := range dim {
		inverse[i*dim+i] = scale
	}
	for step := 0; step < maxSteps && !done(here.Value); step++ {
		for i := range direction {
			direction[i] = -floats.Dot(inverse[i*dim:][:dim], here.Gradient)
		}
		next, ok := f.lineSearch(here, direction)
		if !ok {
			break
		}
		updateInverse(inverse, floats.SubTo(direction, next.X, here.X), floats.SubTo(here.Gradient, next.Gradient, here.Gradient))
		here = next
	}
	return here
}

// lineSearch returns a point that meets the weak Wolfe conditions, or else from and false.
func (f Function) lineSearch(from Point, direction []float64) (Point, bool) {
	const maxTrials, decrease, curvature = 50, 1e-4, 0.1 // the usual constants of the two conditions
	slope := floats.Dot(from.Gradient, direction)
	lo, hi, t := 0.0, math.Inf(1), 1.0
	for try := 0; try < maxTrials && -slope*t > dense.Eps*from.Value; try++ {
		next := f(floats.AddScaledTo(make([]float64, len(direction)), from.X, t, direction))
		switch {
		case !(next.Value <= from.Value+decrease*t*slope):
			hi = t
		case floats.Dot(next.Gradient, direction) < curvature*slope:
			lo = t
		default:
			return next, true
		}
		t = min(2*t, (lo+hi)/2)
	}
	return from, false
}

// updateInverse applies the BFGS formula for a step s that changed the gradient by y.
func updateInverse(inverse, s, y []float64) {
	dim, curvature := len(s), floats.Dot(s, y)
	hy := make([]float64, dim)
	for i := range hy {
		hy[i] = floats.Dot(inverse[i*dim:][:dim], y)
	}
	half := (1 + floats.Dot(y, hy)/curvature) / 2
	for i := range hy {
		hy[i] = (half*s[i] - hy[i]) / curvature
	}
	for i := range hy {
		floats.AddScaled(inverse[i*dim:][:dim], s[i], hy)
		floats.AddScaled(inverse[i*dim:][:dim], hy[i], s)
	}
}
