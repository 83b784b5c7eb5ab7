package statespace

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/block"
	"github.com/ctrlradius/ctrlradius/internal/proof/concave"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// Bounds bounds σmin[A − λI, B] on cells, by the cheapest proof that serves: concavity from the corners, the modal bound,
// a ring or a series about the best point, and the series about the corners.
// It never calls a cell final, since concavity goes on improving down to rounding size.
//
// Rings and series are made when first needed, for the level of that time. Branch and bound never descends while it bounds,
// and the cells of a batch have one level. So it does not matter which goroutine asks first, and the bits stay fixed.
type Bounds struct {
	plant  *Plant
	box    optimize.Rect
	floor  float64 // σmin(B), which holds everywhere
	splits int
	best   atomic.Pointer[lowest]

	mu      sync.Mutex
	values  map[complex128]enclosure
	corners map[complex128]*point
}

// An enclosure is lo ≤ f ≤ hi at a point. hi is +Inf where the modal bound spared an evaluation.
type enclosure struct{ lo, hi float64 }

// Bounds returns the bounds for cells of the box.
func (p *Plant) Bounds(box optimize.Rect) *Bounds {
	b := &Bounds{plant: p, box: box, values: make(map[complex128]enclosure), corners: make(map[complex128]*point)}
	if n := p.A.Rows; p.Pencil != nil && p.B.Cols >= n {
		if sigma, err := dense.SingularValues(p.s.Context(), p.B); err == nil {
			b.floor = sigma[n-1]
		}
	}
	return b
}

// gradient hears of each point of a descent.
func (b *Bounds) gradient(z complex128) (float64, complex128) {
	f, gradient := b.plant.Pencil.Gradient(z)
	if best := b.best.Load(); best == nil || f < best.value {
		b.best.Store(&lowest{point: point{z: z}, value: f})
	}
	return f, gradient
}

// cutWidth cuts the longer side. It runs alone, so this is also where a search that drags on turns to the modes after all.
func (b *Bounds) cutWidth(c optimize.Cell) bool {
	// By then the cells have cost about ten times what the expansion does.
	const splitsPerState, leastSplits = 30, 200
	if b.splits++; b.splits == splitsPerState*b.plant.A.Rows+leastSplits {
		b.plant.Expand()
		b.plant.concaveOnly = false
	}
	return real(c.Max-c.Min) >= imag(c.Max-c.Min)
}

// modal returns the modal bound, or 0 if it falls short of level.
func (b *Bounds) modal(r optimize.Rect, level float64) float64 {
	if b.plant.modes == nil {
		return 0
	}
	return b.plant.modes.Bound(r.Min, r.Max, 1, level)
}

// enclose evaluates a point, unless the modal bound is enough. The starts must give a first value.
func (b *Bounds) enclose(z complex128, level float64) (lo, hi float64) {
	// Where the bound barely reaches the level it closes only tiny cells, and is too weak a value for concavity.
	headroom := 1.15
	if modes := b.plant.modes; modes != nil && b.best.Load() != nil {
		if modes.Sharp() {
			headroom = 1
		}
		lo, hi = b.modal(around(z), headroom*(level+b.plant.s.Allowance())), math.Inf(1)
	}
	if lo == 0 {
		lo, hi = b.plant.Pencil.Enclose(z, level)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.values[z] = enclosure{lo, hi}
	return lo, hi
}

// Cell is the Bound of an optimize.Problem whose values are nowhere above σmin.
func (b *Bounds) Cell(c optimize.Cell, level float64) (lower float64, final bool) {
	b.discount(c.Values[:])
	corners, size := c.Corners(), c.Max-c.Min
	if lower = concave.Rectangle(c.Values, real(size), imag(size)); lower < level {
		lower = max(lower, b.cheap(c.Rect, corners[:], level))
	}
	if lower < level && b.worthSeries(c.Values[:], size, level) && b.byCorners(c.Rect, level) {
		lower = level
	}
	return lower, false
}

// Hull is the BoundHull of a search.Chart.
func (b *Bounds) Hull(_ optimize.Rect, hull []complex128, level float64) (lower float64, final bool) {
	box := around(hull...)
	if lower = b.cheap(box, hull, level); lower >= level {
		return lower, false
	}
	values, evaluated := make([]float64, len(hull)), false
	for i, z := range hull {
		b.mu.Lock()
		e, known := b.values[z]
		b.mu.Unlock()
		if !known {
			e.lo, e.hi = b.enclose(z, level)
		}
		values[i], evaluated = e.lo, evaluated || !math.IsInf(e.hi, 1)
	}
	b.discount(values)
	if lower = concave.Polygon(hull, values); lower < level && evaluated && slices.Min(values) > level &&
		b.worthSeries(values, box.Max-box.Min, level) &&
		b.plant.Pencil.Clears(b.plant.s.Context(), hull, level) {
		lower = level
	}
	return lower, false
}

func around(points ...complex128) (r optimize.Rect) {
	r.Min, r.Max = block.Box(points)
	return r
}

// discount takes the error of an evaluation off the values at the corners. The allowance on the final
// bound would not cover it, since concavity magnifies it by the ratio of those values to the bound.
func (b *Bounds) discount(values []float64) {
	for i, f := range values {
		values[i] = max(f-b.plant.s.Allowance()/4, 0)
	}
}

// cheap tries the bounds that cost a cell no factorisation, on a hull within the rectangle.
func (b *Bounds) cheap(r optimize.Rect, hull []complex128, level float64) float64 {
	lower := max(b.floor, b.modal(r, level))
	if best := b.best.Load(); lower < level && best != nil &&
		(b.ring(best, level).Clears(r.Min, r.Max, level) || b.series(&best.point, level).Clears(hull, level)) {
		return level
	}
	return lower
}

// worthSeries reports whether concavity, whose cells can be no wider than f, would cost more than a series.
func (b *Bounds) worthSeries(values []float64, size complex128, level float64) bool {
	const seriesCost = 6 // in evaluations
	return !b.plant.concaveOnly && concave.CornersNeeded(values, real(size), imag(size), level) > seriesCost
}
