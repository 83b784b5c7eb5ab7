package realmode

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A patch is the set of blocks centre + x·dx + y·dy with |x|, |y| ≤ 1. It covers
// a rectangle if it has a block with the eigenvalue λ for every λ there.
type patch struct{ centre, dx, dy block }

func (q patch) reach() float64 { return math.Hypot(q.dx.norm(), q.dy.norm()) }

// at returns the block at the point x + iy.
func (q patch) at(point complex128) block {
	return q.centre.plus(real(point), q.dx).plus(imag(point), q.dy)
}

// wholePatch holds the points at the corners of a patch, anticlockwise.
var wholePatch = []complex128{-1 - 1i, 1 - 1i, 1 + 1i, -1 + 1i}

// clip returns a convex polygon of points that holds every block of q whose eigenvalue is in
// the hull, a convex polygon in r. It is larger than need be by the square of the size of r.
func (q patch) clip(r optimize.Rect, hull []complex128) []complex128 {
	// β is within slack of the tangent (β₀² + s·t)/2β₀, with s·t taken to first order.
	beta, halfHeight := imag(r.Center()), imag(r.Max-r.Min)/2
	eigenvalue := func(point complex128) complex128 {
		l := q.at(point)
		product := q.centre.s*l.t + (l.s-q.centre.s)*q.centre.t
		return complex(l.alpha, beta/2+product/(2*beta))
	}
	bend := (math.Abs(q.dx.s) + math.Abs(q.dy.s)) * (math.Abs(q.dx.t) + math.Abs(q.dy.t))
	slack, noise := (bend+halfHeight*halfHeight)/(2*beta), 8*eps*(math.Abs(q.centre.alpha)+beta+r.Radius())
	polygon := wholePatch
	for i, from := range hull {
		side := hull[(i+1)%len(hull)] - from
		if length := math.Abs(real(side)) + math.Abs(imag(side)); length > 0 {
			polygon = region.Cut(polygon, func(point complex128) float64 {
				to := eigenvalue(point) - from
				return real(side)*imag(to) - imag(side)*real(to) + math.Abs(real(side))*slack + length*noise
			})
		}
	}
	return polygon
}

// steadyPatch returns a small patch through l, a block for the centre of r, that covers r.
func steadyPatch(r optimize.Rect, l block) patch {
	share := 1.0     // holds t, which has a limit at the real axis
	if l.t < 4*l.s { // γ > ½
		share = 0.5 // holds γ, and so with γ = 1 follows the complex radius
	}
	q, _ := spanning(r, l, share, 0)
	return q
}

// ridgePatch is like steadyPatch, but at right angles to normal. It fails if
// that would change t by more than half.
func ridgePatch(r optimize.Rect, l block, normal derivative) (q patch, ok bool) {
	byS, byT := normal.along(block{s: l.s}), normal.along(block{t: l.t})
	byAlpha := normal.along(block{alpha: real(r.Max-r.Min) / 2})
	q, ok = spanning(r, l, byT/(byT-byS), byAlpha/(byT-byS))
	return q, ok && math.Abs(q.centre.t-l.t)+math.Abs(q.dx.t)+math.Abs(q.dy.t) <= l.t/2
}

// spanning returns a patch of the blocks
//
//	α = α₀ + x·halfWidth,   s = s₀·(1 + tilt·x + share·y),   t = t₀·(1 − tilt·x + (1 − share)·y),
//
// where l = (α₀, s₀, t₀) is a block for the centre of r. The range of y is such
// that for every x the product s·t starts below the β² of r and ends above them.
// So the patch covers r. It fails if there is no such range.
func spanning(r optimize.Rect, l block, share, tilt float64) (q patch, ok bool) {
	// s·t/(s₀·t₀) = 1 + y + bend·y² + tilt·(1 − 2·share)·x·y − tilt²·x².
	bend, rate := share*(1-share), 1-math.Abs(tilt*(1-2*share))
	solve := func(change float64) float64 { return 2 * change / (rate + math.Sqrt(rate*rate+4*bend*change)) }
	below, above := imag(r.Min)/imag(r.Center()), imag(r.Max)/imag(r.Center())
	y0, y1 := solve(below*below-1), solve(above*above-1+tilt*tilt)

	up := block{s: share * l.s, t: (1 - share) * l.t}
	return patch{
		centre: l.plus((y0+y1)/2, up),
		dx:     block{real(r.Max-r.Min) / 2, tilt * l.s, -tilt * l.t},
		dy:     block{}.plus((y1-y0)/2, up),
	}, rate > 0 && y0 <= y1 // false for NaN too
}
