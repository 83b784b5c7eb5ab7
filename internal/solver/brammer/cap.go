package brammer

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/convex"
)

// inCap reports whether z·v > level·‖v‖ throughout the ellipsoid.
func (h *hazard) inCap(e ellipsoid, z []float64) bool {
	level := h.region.Level()
	radii := floats.ScaleTo(make([]float64, len(z)), math.Abs(e.size), h.radii)
	f := capFit{level * level, convex.Dots(h.axes, e.centre), convex.Dots(h.axes, z), radii}
	lowest := floats.MulTo(make([]float64, len(z)), f.z, radii)
	height, width := floats.Dot(e.centre, z), convex.Normalize(lowest)
	if height <= width || level == 0 {
		return height > width
	}
	// Most ellipsoids are settled by a ball around them, or by their lowest point along z.
	if height-width > level*(convex.Norm(e.centre)+radii[0]) {
		return true
	}
	floats.Mul(lowest, radii)
	if height-width <= level*floats.Distance(f.centre, lowest, 2) {
		return false
	}
	// The margin is concave in the multiplier, so a golden-section search finds a positive one if any is.
	const golden = 0.6180339887498949
	lo, hi := 2*math.Log(max(level*radii[1], 1e-150)), 2*math.Log(height)
	x := lo + golden*(hi-lo)
	best := f.margin(math.Exp(x))
	for best <= 0 && hi-lo > 1e-7 {
		next := x + (1-golden)*(hi-x)
		if x-lo > hi-x {
			next = x - (1-golden)*(x-lo)
		}
		margin := f.margin(math.Exp(next))
		if margin > best || margin == best && next > x {
			x, next, best = next, x, margin
		}
		if next < x {
			lo = next
		} else {
			hi = next
		}
	}
	return best > 0
}

// capFit is an ellipsoid and a cap, in the axes of the ellipsoid.
type capFit struct {
	levelSquared     float64
	centre, z, radii []float64
}

// margin returns, less its rounding error, the least value over all v of
//
//	(z·v)² − level²·‖v‖² − μ·(1 − ‖(v − centre)/radii‖²).
//
// By the S-lemma it is positive for some μ just when the ellipsoid lies in the cap or its negative.
func (f capFit) margin(mu float64) float64 {
	// The Hessian is a diagonal matrix plus zzᵀ, inverted by the formula of Sherman and Morrison.
	var along, alongSize, loss, lossSize float64
	det, detSize, negatives := 1.0, 1.0, 0
	for j, radius := range f.radii {
		pivot := mu - f.levelSquared*radius*radius
		if pivot <= 0 {
			negatives++
		}
		v, weight := f.centre[j]*mu/pivot, f.z[j]*f.z[j]*radius*radius/pivot
		along, alongSize = along+f.z[j]*v, alongSize+math.Abs(f.z[j]*v)
		loss, lossSize = loss+f.centre[j]*v, lossSize+math.Abs(f.centre[j]*v)
		det, detSize = det+weight, detSize+math.Abs(weight)
	}
	gain := along * along / det
	noise := math.Abs(along*alongSize/det) + math.Abs(gain*detSize/det) + f.levelSquared*lossSize + mu
	margin := gain - f.levelSquared*loss - mu - 8*eps*noise
	if negatives > 1 || negatives == 1 && det >= 0 || math.IsNaN(margin) {
		return math.Inf(-1)
	}
	return margin
}
