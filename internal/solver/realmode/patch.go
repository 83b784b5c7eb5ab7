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
	slack, noise := (q.dy.s*q.dy.t+halfHeight*halfHeight)/(2*beta), 8*eps*(math.Abs(q.centre.alpha)+beta+r.Radius())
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

// newPatch returns a small patch through l, a block for the centre of r, that covers r. Its blocks are
//
//	α = α₀ + x·halfWidth,   s = s₀·(1 + share·y),   t = t₀·(1 + (1 − share)·y),
//
// over the range of y in which s·t runs through the β² of r.
func newPatch(r optimize.Rect, l block) patch {
	share, y := 1.0, func(ratio float64) float64 { return ratio*ratio - 1 } // holds t, which has a limit at the real axis
	if l.t < 4*l.s {                                                        // γ > ½
		share, y = 0.5, func(ratio float64) float64 { return 2 * (ratio - 1) } // holds γ, and so with γ = 1 follows the complex radius
	}
	y0, y1 := y(imag(r.Min)/imag(r.Center())), y(imag(r.Max)/imag(r.Center()))
	up := block{s: share * l.s, t: (1 - share) * l.t}
	return patch{centre: l.plus((y0+y1)/2, up), dx: block{alpha: real(r.Max-r.Min) / 2}, dy: block{}.plus((y1-y0)/2, up)}
}

// A lean bends a patch: at x + iy it multiplies t and divides s by 1 + κ, for κ = lean.x·x + lean.y·y.
// That keeps the eigenvalues. It is the similarity D·P(Λ)·D⁻¹ with D = I ⊗ diag(1, 1 + κ).
type lean struct{ x, y float64 }

func (k lean) at(point complex128) float64 { return k.x*real(point) + k.y*imag(point) }

// most returns the largest |κ|.
func (k lean) most() float64 { return math.Abs(k.x) + math.Abs(k.y) }

// alongRidge returns the lean that puts q at right angles to normal. It fails if that would change t by more than half.
func (q patch) alongRidge(normal derivative) (k lean, ok bool) {
	across := normal.along(block{s: q.centre.s, t: -q.centre.t})
	k = lean{normal.along(q.dx) / across, normal.along(q.dy) / across}
	return k, k.most() <= 0.5
}
