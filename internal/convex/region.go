package convex

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A Region is the set of the unit vectors within a distance, its level, of a cone.
// It is not convex in general. At level 1 it is the whole sphere.
type Region struct {
	cone   Cone
	level  float64
	anchor []float64 // a unit vector of the cone; nil if there is none
}

// NewRegion returns the unit vectors within the given distance of c.
func NewRegion(c Cone, level float64) Region {
	if round, ok := c.(Circular); ok && level < 1 {
		// A circular cone grows into another, for which tighter bounds hold.
		if sin, cos := math.Sincos(round.angle() + math.Asin(level)); cos >= 0 {
			c, level = Circular{round.Axis, cos, sin}, 0
		}
	}
	return Region{c, level, anyRay(c)}
}

// Level returns the distance from the cone that r allows.
func (r Region) Level() float64 { return r.level }

// Empty reports whether r has no vector.
func (r Region) Empty() bool { return r.anchor == nil && r.level < 1 }

// Separator is [Separator] for the cone of r. Every w in r has z·w ≤ r.Level() for the result z.
func (r Region) Separator(x []float64) []float64 { return Separator(r.cone, x) }

// Nearest returns a vector of r, which must not be empty. It is the one nearest
// in direction to x if x makes an acute angle with the cone.
func (r Region) Nearest(x []float64) []float64 {
	x = slices.Clone(x)
	if Normalize(x) == 0 {
		x[0] = 1
	}
	if r.level == 1 {
		return x
	}
	ray := Ray(r.cone, x)
	if ray == nil {
		ray = r.anchor
	}
	side := reject([][]float64{ray}, x)
	sin := Normalize(side)
	switch {
	case sin <= r.level && floats.Dot(ray, x) > 0:
		return x
	case sin <= dependent:
		return slices.Clone(ray)
	}
	return combine(math.Sqrt((1-r.level)*(1+r.level)), ray, r.level, side)
}

// NearestLine returns the vector of r whose line passes nearest to x.
func (r Region) NearestLine(x []float64) []float64 {
	ahead, behind := r.Nearest(x), r.Nearest(scaled(-1, x))
	if Norm(reject([][]float64{behind}, x)) < Norm(reject([][]float64{ahead}, x)) {
		return behind
	}
	return ahead
}

// An Objective returns its value at the unit vector w, which is not negative, and its gradient along the sphere.
type Objective func(w []float64) (value float64, gradient []float64)

// Descend returns a local minimiser of f on r, and the value and gradient there.
// It starts from w in r and stops once a step gains less than the share tol of the value.
// The method is projected gradient descent with the step of Barzilai and Borwein.
func (r Region) Descend(f Objective, w []float64, tol float64) (_ []float64, value float64, gradient []float64) {
	const (
		maxSteps    = 400
		longestMove = 0.5
		patience    = 3 // steps in a row that must gain little, as long and short ones alternate
	)
	value, gradient = f(w)
	step := math.Inf(1)
	for i, idle := 0, 0; i < maxSteps && idle < patience; i++ {
		slope := Norm(gradient)
		if !(slope > 1e-150) {
			break
		}
		step = min(step, longestMove/slope)
		next := r.Nearest(combine(1, w, -step, gradient))
		move := difference(next, w)
		length := Norm(move)
		if length <= 4*eps {
			break
		}
		nextValue, nextGradient := f(next)
		if !(nextValue < value) {
			if -floats.Dot(gradient, move) <= eps*value {
				break
			}
			step /= 4
			continue
		}
		if idle++; value-nextValue > tol*value {
			idle = 0
		}
		if curvature := floats.Dot(move, difference(nextGradient, gradient)); curvature > 0 {
			step = length * length / curvature
		} else {
			step *= 4
		}
		w, value, gradient = next, nextValue, nextGradient
	}
	return w, value, gradient
}

// MaxRatio bounds from above the ratio Σ tᵢ·num[i] / Σ tᵢ·den[i], over the weights
// t ≥ 0 for which Σ tᵢ·cell[i] points into r. The numerators must not be negative.
// The bound is +Inf if the denominator can vanish, and 0 if the cell misses r.
// It gives up tightening the bound once that is below enough.
func (r Region) MaxRatio(cell Cell, num, den []float64, enough float64) float64 {
	bound := maxRatio(num, den, make([]float64, len(cell)))
	for _, x := range append(Cell{cell.Centre()}, cell...) {
		if bound < enough {
			break
		}
		if z := r.Separator(x); z != nil {
			// The mixture is no longer than Σ tᵢ, so in r it has Σ tᵢ·(z·cell[i] − level) ≤ 0.
			excess := Dots(cell, z)
			floats.AddConst(-r.level-4*eps, excess)
			bound = min(bound, maxRatio(num, den, excess))
		}
	}
	return bound
}

// maxRatio returns the largest t·num / t·den over t ≥ 0 with t·excess ≤ 0.
// It is attained on an edge of the simplex.
func maxRatio(num, den, excess []float64) float64 {
	bound := 0.0
	include := func(num, den float64) {
		if den > 0 {
			bound = max(bound, num/den)
		} else {
			bound = math.Inf(1)
		}
	}
	for i, inside := range excess {
		if inside > 0 {
			continue
		}
		include(num[i], den[i])
		for j, outside := range excess {
			if outside > 0 {
				include(outside*num[i]-inside*num[j], outside*den[i]-inside*den[j])
			}
		}
	}
	return bound
}
