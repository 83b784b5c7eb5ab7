package family

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// Chart returns the minimisation of f over the box, where λ = scale·z. The isolated points in the box join the starts.
func (f *Family) Chart(ctx context.Context, box optimize.Rect, scale float64, isReal bool, starts ...complex128) *search.Chart {
	c := &search.Chart{Scale: scale, Real: isReal, Objective: f}
	c.BoundHull = func(cell optimize.Rect, hull []complex128, level float64) (float64, bool) {
		return f.Bound(ctx, cell, hull, level)
	}
	c.Problem = optimize.Problem{
		Region: box, Nonnegative: true, Starts: append(f.isolatedIn(box), starts...),
		Func: func(z complex128) float64 { return f.Value(ctx, z) },
		Bound: func(cell optimize.Cell, level float64) (float64, bool) {
			corners := cell.Corners()
			return f.Bound(ctx, cell.Rect, corners[:], level)
		},
	}
	if f.gauge == nil {
		c.Problem.Grad = func(z complex128) (float64, complex128) { return f.gradient(ctx, z) }
	} else if f.gauge.ByColumns() {
		c.Problem.Enclose = func(z complex128, level float64) (lo, hi float64) { return f.enclose(ctx, z, level) }
	}
	return c
}

// Sphere returns two charts that cover the plane and infinity. far is the family in 1/z,
// multiplied through to be analytic at 0. The starts are modes.
func Sphere(ctx context.Context, near, far *Family, scale float64, isReal bool, starts []complex128) []*search.Chart {
	charts := search.Sphere(near.Chart(ctx, optimize.Rect{}, scale, isReal),
		far.Chart(ctx, optimize.Rect{}, scale, isReal), starts)
	for _, c := range charts {
		c.Problem.Starts = append(Of(c).isolatedIn(c.Problem.Region), c.Problem.Starts...)
	}
	return charts
}

// Of returns the family that made a chart.
func Of(c *search.Chart) *Family { return c.Objective.(*Family) }

func (f *Family) isolatedIn(box optimize.Rect) (inside []complex128) {
	for _, z := range f.Isolated {
		if box.Clamp(z) == z {
			inside = append(inside, z)
		}
	}
	return inside
}

// Spread lays z, which has entries for the perturbed blocks only, over blocks of the given widths and weights.
func Spread(z []complex128, widths []int, weights []float64) []complex128 {
	var all []complex128
	for i, width := range widths {
		block := make([]complex128, width)
		if weights[i] > 0 {
			z = z[copy(block, z):]
		}
		all = append(all, block...)
	}
	return all
}
