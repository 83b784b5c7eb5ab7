package pencil

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// f(λ)² − |λ|² is a minimum of affine functions, hence concave. So at a mean
// λ = Σ wᵢvᵢ of corners, f(λ)² ≥ Σ wᵢ·f(vᵢ)² − Σ wᵢ·|vᵢ − λ|². Corners are
// listed anticlockwise, and the first side has the length called width.

// RectangleBound returns a lower bound of f on a rectangle, from lower bounds at its corners.
func RectangleBound(corners [4]float64, width, height float64) float64 {
	g := squares(corners)
	// Either diagonal gives a bound. The one with the larger sum gives the better.
	return splitBound(g, width*width, height*height, g[0]+g[2] >= g[1]+g[3])
}

// SectorBound returns a lower bound of f on the part of an annulus with radii
// inner and outer that spans the given angle. The first side runs outwards.
func SectorBound(corners [4]float64, inner, outer, angle float64) float64 {
	if angle > math.Pi {
		return 0
	}
	// Bilinear weights sweep the trapezoid of the corners, with a spread no more
	// than in a rectangle as high as the outer chord, and bilinear interpolation
	// is above that on the poorer diagonal. The sector is within the sagitta of
	// the trapezoid, and f has slope at most 1.
	g, chord, bulge := squares(corners), 2*outer*math.Sin(angle/2), math.Sin(angle/4)
	onTrapezoid := splitBound(g, (outer-inner)*(outer-inner), chord*chord, g[0]+g[2] < g[1]+g[3])
	return max(onTrapezoid-2*outer*bulge*bulge, 0)
}

func squares(f [4]float64) [4]float64 {
	return [4]float64{f[0] * f[0], f[1] * f[1], f[2] * f[2], f[3] * f[3]}
}

// splitBound cuts a rectangle with squared sides ww and hh into two triangles,
// along the diagonal through corner 0 if rising is set.
func splitBound(g [4]float64, ww, hh float64, rising bool) float64 {
	var least float64
	if rising {
		least = min(triangleMin(g[1], g[0], g[2], ww, hh), triangleMin(g[3], g[2], g[0], ww, hh))
	} else {
		least = min(triangleMin(g[0], g[1], g[3], ww, hh), triangleMin(g[2], g[3], g[1], ww, hh))
	}
	cancellation := 4 * dense.Eps * (max(g[0], g[1], g[2], g[3]) + ww + hh)
	return math.Sqrt(max(least-cancellation, 0))
}

// triangleMin minimises the bound on a right triangle with the value g at the
// right angle, and gw and gh at the ends of its legs. The legs separate unless
// the minimum is on the hypotenuse.
func triangleMin(g, gw, gh, ww, hh float64) float64 {
	s, alongWidth := edgeMin(g, gw, ww)
	t, alongHeight := edgeMin(g, gh, hh)
	if s+t <= 1 {
		return alongWidth + alongHeight - g
	}
	_, least := edgeMin(gw, gh, ww+hh)
	return least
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
func CornersNeeded(corners [4]float64, width, height, level float64) float64 {
	g := squares(corners)
	spacing := math.Sqrt(2 * max((g[0]+g[1]+g[2]+g[3])/4-level*level, 0))
	return max(width/spacing, 1) * max(height/spacing, 1)
}
