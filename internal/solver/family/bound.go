package family

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/proof/series"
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
	return max(lower, centred), final || p.stray() && near < distance && series.Finite(distance)
}

// bound expands about center.
func (p *point) bound(center complex128, hull []complex128, level float64) (lower float64, final bool) {
	p.place(center)
	return p.boundAbout(center, hull, level)
}

// boundAbout is bound for the factors that are set.
func (p *point) boundAbout(center complex128, hull []complex128, level float64) (lower float64, final bool) {
	radius, corners := onUnitDisc(center, hull)
	p.expand(radius, proof.MaxOrder)
	if p.factorize(); p.Ctx.Err() != nil {
		return 0, false
	}
	if p.gauge == nil {
		p.Start(nil)
		p.norm = p.Spectral(corners)
	} else {
		p.Start(p.homogeneous(corners, 1/level))
		p.norm = p.byColumns(corners, 1/level)
	}
	return p.Inverse.Bound(p.norm, level)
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
