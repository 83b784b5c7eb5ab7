package realmode

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/optimize"
)

// A Taylor bound costs O(n³), so it is tried only where the concavity bound
// would need about this many cells.
const taylorWorth = 16

// A patch is the set of blocks centre + x·dx + y·dy with |x|, |y| ≤ 1, and the
// left vector to drop from P(Λ) there.
type patch struct {
	centre, dx, dy block
	drop           []float64
}

func (q patch) reach() float64 { return math.Hypot(q.dx.norm(), q.dy.norm()) }

func (q patch) corner(i int) block {
	return q.centre.plus(float64(i&1*2-1), q.dx).plus(float64(i&2-1), q.dy)
}

// bound returns a lower bound on f over the part of r above the real axis, and
// whether rounding, not the size of r, keeps it from being higher. It makes no
// effort to prove more than level.
func (p *Plant) bound(ctx context.Context, r optimize.Rect, level float64) (lower float64, final bool) {
	if p.pairFloor >= level {
		return p.pairFloor, false
	}
	f := p.factors.Get()
	defer p.factors.Put(f)

	q, sigma := f.cover(r, level)
	rounding := p.rounding(q)
	target := level + rounding
	limited := sigma-target < rounding/4
	if limited { // smaller cells would bring the bound nearer to sigma, but leave the allowance
		target = min(target, sigma-rounding)
	}
	lower = f.boundPatch(ctx, q, target)
	return max(lower-rounding, p.pairFloor), limited && lower >= target && (target > 0 || q.reach() <= rounding)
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

// cover returns a patch with a block for every λ in r, and σ₂ₙ₋₁P at its centre.
// That is near its supremum, and the vector to drop belongs to σ₂ₙ there.
func (f *factor) cover(r optimize.Rect, level float64) (q patch, sigma float64) {
	centre, half := r.Center(), (r.Max-r.Min)/2
	best := f.maximize(centre, aim{
		enough:     level + 2*r.Radius(),
		negligible: func(sigma float64) float64 { return math.Abs(sigma-level) / 16 },
	})
	q = patch{centre: newBlock(centre, best.skew), dx: block{alpha: real(half)}, drop: f.bestLeast}
	if s, t := q.centre.s, q.centre.t; t < 2*imag(centre) {
		// Hold γ: Λ is linear in β, and with γ = 1 follows the complex radius.
		ratio := imag(half) / imag(centre)
		q.dy = block{s: s * ratio, t: t * ratio}
	} else {
		// Hold t: Λ is linear in β², and stays near its best down to the axis.
		q.centre.s += imag(half) * imag(half) / t
		q.dy = block{s: 2 * imag(centre) * imag(half) / t}
	}
	return q, best.sigma
}

// boundPatch returns a lower bound on σmin(UᵀP(Λ)) over q, where U spans the
// complement of q.drop. By interlacing that bounds σ₂ₙ₋₁P(Λ).
func (f *factor) boundPatch(ctx context.Context, q patch, level float64) float64 {
	var squares [4]float64
	least, reach := math.Inf(1), q.reach()
	for i := range squares {
		r := f.deflation.apply(f.factorize(q.corner(i)), q.drop)
		sigma := f.deflated.lower(r, math.Hypot(level, reach))
		least, squares[i] = min(least, sigma), sigma*sigma
	}
	width, height := q.dx.norm(), q.dy.norm()
	bound := math.Sqrt(max(0, concavityBound(squares, width*width, height*height)))
	if bound < level && least > level && reach*reach > taylorWorth*(least-level)*(least+level) {
		bound = max(bound, f.taylorBound(ctx, q, level))
	}
	return bound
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
