package convex

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Neighborhood is the set of the unit vectors within a distance, its level, of a cone.
// It is not convex in general. At level 1 it is the whole sphere.
type Neighborhood struct {
	cone  Cone
	level float64
	ray   []float64 // a unit vector of the cone; nil if there is none
}

// NewNeighborhood returns the unit vectors within the given distance of c.
func NewNeighborhood(c Cone, level float64) Neighborhood {
	if round, ok := c.(Circular); ok && level < 1 {
		// A circular cone grows into another, for which tighter bounds hold.
		if sin, cos := math.Sincos(round.angle() + math.Asin(level)); cos >= 0 {
			c, level = Circular{round.Axis, cos, sin}, 0
		}
	}
	return Neighborhood{c, level, anyRay(c)}
}

// Level returns the distance from its cone that n allows. A circular cone has grown instead.
func (n Neighborhood) Level() float64 { return n.level }

// MeetsEveryLine reports whether n is sure to hold w or −w for every unit w.
func (n Neighborhood) MeetsEveryLine() bool {
	if round, ok := n.cone.(Circular); ok && (n.level > 0 || round.Cos == 0) { // too wide to have grown into another
		return true
	}
	return n.level == 1 || n.cone.Dim() == 1 && !n.Empty()
}

// Empty reports whether n has no vector.
func (n Neighborhood) Empty() bool { return n.ray == nil && n.level < 1 }

// Nearest returns a vector of n, which must not be empty. It is the one nearest
// in direction to x if x makes an acute angle with the cone.
func (n Neighborhood) Nearest(x []float64) []float64 {
	x = slices.Clone(x)
	if dense.Normalize(x) == 0 {
		x[0] = 1
	}
	if n.level == 1 {
		return x
	}
	ray := Ray(n.cone, x)
	if ray == nil {
		ray = n.ray
	}
	side := reject([][]float64{ray}, x)
	sin := dense.Normalize(side)
	switch {
	case sin <= n.level && floats.Dot(ray, x) > 0:
		return x
	case sin <= dependent:
		return slices.Clone(ray)
	}
	return combine(math.Sqrt((1-n.level)*(1+n.level)), ray, n.level, side)
}

// NearestLine returns the vector of n whose line passes nearest to x.
func (n Neighborhood) NearestLine(x []float64) []float64 {
	ahead, behind := n.Nearest(x), n.Nearest(scaled(-1, x))
	if dense.Norm(reject([][]float64{behind}, x)) < dense.Norm(reject([][]float64{ahead}, x)) {
		return behind
	}
	return ahead
}

// An Objective returns its value at the unit vector w, which is not negative, and its gradient along the sphere.
type Objective func(w []float64) (value float64, gradient []float64)

// Descend returns a local minimiser of f on n, and the value and gradient there.
// It starts from w in n and stops once a step gains less than the share tol of the value.
// The method is projected gradient descent with the step of Barzilai and Borwein.
func (n Neighborhood) Descend(f Objective, w []float64, tol float64) (_ []float64, value float64, gradient []float64) {
	const (
		maxSteps    = 400
		longestMove = 0.5
		flat        = 1e-150 // a slope whose square would underflow
		patience    = 3      // steps in a row that must gain little, as long and short ones alternate
	)
	value, gradient = f(w)
	step := math.Inf(1)
	for i, idle := 0, 0; i < maxSteps && idle < patience; i++ {
		slope := dense.Norm(gradient)
		if !(slope > flat) {
			break
		}
		step = min(step, longestMove/slope)
		next := n.Nearest(combine(1, w, -step, gradient))
		move := difference(next, w)
		length := dense.Norm(move)
		if length <= rounding {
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
