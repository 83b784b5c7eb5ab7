package statespace

import (
	"math"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/proof/basin"
	"github.com/ctrlradius/ctrlradius/internal/proof/concave"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// Bounds bounds σmin[A − λI, B] on cells, by the cheapest of four proofs that serves: concavity from the corners,
// the modal bound, the basin of the best point, and the series.
// It never calls a cell final, since concavity goes on improving down to rounding size.
type Bounds struct {
	plant  *Plant
	box    optimize.Rect
	splits int
	basin  basin.Best[basin.Basin]

	mu    sync.Mutex
	discs map[corner]disc
}

// Bounds returns the bounds for cells of the box.
func (p *Plant) Bounds(box optimize.Rect) *Bounds {
	return &Bounds{plant: p, box: box, discs: make(map[corner]disc)}
}

// gradient hears of each point of a descent.
func (b *Bounds) gradient(z complex128) (float64, complex128) {
	f, gradient := b.plant.Pencil.Gradient(z)
	b.basin.Note(f, func() basin.Basin { return b.plant.Pencil.Basin(z) })
	return f, gradient
}

// cutWidth cuts the longer side. It runs alone, so this is also where a search that drags on turns to the modes after all.
func (b *Bounds) cutWidth(c optimize.Cell) bool {
	// By then the cells have cost about ten times what the expansion does.
	const splitsPerState, leastSplits = 30, 200
	if b.splits++; b.splits == splitsPerState*b.plant.A.Rows+leastSplits {
		b.plant.Expand()
		b.plant.roomy = false
	}
	return real(c.Max-c.Min) >= imag(c.Max-c.Min)
}

// enclose spares the evaluation where the modal bound is enough, except at the starts, which must give a first value.
func (b *Bounds) enclose(z complex128, level float64) (lo, hi float64) {
	// A corner whose bound barely reaches the level would keep concavity from closing the cells around it.
	const headroom = 1.1
	if modes := b.plant.modes; modes != nil && b.basin.Known() {
		enough := level + b.plant.s.Allowance()
		if !modes.Sharp() {
			enough *= headroom
		}
		if lo := modes.Bound(z, z, 1, enough); lo > 0 {
			return lo, math.Inf(1)
		}
	}
	return b.plant.Pencil.Enclose(z, level)
}

// Cell is the Bound of an optimize.Problem whose values are nowhere above σmin.
func (b *Bounds) Cell(c optimize.Cell, level float64) (lower float64, final bool) {
	b.discount(c.Values[:])
	if lower = concave.Rectangle(c.Values, real(c.Max-c.Min), imag(c.Max-c.Min)); lower < level {
		lower = max(lower, b.modal(c.Rect, level))
	}
	corners := c.Corners()
	lower, more := b.raise(c, corners[:], lower, level)
	if more {
		lower = max(lower, b.byDiscs(c, level))
	}
	return lower, false
}

// Hull is the BoundHull of a search.Chart.
func (b *Bounds) Hull(_ optimize.Rect, hull []complex128, level float64) (lower float64, final bool) {
	box := boxAround(hull)
	if lower = b.modal(box, level); lower >= level {
		return lower, false
	}
	values := make([]float64, len(hull))
	for i, z := range hull {
		values[i], _ = b.enclose(z, level)
	}
	b.discount(values)
	least, most := slices.Min(values), slices.Max(values)
	typical := optimize.Cell{Rect: box, Values: [4]float64{least, least, most, most}}
	lower, more := b.raise(typical, hull, concave.Polygon(hull, values), level)
	if more {
		lower = max(lower, b.plant.Pencil.Series(b.plant.s.Context(), hull, level))
	}
	return lower, false
}

func boxAround(points []complex128) optimize.Rect {
	lo, hi := points[0], points[0]
	for _, z := range points {
		lo, hi = complex(min(real(lo), real(z)), min(imag(lo), imag(z))), complex(max(real(hi), real(z)), max(imag(hi), imag(z)))
	}
	return optimize.Rect{Min: lo, Max: hi}
}

// discount takes the error of an evaluation off the values at the corners. The allowance on the final
// bound would not cover it, since concavity magnifies it by the ratio of those values to the bound.
func (b *Bounds) discount(values []float64) {
	for i, f := range values {
		values[i] = max(f-b.plant.s.Allowance()/4, 0)
	}
}

func (b *Bounds) modal(r optimize.Rect, level float64) float64 {
	if b.plant.modes == nil {
		return 0
	}
	return b.plant.modes.Bound(r.Min, r.Max, 1, level)
}

// raise improves a bound on a hull within the cell by the basin, and reports whether a series is worth trying after that.
func (b *Bounds) raise(c optimize.Cell, hull []complex128, lower, level float64) (raised float64, more bool) {
	const (
		wide       = 1.0 / 32 // of the box: larger cells are few enough to split
		seriesCost = 4        // in evaluations
	)
	// Where the modal bound holds at the centre, smaller cells cost next to nothing.
	if center := c.Center(); lower >= level || c.Radius() > wide*b.box.Radius() || b.modal(optimize.Rect{Min: center, Max: center}, level) > 0 {
		return lower, false
	}
	lower = max(lower, b.basin.Get().Bound(hull, 0))
	// Concavity needs cells no wider than f.
	return lower, lower < level && !b.plant.roomy && concave.CornersNeeded(c.Values, real(c.Max-c.Min), imag(c.Max-c.Min), level) > seriesCost
}
