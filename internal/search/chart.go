package search

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A Chart lays modes over a rectangle of points z, by λ = Scale·z or λ = Scale/z.
// A part of the plane is one chart, and the Riemann sphere is two.
//
// The solver states the problem as if every point counted, and the search confines it to the region.
// So the objective may be asked for at a point of the region that is outside the rectangle.
type Chart struct {
	Problem optimize.Problem

	// BoundHull is Problem.Bound for a cell that the edge of the region cuts: only the convex hull of the
	// vertices counts. Without it such a cell goes to Problem.Bound, with a value of 0 at corners outside the region.
	BoundHull func(cell optimize.Rect, hull []complex128, level float64) (lower float64, final bool)

	Scale    float64 // in the user's units
	Inverted bool    // λ = Scale/z

	// Hemisphere says that only |z| ≤ 1 counts, as another chart has the rest.
	Hemisphere bool
	// Real says that the objective is the same at z and at its conjugate.
	Real bool
	// Unconfined says that the region does not apply: the solver has seen to it, or the points are no modes.
	Unconfined bool

	// Objective is for the solver, to find its way back from a point.
	Objective interface{ Witness(z complex128) RankOne }
}

// A Point is a place on a chart, with the objective there. The zero Point is nowhere.
type Point struct {
	Chart *Chart
	Z     complex128
	Value float64
}

// Square returns the square about 0 with the given half-width.
func Square(half float64) optimize.Rect {
	return optimize.Rect{Min: complex(-half, -half), Max: complex(half, half)}
}

// UpperHalf drops the lower half of a rectangle if the data are real, and so f(λ̄) = f(λ). Every region has that symmetry.
func UpperHalf(r optimize.Rect, isReal bool) optimize.Rect {
	if isReal && imag(r.Min) < 0 {
		r.Min, r.Max = complex(real(r.Min), max(-imag(r.Max), 0)), complex(real(r.Max), max(imag(r.Max), -imag(r.Min)))
	}
	return r
}

// Sphere makes two charts with the same Scale cover the plane and infinity, and deals out the starts, which are modes.
func Sphere(near, far *Chart, starts []complex128) []*Chart {
	half := UpperHalf(Square(1), near.Real)
	near.Hemisphere, near.Problem.Region, near.Problem.Starts = true, half, []complex128{0}
	far.Hemisphere, far.Problem.Region, far.Problem.Starts = true, optimize.Rect{Min: -half.Max, Max: -half.Min}, []complex128{0}
	far.Inverted = true
	for _, lambda := range starts {
		switch z := dense.Times(1/near.Scale, lambda); {
		case near.Real && imag(z) < 0 || cmplx.IsNaN(z):
		case dense.Abs2(z) <= 1:
			near.Problem.Starts = append(near.Problem.Starts, z)
		default:
			far.Problem.Starts = append(far.Problem.Starts, 1/z)
		}
	}
	return []*Chart{near, far}
}

// RegionOn returns the region in the points of a chart.
func (s *Search) RegionOn(c *Chart) region.Region {
	switch {
	case c.Unconfined || s.region.All():
		return region.Region{}
	case c.Inverted:
		return s.region.Scaled(c.Scale).Inverted()
	}
	return s.region.Scaled(c.Scale)
}

// Mode returns the λ of a point, in the user's units.
func (s *Search) Mode(p Point) complex128 {
	lambda := dense.Times(p.Chart.Scale, p.Z)
	if p.Chart.Inverted {
		lambda = complex(p.Chart.Scale, 0)/p.Z + 0
	}
	switch {
	case cmplx.IsInf(lambda):
		return cmplx.Inf()
	case p.Chart.Unconfined:
		return lambda
	}
	return s.region.Project(lambda) // rounding may have taken it just outside
}

// Found returns the best point so far.
func (s *Search) Found() Point { return s.found }

// FoundOr is Found, or some allowed point of c if the search ended before it had any.
func (s *Search) FoundOr(c *Chart) Point {
	if s.found.Chart == nil {
		return Point{c, s.RegionOn(c).Project(c.Problem.Region.Center()), math.Inf(1)}
	}
	return s.found
}

// Consider offers a point, which must lie in the region. Of two that differ only by rounding, the first stays.
func (s *Search) Consider(p Point) {
	if p.Chart == nil {
		return
	}
	s.Offer(p.Value)
	if s.found.Chart == nil || p.Value < s.found.Value*(1-16*eps) {
		s.found = p
	}
}

// PreferReal moves a minimiser that only rounding keeps off the real axis onto it.
func (s *Search) PreferReal(p Point) Point {
	const near = 1e-4 // a minimiser is known only to the square root of the precision
	problem := p.Chart.Problem
	onAxis := complex(real(p.Z), 0)
	if !p.Chart.Real || p.Z == onAxis || math.Abs(imag(p.Z)) >= near*problem.Region.Radius() {
		return p
	}
	if onAxis = s.RegionOn(p.Chart).Project(onAxis); imag(onAxis) == 0 &&
		problem.Func(onAxis) <= problem.Func(p.Z)*(1+64*eps)+eps/4 {
		p.Z = onAxis
	}
	return p
}
