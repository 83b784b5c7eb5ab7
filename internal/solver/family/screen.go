package family

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// Screen puts a bound that needs no factorisation in front of the values and the cell bounds of a family's chart.
func Screen(c *search.Chart, cheap func(cell optimize.Rect, hull []complex128, level float64) float64) {
	const (
		// From this many rows on a series costs so much that a cell is split instead, if the cheap bound closes its
		// inner half or has this much to spare at its centre. With less, the halves would soon need a series after all.
		manyRows, toSpare = 16, 1.25
		// A cell this small is left to the series, which alone can tell when splitting is of no more use.
		tiny = 64 * dense.Eps
	)
	inner := *c
	at := func(z complex128, level float64) float64 {
		return cheap(optimize.Rect{Min: z, Max: z}, []complex128{z}, level)
	}
	c.BoundHull = func(cell optimize.Rect, hull []complex128, level float64) (float64, bool) {
		lower, center := cheap(cell, hull, level), cell.Center()
		if lower >= level {
			return lower, false
		}
		if Of(c).matrix.Rows >= manyRows && cell.Radius() > tiny {
			half := optimize.Rect{Min: (center + cell.Min) / 2, Max: (center + cell.Max) / 2}
			if corners := half.Corners(); at(center, toSpare*level) >= toSpare*level || cheap(half, corners[:], level) >= level {
				return lower, false
			}
		}
		series, final := inner.BoundHull(cell, hull, level)
		return max(lower, series), final
	}
	c.Problem.Bound = func(cell optimize.Cell, level float64) (float64, bool) {
		corners := cell.Corners()
		return c.BoundHull(cell.Rect, corners[:], level)
	}
	c.Problem.Enclose = func(z complex128, level float64) (lo, hi float64) {
		if 0 < level && level <= math.MaxFloat64 {
			if lo = at(z, level); lo > level {
				return lo, math.Inf(1)
			}
		}
		if inner.Problem.Enclose != nil {
			return inner.Problem.Enclose(z, level)
		}
		lo = inner.Problem.Func(z)
		return lo, lo
	}
}
