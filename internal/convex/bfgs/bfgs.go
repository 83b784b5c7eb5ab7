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
	here, inverse := f(start), dense.Identity[float64](len(start)).Scale(scale)
	for step := 0; step < maxSteps && !done(here.Value); step++ {
		direction := inverse.MulVec(here.Gradient)
		dense.Scale(direction, -1)
		next, ok := f.lineSearch(here, direction)
		if !ok {
			break
		}
		updateInverse(inverse,
			floats.SubTo(direction, next.X, here.X), floats.SubTo(here.Gradient, next.Gradient, here.Gradient))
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

// updateInverse applies the BFGS formula for a step s that changed the gradient by y:
//
//	H −= (s·wᵀ + w·sᵀ)/(sᵀy),   w = H·y − s·(1 + yᵀHy/sᵀy)/2.
func updateInverse(inverse *dense.Real, s, y []float64) {
	w, curvature := inverse.MulVec(y), floats.Dot(s, y)
	floats.AddScaled(w, -(1+floats.Dot(y, w)/curvature)/2, s)
	inverse.AddOuter(-1/curvature, s, w).AddOuter(-1/curvature, w, s)
}
