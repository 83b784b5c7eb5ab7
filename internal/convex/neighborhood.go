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

// NearestLine returns the vector w of n whose line passes nearest to x, and the distance from x to that line.
func (n Neighborhood) NearestLine(x []float64) (w []float64, miss float64) {
	for _, side := range [][]float64{x, scaled(-1, x)} {
		v := n.Nearest(side)
		if distance := dense.Norm(reject([][]float64{v}, x)); w == nil || distance < miss {
			w, miss = v, distance
		}
	}
	return w, miss
}
