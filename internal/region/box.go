package region

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Bounds returns the lower left and upper right corners of a rectangle that holds r. They may be infinite.
func (r Region) Bounds() (lo, hi complex128) {
	left, reach := math.Inf(-1), math.Inf(1)
	for _, e := range r.edges {
		switch {
		case e.square == 0 && e.im == 0 && e.re > 0:
			left = max(left, -e.constant/e.re)
		case e.square < 0 && e.re == 0:
			reach = min(reach, math.Sqrt(e.constant)/math.Sqrt(-e.square)*(1+rounding))
		case e.square < 0: // a circle through 0
			left, reach = max(left, 0), min(reach, e.re/-e.square*(1+rounding))
		}
	}
	return complex(max(left, -reach), -reach), complex(reach, reach)
}

// Shadow returns a rectangle that holds the nearest point of r to each point of the given one.
func (r Region) Shadow(lo, hi complex128) (complex128, complex128) {
	// For a half-plane the clamping below is the projection.
	if straight := len(r.edges) == 1 && r.edges[0].square == 0 && r.edges[0].im == 0; len(r.edges) > 0 && !straight {
		mid := dense.Times(0.5, lo+hi)
		far := (cmplx.Abs(r.Project(mid)-mid) + cmplx.Abs(hi-mid)) * (1 + rounding)
		lo, hi = lo-complex(far, far), hi+complex(far, far)
	}
	return r.Clamp(lo), r.Clamp(hi)
}

// Clamp returns the point within Bounds that is nearest to z.
func (r Region) Clamp(z complex128) complex128 {
	lo, hi := r.Bounds()
	return complex(min(max(real(z), real(lo)), real(hi)), min(max(imag(z), imag(lo)), imag(hi)))
}

// Clip returns the vertices, anticlockwise, of a convex polygon in the rectangle that holds all of r
// that the rectangle does. It has none only if they do not meet. As the rectangle shrinks, the polygon
// comes within the square of its size of r, so a bound on it is tight to second order.
func (r Region) Clip(lo, hi complex128) []complex128 {
	hull := []complex128{lo, complex(real(hi), imag(lo)), hi, complex(real(lo), imag(hi))}
	for _, e := range r.edges {
		hull = Cut(hull, e.above(lo, hi))
	}
	return hull
}

// Cut returns the part of a convex polygon on which an affine function is not negative.
func Cut(polygon []complex128, affine func(complex128) float64) (kept []complex128) {
	for i, from := range polygon {
		to := polygon[(i+1)%len(polygon)]
		f, g := affine(from), affine(to)
		if !(f < 0) {
			kept = append(kept, from)
		}
		if f < 0 && g > 0 || f > 0 && g < 0 {
			kept = append(kept, from+dense.Times(f/(f-g), to-from))
		}
	}
	return kept
}

// Trim returns a rectangle that holds all of r that the given one does, and is no larger.
// The given one must be bounded. If it finds that nothing is left, lo is above and right of hi.
func (r Region) Trim(lo, hi complex128) (complex128, complex128) {
	return Around(r.Clip(r.Clamp(lo), r.Clamp(hi))...)
}

// Around returns the corners of the least rectangle that holds the points.
func Around(points ...complex128) (lo, hi complex128) {
	lo, hi = cmplx.Inf(), -cmplx.Inf()
	for _, z := range points {
		lo = complex(min(real(lo), real(z)), min(imag(lo), imag(z)))
		hi = complex(max(real(hi), real(z)), max(imag(hi), imag(z)))
	}
	return lo, hi
}
