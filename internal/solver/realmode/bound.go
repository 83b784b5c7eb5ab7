package realmode

import (
	"math"

	"github.com/ctrlradius/ctrlradius/optimize"
)

// A cell is a rectangle of the upper half plane, of which a convex polygon counts.
type cell struct {
	optimize.Rect
	hull []complex128
	cut  bool // by the edge of a region; if not, hull holds the corners
}

// A verdict is what bound found out about a cell.
type verdict struct {
	lower   float64
	skew    float64 // a good one at the centre
	final   bool    // rounding, not the size of the cell, keeps lower from being higher
	better  bool    // f is below the level at the centre
	tooWide bool    // the patch is longer in α than in β
}

// bound bounds f from below over the part of c above the real axis. It makes no effort to prove more than level.
// hint is the skew of a larger cell, or 0.
func (p *plant) bound(c cell, hint, level float64) verdict {
	if p.pairFloor >= level {
		return verdict{lower: p.pairFloor}
	}
	f := p.factors.Get()
	defer p.factors.Put(f)

	// A bound does not need the best skew, only one that gives a good part of its margin over the level.
	negligible := func(sigma float64) float64 { return math.Abs(sigma-level) / 10 }
	top := f.maximize(c.Center(), aim{hint, nearby, 2 * level, negligible})
	q := newPatch(c, newBlock(c.Center(), top.skew))
	target, rounding := level, p.rounding(q)
	// Smaller cells would bring the bound nearer to σ, but leave the allowance. Beyond an edge of the region σ says nothing.
	small, margin := c.Radius() <= rounding, top.sigma-level
	limited := margin < 1.25*rounding && (small || !c.cut && margin > -rounding)
	if limited {
		target = max(min(level, top.sigma-2*rounding), 0)
	}
	lower := max(f.boundPatch(q, top, target+1.125*rounding)-rounding, p.pairFloor)
	if p.ctx.Err() != nil {
		return verdict{}
	}
	// With t held, a step in β moves Λ only 2β/t times as far as one in α.
	return verdict{lower, top.skew, limited && lower >= target && (target > 0 || small), margin < 0, q.dx.alpha > q.dy.norm()}
}

// boundPatch bounds σmin of the bordered P(Λ) on q, by the series of one vector or else by a right inverse.
// That costs O(n³), but needs no gap after σ₂ₙ₋₁.
func (f *factor) boundPatch(q patch, top peak, level float64) float64 {
	const (
		leastCells, statesPerCell = 2, 32 // a right inverse costs as much as two series, and another for every so many states
		gap                       = 1.5   // the series is of little use with less
	)
	s := f.series(q, top.sample)
	lower := s.Bound(level)
	// Where σ₂ₙ₋₁ and σ₂ₙ₋₂ cross at the best skew, σmin falls to first order unless the patch follows that crossing.
	across := top.normal.along(block{s: q.centre.s, t: -q.centre.t})
	k := tilt{top.normal.along(q.dx) / across, top.normal.along(q.dy) / across}
	onRidge := s.Rest < gap*top.sigma && k.most() <= 0.5
	if !onRidge {
		k = tilt{}
	}
	cells := max(math.Pow(2*s.Reach/s.Rest, 2), (s.Residual-lower)/(s.Residual-level)) // that the series would need
	pays := s.Residual > level && s.Change < 1 && (s.Rest < gap*level || cells > leastCells+float64(f.n)/statesPerCell)
	if lower < level && s.Rest > 0 && (pays || onRidge) {
		return max(lower, f.taylorBound(q, k, level))
	}
	return lower
}
