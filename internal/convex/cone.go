// Package convex is the geometry of closed convex cones: projections, angles,
// and proofs that a quadratic form is not negative near a cone.
//
// Vectors are assumed finite, of the right length and of moderate size.
// No function changes a vector that it is given, unless it says so.
package convex

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
)

const eps = dense.Eps

// rounding is the error of a few operations on unit vectors.
const rounding = 4 * eps

// A Cone is a closed convex cone with its vertex at the origin.
type Cone interface {
	Dim() int
	// Project returns the point of the cone nearest to x, in a new slice.
	Project(x []float64) []float64
}

// Dual returns {z : z·x ≥ 0 for every x in c}.
func Dual(c Cone) Cone {
	switch c := c.(type) {
	case Orthant:
		return c
	case Circular:
		return Circular{c.Axis, c.Sin, c.Cos}
	case Polyhedral:
		c.byNormals = !c.byNormals
		return c
	}
	return dual{c}
}

// dual is the dual of a cone, by Moreau's decomposition.
type dual struct{ Cone }

func (c dual) Project(x []float64) []float64 { return combine(1, x, 1, c.Cone.Project(scaled(-1, x))) }

// Distance returns the distance from x to c.
func Distance(c Cone, x []float64) float64 { return dense.Norm(difference(x, c.Project(x))) }

// AngleTo returns the least angle between x and a ray of c, or π/2 if that is less.
func AngleTo(c Cone, x []float64) float64 {
	p := c.Project(x)
	return math.Atan2(dense.Norm(difference(x, p)), dense.Norm(p))
}

// Ray returns the unit vector of c that makes the least angle with the unit
// vector x, or nil if none makes an acute one.
func Ray(c Cone, x []float64) []float64 {
	p := c.Project(x)
	size := dense.Normalize(p)
	if size > 0.5 {
		return p
	}
	// A short projection points in an inexact direction, perhaps out of the cone.
	if p = c.Project(p); size == 0 || dense.Normalize(p) < 0.5 {
		return nil
	}
	return p
}

// Rescaled returns the cone of the vectors of c with entry i times 2^exponents[i].
// It is nil for a cone that is not polyhedral, since no projection on the result is known.
func Rescaled(c Cone, exponents []int) Cone {
	p, ok := asPolyhedral(c)
	if !ok {
		return nil
	}
	sign := 1
	if p.byNormals {
		sign = -1
	}
	var rows [][]float64
	for _, row := range p.rows {
		rows = append(rows, units.Direction(row, exponents, sign))
	}
	return NewPolyhedral(rows, p.byNormals)
}
