package family

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A witness needs yᴴM(z) = 0, where M is the fixed columns of W. So f drops, perhaps from +Inf, at the
// isolated points where M has less than its normal rank. No grid meets them: they must be solved for.

// dropped reports whether the fixed columns seem to have less than their normal rank.
func (p *point) dropped() bool { return p.form != nil && !p.penalized() && p.form.Rank < p.NormalRank }

// stray reports whether they seem so at a point that is not listed. That is
// rounding, and a value found there would be below the true one.
func (p *point) stray() bool { return p.dropped() && !slices.Contains(p.Isolated, p.center) }

// Refine looks within reach of start for a point where the fixed columns have less than
// their NormalRank, by Newton's method on their last pivot. A start that is such a point stays.
func (f *Family) Refine(ctx context.Context, start complex128, reach float64) (z complex128, ok bool) {
	const maxSteps = 5 // the start is an eigenvalue, so one step should do
	p := f.borrow(ctx)
	defer f.work.Put(p)
	z = start
	for step := 0; step < maxSteps && ctx.Err() == nil && cmplx.Abs(z-start) <= reach; step++ {
		p.place(z)
		p.expand(0, 0)
		if p.eliminateFixed(true); p.dropped() || ctx.Err() != nil {
			return z, ctx.Err() == nil
		}
		pivot, y, x := p.form.LastPivot()
		z -= pivot / dense.Dot(y, p.slope().PickCols(p.fixed).MulVec(x))
	}
	return start, false
}

// nearest returns the point that is nearest to a cell, and how far it is.
func nearest(points []complex128, cell optimize.Rect) (z complex128, distance float64) {
	distance = math.Inf(1)
	for _, candidate := range points {
		if d := dense.Abs(cell.Clamp(candidate) - candidate); d < distance {
			z, distance = candidate, d
		}
	}
	return z, distance
}
