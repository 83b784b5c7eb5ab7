package realmode

import "math"

const (
	// A Ritz value in a bound is corrected by its residual, so this costs the
	// bound about as much in relative terms.
	boundResidual = 1e-12

	// The choice of Λ and of the vector to drop cannot make a bound false.
	choiceResidual = 1e-7

	// A Taylor bound costs O(n³), so it is tried only where the concavity bound
	// would need about this many cells.
	taylorWorth = 16
)

// A patch is the set of blocks centre + x·dx + y·dy with |x|, |y| ≤ 1, and the
// left vector, if any, to drop from P(Λ) there.
type patch struct {
	centre, dx, dy block
	drop           []float64
}

func (q patch) corner(i int) block {
	return q.centre.plus(float64(i&1*2-1), q.dx).plus(float64(i&2-1), q.dy)
}

// Bound returns a lower bound on f over the rectangle with corners lo and hi,
// where imag(lo) ≥ 0. It makes no effort to prove more than level.
func (p *Plant) Bound(lo, hi complex128, level float64) float64 {
	f := p.factors.Get().(*factor)
	defer p.factors.Put(f)

	bound := math.Inf(1)
	if imag(lo) == 0 {
		axis := patch{centre: realBlock(real(lo+hi) / 2), dx: realBlock(real(hi-lo) / 2), dy: realBlock(0)}
		bound = f.boundPatch(axis, level)
	}
	if imag(hi) == 0 || p.n == 1 {
		return bound
	}
	floor := p.pairFloor - p.rounding(0)
	if floor >= min(level, bound) {
		return min(floor, bound)
	}
	return min(bound, max(floor, f.boundPatch(f.cover(lo, hi, level), level)))
}

// cover returns a patch with a block for every λ in the rectangle. At its
// centre σ₂ₙ₋₁P is near its supremum, and the vector dropped belongs to σ₂ₙ.
func (f *factor) cover(lo, hi complex128, level float64) patch {
	centre, half := (lo+hi)/2, (hi-lo)/2
	reach := math.Hypot(real(half), imag(half))
	best := f.maximize(centre, choiceResidual, func(sigma float64) float64 {
		if sigma > level+2*reach {
			return math.Inf(1)
		}
		return math.Abs(sigma-level) / 64
	})
	q := patch{centre: pairBlock(centre, best.skew), dx: block{size: 2, alpha: real(half)}, drop: f.bestLeast}
	if s, t := q.centre.s, q.centre.t; t < 2*imag(centre) {
		// Hold γ: Λ is linear in β, and with γ = 1 follows the complex radius.
		ratio := imag(half) / imag(centre)
		q.dy = block{size: 2, s: s * ratio, t: t * ratio}
	} else {
		// Hold t: Λ is linear in β², and stays near its best down to the axis.
		q.centre.s += imag(half) * imag(half) / t
		q.dy = block{size: 2, s: 2 * imag(centre) * imag(half) / t}
	}
	return q
}

// boundPatch returns a lower bound on σmin(UᵀP(Λ)) over q, where U spans the
// complement of q.drop. By interlacing that bounds σ₂ₙ₋₁P(Λ).
func (f *factor) boundPatch(q patch, level float64) float64 {
	allowance := f.plant.rounding(q.centre.norm() + q.dx.norm() + q.dy.norm())
	level += allowance

	var squares [4]float64
	least := math.Inf(1)
	for i := range squares {
		if q.dy.norm() == 0 && i >= 2 {
			squares[i] = squares[i-2]
			continue
		}
		sigma := max(0, f.lowerAt(q.corner(i), q.drop)-allowance)
		squares[i], least = sigma*sigma, min(least, sigma+allowance)
	}
	sagX, sagY := q.dx.norm()*q.dx.norm(), q.dy.norm()*q.dy.norm()
	bound := math.Sqrt(max(0, concavityBound(squares, sagX, sagY)))
	if bound+allowance < level && least > level && sagX+sagY > taylorWorth*(least-level)*(least+level) {
		bound = max(bound, f.plant.taylorBound(q, level)-allowance)
	}
	return bound
}

// lowerAt returns a lower estimate of σmin(UᵀP(Λ)).
func (f *factor) lowerAt(l block, drop []float64) float64 {
	f.factorize(l)
	if drop != nil {
		f.deflate(drop)
	}
	_, lower := f.lanczos.smallest(f.r, boundResidual, f.between[:f.r.n])
	return lower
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
