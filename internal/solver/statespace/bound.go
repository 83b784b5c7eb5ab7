package statespace

import (
	"math"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/solver/analytic"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// Bounds bounds σmin[A − λI, B] on cells, by the cheapest of three proofs that serves.
// It never calls a cell final, since concavity goes on improving down to rounding size.
type Bounds struct {
	plant  *Plant
	box    optimize.Rect
	series func() *analytic.Family

	mu    sync.Mutex
	least float64             // the lowest value that a descent has met
	basin func() pencil.Basin // around it
}

// Bounds returns the bounds for cells of the box.
func (p *Plant) Bounds(box optimize.Rect) *Bounds {
	n := p.A.Rows
	return &Bounds{
		plant: p, box: box, least: math.Inf(1), basin: func() pencil.Basin { return pencil.Basin{} },
		series: sync.OnceValue(func() *analytic.Family {
			return analytic.New([]analytic.Block{{W: p.A, Weight: 1}, analytic.Shift(0, dense.Identity[complex128](n), 1), {Col: n, W: p.B, Weight: 1}}, nil)
		}),
	}
}

// note hears of each point of a descent. Branch and bound never descends while it bounds, so the bits stay fixed.
func (b *Bounds) note(lambda complex128, f float64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if f < b.least {
		b.least, b.basin = f, sync.OnceValue(func() pencil.Basin { return b.plant.Pencil.Basin(lambda) })
	}
}

func (b *Bounds) bestBasin() pencil.Basin {
	b.mu.Lock()
	basin := b.basin
	b.mu.Unlock()
	return basin()
}

// Cell is the Bound of an optimize.Problem.
func (b *Bounds) Cell(c optimize.Cell, level float64) (lower float64, final bool) {
	corners := c.Corners()
	b.discount(c.Values[:])
	return b.beyondConcavity(c, corners[:], pencil.RectangleBound(c.Values, real(c.Max-c.Min), imag(c.Max-c.Min)), level), false
}

// Hull is the BoundHull of a search.Chart.
func (b *Bounds) Hull(cell optimize.Rect, hull []complex128, level float64) (lower float64, final bool) {
	values := make([]float64, len(hull))
	for i, z := range hull {
		values[i], _ = b.plant.Pencil.Enclose(z, level)
	}
	b.discount(values)
	least, most := slices.Min(values), slices.Max(values)
	typical := optimize.Cell{Rect: cell, Values: [4]float64{least, least, most, most}}
	return b.beyondConcavity(typical, hull, pencil.PolygonBound(hull, values), level), false
}

// discount takes the error of an evaluation off the values at the corners. The allowance on the final
// bound would not cover it, since concavity magnifies it by the ratio of those values to the bound.
func (b *Bounds) discount(values []float64) {
	for i, f := range values {
		values[i] = max(f-b.plant.s.Allowance()/4, 0)
	}
}

// beyondConcavity raises a bound on a hull within the cell, where that is worth its cost.
func (b *Bounds) beyondConcavity(c optimize.Cell, hull []complex128, lower, level float64) float64 {
	// Wide cells are few enough to split, and their corners say little about the inside.
	if lower >= level || c.Radius() > b.box.Radius()/32 {
		return lower
	}
	if lower = max(lower, b.bestBasin().Bound(c.Corners())); lower >= level {
		return lower
	}
	// Concavity needs cells no wider than f. Where that would take more evaluations than an O(n³) series costs, try the series.
	if pencil.CornersNeeded(c.Values, real(c.Max-c.Min), imag(c.Max-c.Min), level) > 3*float64(b.plant.A.Rows+4) {
		f := b.series()
		series, _ := f.Bound(b.plant.s.Context(), c.Rect, hull, level/f.Unit)
		lower = max(lower, series*f.Unit)
	}
	return lower
}
