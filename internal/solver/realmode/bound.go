package realmode

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/optimize"
)

// A Taylor bound costs O(n³), so it is tried only where the concavity bound
// would need about this many cells.
const taylorWorth = 16

// A verdict is what bound found out about a rectangle.
type verdict struct {
	lower   float64
	final   bool // rounding, not the size of the rectangle, keeps lower from being higher
	tooWide bool // the width keeps it low, although the height is greater
}

// bound bounds f from below over the part of r above the real axis. It makes
// no effort to prove more than level, nor to judge the width unless mayNarrow is set.
func (p *Plant) bound(ctx context.Context, r optimize.Rect, level float64, mayNarrow bool) verdict {
	if p.pairFloor >= level {
		return verdict{lower: p.pairFloor}
	}
	f := p.factors.Get()
	defer p.factors.Put(f)

	top := f.maximize(r.Center(), aim{
		enough:     level + 2*r.Radius(),
		negligible: func(sigma float64) float64 { return math.Abs(sigma-level) / 16 },
	})
	steady := steadyPatch(r, newBlock(r.Center(), top.skew))
	rounding := p.rounding(steady)
	target := level + rounding
	limited := top.sigma-target < rounding/4
	if limited { // smaller cells would bring the bound nearer to σ, but leave the allowance
		target = min(target, top.sigma-rounding)
	}
	lower := f.boundRect(ctx, r, top, target)
	v := verdict{
		lower: max(lower-rounding, p.pairFloor),
		final: limited && lower >= target && (target > 0 || r.Radius() <= rounding),
	}
	// With t held, a step in β moves Λ only 2β/t times as far as one in α. That
	// alone does not put the blame on the width, since the Taylor bound can close
	// cells far wider than σ. The bound must also fail on the middle line.
	tall := real(r.Max-r.Min) < imag(r.Max-r.Min)
	if mayNarrow && tall && lower < target && steady.dx.norm() > steady.dy.norm() {
		beta := imag(r.Center())
		middle := optimize.Rect{Min: complex(real(r.Min), beta), Max: complex(real(r.Max), beta)}
		v.tooWide = f.boundRect(ctx, middle, top, target) < target
	}
	return v
}

// boundRect returns the better bound of the two patches that cover r, given
// the summit at its centre. Rounding is not allowed for.
func (f *factor) boundRect(ctx context.Context, r optimize.Rect, top summit, level float64) float64 {
	centre := newBlock(r.Center(), top.skew)
	lower, atCorners := f.boundPatch(ctx, steadyPatch(r, centre), level)
	if atCorners < level {
		if ridge, ok := ridgePatch(r, centre, top.normal); ok {
			along, _ := f.boundPatch(ctx, ridge, level)
			lower = max(lower, along)
		}
	}
	return lower
}

// rounding returns the allowance for what Λ adds to the rounding error of a
// singular value on q. Errors in a row of P(Λ) are relative to that row. Those
// of the rows that hold t are weighted by a part of the left vector that is
// at most about ‖A − αI‖/t, and so t counts only up to that norm.
func (p *Plant) rounding(q patch) float64 {
	alpha := math.Abs(q.centre.alpha) + q.dx.alpha
	t := min(q.centre.t+q.dy.t, p.normA+alpha)
	return 2 * float64(p.n) * eps * (alpha + max(q.centre.s+q.dy.s, t))
}

// boundPatch returns a lower bound on σmin(UᵀP(Λ)) over q, where U spans the
// complement of f.bestLeast. By interlacing that bounds σ₂ₙ₋₁P(Λ). It also returns
// the least value at a corner.
func (f *factor) boundPatch(ctx context.Context, q patch, level float64) (bound, least float64) {
	var squares [4]float64
	least, reach := math.Inf(1), q.reach()
	for i := range squares {
		r := f.deflation.apply(f.factorize(q.corner(i)), f.bestLeast)
		sigma := f.deflated.lower(r, math.Hypot(level, reach))
		least, squares[i] = min(least, sigma), sigma*sigma
	}
	width, height := q.dx.norm(), q.dy.norm()
	bound = math.Sqrt(max(0, concavityBound(squares, width*width, height*height)))
	if bound < level && least > level && reach*reach > taylorWorth*(least-level)*(least+level) {
		bound = max(bound, f.taylorBound(ctx, q, level))
	}
	return bound, least
}

// concavityBound returns the minimum over |x|, |y| ≤ 1 of
//
//	bilinear(x, y) − sagX·(1 − x²) − sagY·(1 − y²),
//
// where bilinear takes the values v at the corners of a patch. For a fixed
// unit vector u, ‖uᵀP‖² is a quadratic in (x, y) whose x² and y² coefficients
// are at most ‖dx‖² and ‖dy‖². So with these as sags and v = σmin², the
// minimum bounds σmin² on the patch.
func concavityBound(v [4]float64, sagX, sagY float64) float64 {
	bound := min(
		edgeBound(v[0], v[1], sagX), edgeBound(v[2], v[3], sagX),
		edgeBound(v[0], v[2], sagY), edgeBound(v[1], v[3], sagY),
	)
	mean, twist := (v[0]+v[1]+v[2]+v[3])/4, (v[0]-v[1]-v[2]+v[3])/4
	gx, gy := (v[1]+v[3]-v[0]-v[2])/4, (v[2]+v[3]-v[0]-v[1])/4
	if det := 4*sagX*sagY - twist*twist; det > 0 {
		x, y := (twist*gy-2*sagY*gx)/det, (twist*gx-2*sagX*gy)/det
		if math.Abs(x) < 1 && math.Abs(y) < 1 {
			bound = min(bound, mean+gx*x+gy*y+twist*x*y-sagX*(1-x*x)-sagY*(1-y*y))
		}
	}
	return bound - 8*eps*(mean+sagX+sagY)
}

// edgeBound returns the minimum over |x| ≤ 1 of the line from a to b less
// sag·(1 − x²).
func edgeBound(a, b, sag float64) float64 {
	slope := (b - a) / 2
	if math.Abs(slope) >= 2*sag {
		return min(a, b)
	}
	return (a+b)/2 - sag - slope*slope/(4*sag)
}
