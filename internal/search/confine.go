package search

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A confined is a chart with the points of it that count.
type confined struct {
	*Chart
	allowed region.Region
}

// missed reports whether no point of the cell counts.
func (c confined) missed(cell optimize.Rect) bool {
	const overlap = 1.001 // of the hemispheres, so that rounding leaves no gap between them
	return c.Hemisphere && dense.Abs2(cell.Clamp(0)) > overlap ||
		len(c.allowed.Edges()) > 0 && len(c.allowed.Clip(cell.Min, cell.Max)) == 0
}

// problem returns a problem on a rectangle that any method can take. A point
// outside the region stands for the nearest one inside, and a bound need hold only inside.
func (c confined) problem() optimize.Problem {
	p, inner := c.Problem, c.Problem
	if inner.Bound != nil {
		p.Bound = c.bound
	}
	if len(c.allowed.Edges()) == 0 {
		return p
	}
	p.Region = optimize.Rect{Min: c.allowed.Clamp(p.Region.Min), Max: c.allowed.Clamp(p.Region.Max)}
	p.Starts = c.starts(p.Region)
	p.Func = func(z complex128) float64 { return inner.Func(c.allowed.Project(z)) }
	if inner.Enclose != nil {
		p.Enclose = func(z complex128, level float64) (lo, hi float64) { return inner.Enclose(c.allowed.Project(z), level) }
	}
	if inner.Grad != nil {
		p.Grad = c.gradient
	}
	return p
}

// starts adds the corners of the region, where a minimiser often is, to the solver's starts.
func (c confined) starts(box optimize.Rect) []complex128 {
	starts := slices.Clone(c.Problem.Starts)
	if len(starts) == 0 {
		starts = append(starts, box.Center())
	}
	for _, corner := range c.allowed.Corners() {
		for _, z := range slices.Compact([]complex128{corner, cmplx.Conj(corner)}) {
			if box.Clamp(z) == z {
				starts = append(starts, z)
			}
		}
	}
	return starts
}

func (c confined) gradient(z complex128) (float64, complex128) {
	inside, edge := c.allowed.Nearest(z)
	f, gradient := c.Problem.Grad(inside)
	switch {
	case inside == z:
		return f, gradient
	case edge == nil: // a corner
		return f, 0
	}
	return f, edge.Along(z, gradient)
}

func (c confined) bound(cell optimize.Cell, level float64) (lower float64, final bool) {
	if c.missed(cell.Rect) {
		return math.Inf(1), true
	}
	if len(c.allowed.Edges()) == 0 {
		return c.Problem.Bound(cell, level)
	}
	cut := false
	for i, z := range cell.Corners() {
		if !c.allowed.Contains(z) { // its value is that of another point
			cell.Values[i], cut = 0, true
		}
	}
	if cut && c.BoundHull != nil {
		return c.BoundHull(cell.Rect, c.allowed.Clip(cell.Min, cell.Max), level)
	}
	return c.Problem.Bound(cell, level)
}

// alongEdge returns the objective on an edge as a problem in one real variable, which is 0 at the point
// nearest to z, and the map back to the chart. The objective in the plane has a kink there, which stalls a descent.
func (c confined) alongEdge(edge region.Edge, z complex128, reach float64) (optimize.Problem, func(t complex128) complex128) {
	foot := edge.Foot(z)
	tangent := edge.Tangent(foot)
	point := func(t complex128) complex128 { return c.allowed.Project(edge.Foot(foot + t*tangent)) }
	p := optimize.Problem{
		Region: optimize.Rect{Min: complex(-reach, 0), Max: complex(reach, 0)}, Starts: []complex128{0},
		Nonnegative: c.Problem.Nonnegative,
		Func:        func(t complex128) float64 { return c.Problem.Func(point(t)) },
	}
	if c.Problem.Grad != nil {
		p.Grad = func(t complex128) (float64, complex128) {
			f, gradient := c.Problem.Grad(point(t))
			return f, complex(real(edge.Along(foot+t*tangent, gradient)*cmplx.Conj(tangent)), 0)
		}
	}
	return p, point
}
