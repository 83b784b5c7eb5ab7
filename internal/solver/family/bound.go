package family

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// Bound returns a lower bound of f on the convex hull of some points in the cell, as [optimize.Problem] asks.
//
// Any X(z) with W·X = I proves f ≥ 1/‖E·X·D‖. Here X is a series that starts
// from the best right inverse at one point. Its residual is measured, rounding
// included, so the bound holds whatever ranks were decided on the way.
func (f *Family) Bound(ctx context.Context, cell optimize.Rect, hull []complex128, level float64) (lower float64, final bool) {
	p := f.borrow(ctx)
	defer f.work.Put(p)
	// The best right inverse has a pole at an isolated point, so no series from elsewhere reaches that.
	near := 2 * cell.Radius()
	isolated, distance := nearest(f.Isolated, cell)
	if distance <= near {
		if lower, final = p.bound(isolated, hull, level); lower >= level || distance == 0 {
			return lower, final
		}
	} else if pole, distance := nearest(f.Poles, cell); distance <= near {
		if lower, _ = p.bound(pole, hull, level); lower >= level {
			return lower, false
		}
	}
	centred, final := p.bound(cell.Center(), hull, level)
	// Where rounding hides the rank, a smaller cell is of no use unless it is nearer to the isolated point.
	return max(lower, centred), final || p.stray() && near < distance && finite(distance)
}

// bound expands about center, and raises the order until the hull closes or clearly will not.
func (p *point) bound(center complex128, hull []complex128, level float64) (lower float64, final bool) {
	const (
		slight = 0.1 // a share of the right inverse by which it may change on a cell that needs no splitting
		spent  = 8   // a higher order is of no use once truncation is this many times less than rounding
		narrow = 3   // nor is a smaller cell, once all that it could remove is
	)
	radius, corners := onUnitDisc(center, hull)
	if !p.moveTo(center, radius, maxOrder) {
		return 0, false
	}
	p.beginInverse(corners, level)
	s := estimate{gain: p.dNorm, whole: p.d.Value == nil, plain: p.g[0].Norm(), entrywise: -1}
	if lower = p.constantBound(s, level); lower >= level {
		return lower, false
	}
	var cuts [maxOrder + 1]float64
	for k := 1; k <= maxOrder; k++ {
		p.raise()
		p.ledger.enter(p)
		cut := p.ledger.truncation(p)
		cuts[k], s.plain = cut.w, s.plain+p.g[k].Norm()
		if k == 1 {
			continue
		}
		if !p.measure(&s, corners, level) {
			break
		}
		rounding, all, residual := p.costs(&s, cut, level)
		if p.ctx.Err() != nil {
			return lower, false
		}
		if bound := 1 / (s.linear + s.higher + all); bound > lower {
			lower = bound
		}
		if !finite(rounding) { // nothing can be proved here
			return lower, cut.w < slight && p.x[1].Norm() < slight*p.x[0].Norm()
		}
		room := rounding/narrow - s.higher - (all - rounding)
		final = s.spread <= room && (p.gauge != nil || s.linear-p.normAt(0, 0) <= room)
		hopeless := (s.linear+s.higher)*level >= 1 || all-rounding <= rounding/spent
		if lower >= level || hopeless || diverges(cuts[:k+1], residual) {
			break
		}
	}
	return lower, final
}

// constantBound returns the bound from the first term alone, which often closes a disc of rounding size.
func (p *point) constantBound(s estimate, level float64) float64 {
	const minute = 1e-4 // a truncation error that is worth the try
	cut := p.ledger.truncation(p)
	if p.gauge != nil || !(cut.w < minute) {
		return 0
	}
	s.linear = p.timesD(&p.g[0]).Norm()
	if _, all, _ := p.costs(&s, cut, level); finite(s.linear+all) && p.ctx.Err() == nil {
		return 1 / (s.linear + all)
	}
	return 0
}

// onUnitDisc returns the radius of the disc about center that holds the hull, and the hull in multiples of it.
func onUnitDisc(center complex128, hull []complex128) (radius float64, corners []complex128) {
	for _, z := range hull {
		radius = max(radius, cmplx.Abs(z-center))
	}
	for _, z := range hull {
		corners = append(corners, dense.Times(1/max(radius, math.SmallestNonzeroFloat64/dense.Eps), z-center))
	}
	return radius, corners
}

// diverges reports whether the residual would still be large by the last order, at the rate of the last two truncation errors.
func diverges(cuts []float64, residual float64) bool {
	const settled, large = 4, 0.5 // the first orders say little of the rate
	k := len(cuts) - 1
	return k >= settled && cuts[k] > 0 && !(residual*math.Pow(cuts[k]/cuts[k-2], float64(maxOrder-k)/2) < large)
}

// beginInverse starts the series from the best right inverse. Under another
// norm than the spectral one, solutions of W·x = 0 ride along in further columns.
func (p *point) beginInverse(corners []complex128, level float64) {
	var homogeneous *dense.Complex
	if p.gauge != nil {
		homogeneous = p.homogeneous(corners, 1/level)
	}
	p.solve(&p.x[0], p.sum.Reset(p.rows, p.rows).AddDiagonal(1))
	if homogeneous != nil {
		p.x[0] = *dense.Beside(&p.x[0], homogeneous)
		p.sum.Reset(p.rows, p.x[0].Cols).AddDiagonal(1)
	}
	p.begin()
	p.ledger.enter(p)
}
