package realmode

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/proof/concave"
	"github.com/ctrlradius/ctrlradius/optimize"
)

const (
	// A Taylor bound costs O(n³): as much as one cell by concavity, and another for every so many states.
	statesPerCell = 32
	// A skew is good enough for a bound once a better one would add only this share of the margin over the level.
	skewTolerance = 0.25
)

// A cell is a rectangle of the upper half plane, or the part of it in a convex hull if that is not nil.
type cell struct {
	optimize.Rect
	hull []complex128
	hint float64 // the best skew nearby, or 0
}

// A verdict is what bound found out about a cell.
type verdict struct {
	lower   float64
	skew    float64 // the best at the centre
	final   bool    // rounding, not the size of the cell, keeps lower from being higher
	tooWide bool    // the patch is longer in α than in β
}

// bound bounds f from below over the part of c above the real axis. It makes
// no effort to prove more than level.
func (p *plant) bound(ctx context.Context, c cell, level float64) verdict {
	if p.pairFloor >= level {
		return verdict{lower: p.pairFloor}
	}
	f := p.factor(ctx)
	defer p.factors.Put(f)

	top := f.maximize(c.Center(), aim{c.hint, level + 2*c.Radius(), func(sigma float64) float64 { return skewTolerance * math.Abs(sigma-level) }})
	q := newPatch(c.Rect, newBlock(c.Center(), top.skew))
	target, rounding := level, p.rounding(q)
	// Smaller cells would bring the bound nearer to σ, but leave the allowance. Beyond an edge of the region σ says nothing.
	limited := top.sigma-level < 1.25*rounding && (c.hull == nil || c.Radius() <= rounding)
	if limited {
		target = min(level, top.sigma-2*rounding)
	}
	lower := f.boundPatch(c, q, top.normal, target)
	if ctx.Err() != nil {
		return verdict{}
	}
	return verdict{
		lower: max(lower, p.pairFloor), skew: top.skew, final: limited && lower >= target && (target > 0 || c.Radius() <= rounding),
		// With t held, a step in β moves Λ only 2β/t times as far as one in α.
		tooWide: q.dx.norm() > q.dy.norm(),
	}
}

// rounding returns the allowance for the error of a singular value on q. Errors in a row of P(Λ)
// are relative to that row. Those of the rows that hold t are weighted by a part of the left
// vector that is at most about ‖A − αI‖/t, and so t counts only up to that norm.
func (p *plant) rounding(q patch) float64 {
	alpha := math.Abs(q.centre.alpha) + q.dx.alpha
	t := min(q.centre.t+q.dy.t, p.size+alpha)
	return float64(p.n) * eps * (p.size + 2*(alpha+max(q.centre.s+q.dy.s, t)))
}

// boundPatch returns a lower bound on f over c, from σmin of P(Λ) on q with the border f.bestLeast.
func (f *factor) boundPatch(c cell, q patch, normal derivative, level float64) float64 {
	corners := wholePatch
	if c.hull != nil {
		if corners = q.clip(c.Rect, c.hull); len(corners) == 0 {
			return 0
		}
	}
	rounding, reach := f.rounding(q), q.reach()
	values := make([]float64, len(corners))
	for i, corner := range corners {
		f.factorize(q.at(corner), f.bestLeast)
		values[i] = max(f.lower(math.Hypot(level+rounding, reach))-rounding, 0)
	}
	bound, least := q.concave(corners, values, c.hull == nil), slices.Min(values)
	var k lean
	switch {
	case bound >= level:
		return bound
	case least > level:
		// Concavity needs a reach within the margin.
		if worth := 1 + float64(f.n)/statesPerCell; reach*reach < worth*(least-level)*(least+level) {
			return bound
		}
	default: // the best skew may have moved, as it does fast where the peak is sharp
		var ok bool
		if k, ok = q.alongRidge(normal); !ok || !f.above(q, k, corners, level+rounding) {
			return bound
		}
	}
	return max(bound, f.taylorBound(q, k, corners, level+rounding)-rounding)
}

// above reports whether σmin exceeds level at the corners of a patch that leans.
func (f *factor) above(q patch, k lean, corners []complex128, level float64) bool {
	for _, corner := range corners {
		l, gain, border := q.at(corner), 1+k.at(corner), slices.Clone(f.bestLeast)
		for i := 1; i < len(border); i += 2 {
			border[i] *= gain
		}
		if f.factorize(block{l.alpha, l.s / gain, l.t * gain}, border); !(f.lower(level) > level) {
			return false
		}
	}
	return true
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
	return concave.Polygon(stretched, values)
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
