package polynomial

import (
	"context"
	"math"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A hemisphere bounds f on the cells of one chart, by the cheapest proof that serves: the modal bound,
// the basin of the best point, the series of the chart, and the proof for a flat f.
type hemisphere struct {
	ctx    context.Context
	groups []Group // scaled, in the z of the chart
	modes  *modes
	series search.Chart

	// The lowest point that a descent has met. Branch and bound never descends while it bounds, so the bits stay fixed.
	mu    sync.Mutex
	least float64
	basin func() local
}

// speedUp puts the cheaper bounds in front of those of a chart.
func speedUp(ctx context.Context, c *search.Chart, groups []Group, m *modes) {
	h := &hemisphere{ctx: ctx, groups: groups, modes: m, series: *c, least: math.Inf(1), basin: func() local { return local{} }}
	c.Problem.Grad, c.Problem.Enclose, c.BoundHull = h.gradient, h.enclose, h.bound
	c.Problem.Bound = func(cell optimize.Cell, level float64) (float64, bool) {
		corners := cell.Corners()
		return h.bound(cell.Rect, corners[:], level)
	}
}

// gradient hears of each point of a descent.
func (h *hemisphere) gradient(z complex128) (float64, complex128) {
	f, gradient := h.series.Problem.Grad(z)
	h.mu.Lock()
	defer h.mu.Unlock()
	if f < h.least {
		h.least, h.basin = f, sync.OnceValue(func() local { return newLocal(h.ctx, h.groups, z) })
	}
	return f, gradient
}

func (h *hemisphere) enclose(z complex128, level float64) (lo, hi float64) {
	if 0 < level && level <= math.MaxFloat64 {
		if lo = h.unfactorised(optimize.Rect{Min: z, Max: z}, []complex128{z}, level); lo > level {
			return lo, math.Inf(1)
		}
	}
	lo = h.series.Problem.Func(z)
	return lo, lo
}

func (h *hemisphere) bound(cell optimize.Rect, hull []complex128, level float64) (lower float64, final bool) {
	const (
		// From this many states on the series costs so much that a cell is split instead, if the modal bound has
		// this much to spare at its centre. With less, the halves would soon need a series after all.
		manyStates, toSpare = 16, 1.25
		// A cell this small is left to the series, which alone can tell when splitting is of no more use.
		tiny = 64 * dense.Eps
		// f counts as flat if its gradient is below this share of f times the radius. Next to an ordinary minimum it is not.
		flat = 0.05
	)
	center, radius := cell.Center(), cell.Radius()
	if lower = h.unfactorised(cell, hull, level); lower >= level || h.groups[0].Coefs[0].Rows >= manyStates && radius > tiny &&
		h.modes.bound(optimize.Rect{Min: center, Max: center}, h.series.Inverted, toSpare*level) > 0 {
		return lower, false
	}
	series, final := h.series.BoundHull(cell, hull, level)
	if series < level {
		f, gradient := h.series.Problem.Grad(center)
		if dense.Abs(gradient) < flat*f*radius && flatAbove(h.ctx, h.groups, center, radius, level) {
			return level, false
		}
	}
	return max(lower, series), final
}

// unfactorised tries the bounds that need no factorisation for the cell.
func (h *hemisphere) unfactorised(cell optimize.Rect, hull []complex128, level float64) float64 {
	if lower := h.modes.bound(cell, h.series.Inverted, level); lower >= level {
		return lower
	}
	h.mu.Lock()
	basin := h.basin
	h.mu.Unlock()
	return basin().bound(hull)
}
