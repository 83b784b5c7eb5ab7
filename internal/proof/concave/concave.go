// Package concave bounds f(λ) = σmin[A − λI, B] on a cell from its values at the corners.
//
// f(λ)² − |λ|² is a minimum of affine functions, hence concave. So at a mean λ = Σ wᵢvᵢ of corners,
//
//	f(λ)² ≥ Σ wᵢ·f(vᵢ)² − Σ wᵢ·|vᵢ − λ|².
//
// Corners are listed anticlockwise, and the first side has the length called width.
package concave

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Rectangle returns a lower bound of f on a rectangle, from lower bounds at its corners.
func Rectangle(corners [4]float64, width, height float64) float64 {
	// Either diagonal gives a bound. The one with the larger sum gives the better, and the other is its mirror image.
	f := corners
	rising, falling := f[0]*f[0]+f[2]*f[2], f[1]*f[1]+f[3]*f[3]
	if 2*max(rising, falling) <= width*width+height*height { // nothing is left at the centre
		return 0
	}
	if rising < falling {
		corners = [4]float64{f[1], f[0], f[3], f[2]}
	}
	return Polygon([]complex128{0, complex(width, 0), complex(width, height), complex(0, height)}, corners[:])
}

// Polygon returns a lower bound of f on a convex polygon, from lower bounds at its vertices.
func Polygon(vertices []complex128, values []float64) float64 {
	least, last := math.Inf(1), len(vertices)-1
	for i := 1; i < max(last, 2); i++ {
		j, k := min(i, last), min(i+1, last)
		least = min(least, triangleMin([3]complex128{vertices[0], vertices[j], vertices[k]},
			[3]float64{values[0], values[j], values[k]}))
	}
	return math.Sqrt(max(least, 0))
}

// triangleMin bounds Σ wᵢ·fᵢ² − Σᵢ<ⱼ wᵢ·wⱼ·|vᵢ − vⱼ|² over the means w. That is convex, so its tangent plane
// at any w is a bound, however thin the triangle. The best of the edges' minimisers and the stationary point makes it tight.
func triangleMin(v [3]complex128, f [3]float64) float64 {
	var g, opposite [3]float64
	for i := range v {
		g[i], opposite[i] = f[i]*f[i], dense.Abs2(v[(i+1)%3]-v[(i+2)%3])
	}
	tangent := func(w [3]float64) float64 {
		var spread float64
		least := math.Inf(1)
		for i := range w {
			j, k := (i+1)%3, (i+2)%3
			spread, least = spread+w[j]*w[k]*opposite[i], min(least, g[i]-w[j]*opposite[k]-w[k]*opposite[j])
		}
		return least + spread
	}
	best := math.Inf(-1)
	for i := range v {
		var w [3]float64
		j, k := (i+1)%3, (i+2)%3
		w[k], _ = edgeMin(g[j], g[k], opposite[i])
		w[j] = 1 - w[k]
		best = max(best, tangent(w))
	}
	a, b := opposite[2], opposite[1]
	c, p, q := (a+b-opposite[0])/2, (a+g[0]-g[1])/2, (b+g[0]-g[2])/2
	if s, t := (p*b-q*c)/(a*b-c*c), (q*a-p*c)/(a*b-c*c); s >= 0 && t >= 0 && s+t <= 1 {
		best = max(best, tangent([3]float64{1 - s - t, s, t}))
	}
	cancellation := 8 * dense.Eps * (max(g[0], g[1], g[2]) + a + b)
	return best - cancellation
}

// edgeMin minimises (1−s)·g0 + s·g1 − s(1−s)·ll over 0 ≤ s ≤ 1.
func edgeMin(g0, g1, ll float64) (s, least float64) {
	switch {
	case g1-g0 >= ll:
		return 0, g0
	case g0-g1 >= ll:
		return 1, g1
	}
	s = (1 - (g1-g0)/ll) / 2
	return s, g0 - s*s*ll
}

// CornersNeeded estimates how many points the concavity bound would need to
// raise f above level on a cell, were f as large everywhere as at the corners.
func CornersNeeded(corners []float64, width, height, level float64) float64 {
	spacing := math.Sqrt(2 * max(dense.Dot(corners, corners)/float64(len(corners))-level*level, 0))
	return max(width/spacing, 1) * max(height/spacing, 1)
}
