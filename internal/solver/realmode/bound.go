package realmode

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/optimize"
)

const (
	// A Taylor bound costs O(n³), so it is tried only where concavity would need about this many cells.
	taylorWorth = 16
	// A skew is good enough for a bound once a better one would add only this share of the margin over the level.
	skewTolerance = 1.0 / 16
)

// A cell is a rectangle of the upper half plane, or the part of it in a convex hull if that is not nil.
type cell struct {
	optimize.Rect
	hull []complex128
}

// A verdict is what bound found out about a cell.
type verdict struct {
	lower   float64
	final   bool // rounding, not the size of the cell, keeps lower from being higher
	tooWide bool // the width keeps it low, although the height is greater
}

// bound bounds f from below over the part of c above the real axis. It makes
// no effort to prove more than level, nor to judge the width unless mayNarrow is set.
func (p *plant) bound(ctx context.Context, c cell, level float64, mayNarrow bool) verdict {
	if p.pairFloor >= level {
		return verdict{lower: p.pairFloor}
	}
	f := p.factor(ctx)
	defer p.factors.Put(f)

	top := f.maximize(c.Center(), level+2*c.Radius(), func(sigma float64) float64 { return skewTolerance * math.Abs(sigma-level) })
	steady := steadyPatch(c.Rect, newBlock(c.Center(), top.skew))
	target, rounding := level, p.rounding(steady)
	// Smaller cells would bring the bound nearer to σ, but leave the allowance. Beyond an edge of the region σ says nothing.
	limited := top.sigma-level < 1.25*rounding && (c.hull == nil || c.Radius() <= rounding)
	if limited {
		target = min(level, top.sigma-2*rounding)
	}
	lower := f.boundCell(c, top, target)
	v := verdict{lower: max(lower, p.pairFloor), final: limited && lower >= target && (target > 0 || c.Radius() <= rounding)}

	// With t held, a step in β moves Λ only 2β/t times as far as one in α. That
	// alone does not put the blame on the width, since the Taylor bound can close
	// cells far wider than σ. The bound must also fail on the middle line.
	tall := real(c.Max-c.Min) < imag(c.Max-c.Min)
	if mayNarrow && tall && lower < target && steady.dx.norm() > steady.dy.norm() {
		beta := imag(c.Center())
		middle := optimize.Rect{Min: complex(real(c.Min), beta), Max: complex(real(c.Max), beta)}
		v.tooWide = f.boundCell(cell{Rect: middle}, top, target) < target
	}
	if ctx.Err() != nil {
		return verdict{}
	}
	return v
}

// boundCell returns the better bound of the two patches that cover c, given the peak at its centre.
func (f *factor) boundCell(c cell, top peak, level float64) float64 {
	centre := newBlock(c.Center(), top.skew)
	lower, atCorners := f.boundPatch(c, steadyPatch(c.Rect, centre), level)
	if atCorners < level {
		if ridge, ok := ridgePatch(c.Rect, centre, top.normal); ok {
			along, _ := f.boundPatch(c, ridge, level)
			lower = max(lower, along)
		}
	}
	return lower
}

// rounding returns the allowance for the error of a singular value on q. Errors in a row of P(Λ)
// are relative to that row. Those of the rows that hold t are weighted by a part of the left
// vector that is at most about ‖A − αI‖/t, and so t counts only up to that norm.
func (p *plant) rounding(q patch) float64 {
	alpha := math.Abs(q.centre.alpha) + q.dx.alpha
	t := min(q.centre.t+q.dy.t, p.size+alpha)
	return float64(p.n) * eps * (p.size + 2*(alpha+max(q.centre.s+q.dy.s, t)))
}

// boundPatch returns a lower bound on σmin of P(Λ) with the border f.bestLeast, over the part
// of q that covers c. It also returns the least value at a corner.
func (f *factor) boundPatch(c cell, q patch, level float64) (bound, least float64) {
	corners := wholePatch
	if c.hull != nil {
		if corners = q.clip(c.Rect, c.hull); len(corners) == 0 {
			return 0, 0
		}
	}
	rounding, reach := f.rounding(q), q.reach()
	values := make([]float64, len(corners))
	for i, corner := range corners {
		f.factorize(q.at(corner), f.bestLeast)
		values[i] = max(f.lower(math.Hypot(level+rounding, reach))-rounding, 0)
	}
	bound, least = q.concave(corners, values, c.hull == nil), slices.Min(values)
	if bound < level && least > level && reach*reach > taylorWorth*(least-level)*(least+level) {
		bound = max(bound, f.taylorBound(q, corners, level+rounding)-rounding)
	}
	return bound, least
}

// concave bounds σmin on a polygon of q from its values at the corners.
func (q patch) concave(corners []complex128, values []float64, whole bool) float64 {
	width, height := q.dx.norm(), q.dy.norm()
	if whole {
		squares := make([]float64, len(values))
		for i, v := range values {
			squares[i] = v * v
		}
		return math.Sqrt(max(concavityBound(squares, width*width, height*height), 0))
	}
	// ‖x·dx + y·dy‖² is at most the square of the distance in these coordinates.
	stretched := make([]complex128, len(corners))
	for i, z := range corners {
		stretched[i] = complex(math.Sqrt2*width*real(z), math.Sqrt2*height*imag(z))
	}
	return pencil.PolygonBound(stretched, values)
}

// concavityBound returns the minimum over |x|, |y| ≤ 1 of
//
//	bilinear(x, y) − sagX·(1 − x²) − sagY·(1 − y²),
//
// where bilinear takes the values v at the corners of a patch. For a fixed
// unit vector u, ‖uᵀP‖² is a quadratic in (x, y) whose x² and y² coefficients
// are at most ‖dx‖² and ‖dy‖². So with these as sags and v = σmin², the
// minimum bounds σmin² on the patch.
func concavityBound(v []float64, sagX, sagY float64) float64 {
	bound := min(
		edgeBound(v[0], v[1], sagX), edgeBound(v[2], v[3], sagX),
		edgeBound(v[0], v[3], sagY), edgeBound(v[1], v[2], sagY),
	)
	mean, twist := (v[0]+v[1]+v[2]+v[3])/4, (v[0]-v[1]+v[2]-v[3])/4
	gx, gy := (v[1]+v[2]-v[0]-v[3])/4, (v[2]+v[3]-v[0]-v[1])/4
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
