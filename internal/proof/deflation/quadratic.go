package deflation

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A quadratic is one + 2·(x·X + y·Y) + xx·X² + 2·xy·X·Y + yy·Y² at the point X + iY.
type quadratic struct{ one, x, y, xx, xy, yy float64 }

// newQuadratic returns ‖c₀ + X·c₁ + Y·c₂‖² for the rows of c, less what rounding can add to it.
func newQuadratic(c *dense.Real) quadratic {
	g := dense.Mul(c, c.H())
	kept := 1 - float64(4*c.Cols+16)*dense.Eps
	return quadratic{kept * g.At(0, 0), g.At(0, 1), g.At(0, 2), kept * g.At(1, 1), g.At(1, 2), kept * g.At(2, 2)}
}

// along returns the value at z, and the a and b with which it changes by 2·a·t + b·t² at z + t·step.
func (q quadratic) along(z, step complex128) (value, a, b float64) {
	form := func(u, v complex128) float64 {
		return real(u)*(q.xx*real(v)+q.xy*imag(v)) + imag(u)*(q.xy*real(v)+q.yy*imag(v))
	}
	return q.one + 2*(q.x*real(z)+q.y*imag(z)) + form(z, z), q.x*real(step) + q.y*imag(step) + form(z, step), form(step, step)
}

// least returns the minimum over the convex hull of the points, and where it is.
func (q quadratic) least(points []complex128) (least float64, at complex128) {
	least = math.Inf(1)
	for i, from := range points {
		for _, to := range points[i:] {
			z := from
			if _, a, b := q.along(from, to-from); 0 < -a && -a < b {
				z += dense.Times(-a/b, to-from)
			}
			if value, _, _ := q.along(z, 0); !(value >= least) {
				if least, at = value, z; math.IsNaN(value) {
					return 0, 0
				}
			}
		}
	}
	det := q.xx*q.yy - q.xy*q.xy
	if !(det > 0 && q.xx > 0) { // there is no minimum inside
		return least, at
	}
	// A convex function is above its tangent plane, which falls towards some point only if the minimum is inside.
	var fall float64
	for _, z := range points {
		_, a, _ := q.along(at, z-at)
		fall = min(fall, 2*a)
	}
	centre := complex((q.xy*q.y-q.yy*q.x)/det, (q.xy*q.x-q.xx*q.y)/det)
	if lowest, _, _ := q.along(centre, 0); lowest > least+fall {
		return lowest, centre
	}
	return least + fall, at
}
