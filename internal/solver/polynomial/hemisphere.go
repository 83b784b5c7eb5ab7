package polynomial

import (
	"context"
	"math"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

const (
	// A cell is split for a cheap bound if that has this much to spare at its centre.
	// With less, the halves would soon need a costly one after all.
	toSpare = 1.25
	// From this many states on, a bound that costs O(n²) is much cheaper than the series.
	manyStates = 16
	// f counts as flat on a cell if its gradient is below this share of f times the radius. Next to an ordinary minimum it is not.
	flatGradient = 0.05
	// A cell this small is left to the series, which alone can tell when splitting is of no more use.
	blurred = 64 * dense.Eps
)

// A hemisphere bounds f on the cells of one chart, by the cheapest proof that serves: the modal bounds,
// the basin of the best point, that of the cell's centre, the proof for a flat f, and last the series of the chart.
type hemisphere struct {
	ctx    context.Context
	groups []Group // scaled, in the z of the chart
	modes  *modes
	series search.Chart

	mu    sync.Mutex
	least float64      // the lowest value that a descent has met
	basin func() local // around it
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

// gradient hears of each point of a descent. Branch and bound never descends while it bounds, so the bits stay fixed.
func (h *hemisphere) gradient(z complex128) (float64, complex128) {
	f, gradient := h.series.Problem.Grad(z)
	h.mu.Lock()
	defer h.mu.Unlock()
	if f < h.least {
		h.least, h.basin = f, sync.OnceValue(func() local { return newLocal(h.ctx, h.groups, z) })
	}
	return f, gradient
}

func (h *hemisphere) bestBasin() local {
	h.mu.Lock()
	basin := h.basin
	h.mu.Unlock()
	return basin()
}

func (h *hemisphere) enclose(z complex128, level float64) (lo, hi float64) {
	if 0 < level && level <= math.MaxFloat64 {
		if lo = h.unfactorised(point(z), []complex128{z}, level); lo > level {
			return lo, math.Inf(1)
		}
	}
	lo = h.series.Problem.Func(z)
	return lo, lo
}

func point(z complex128) optimize.Rect { return optimize.Rect{Min: z, Max: z} }

func (h *hemisphere) bound(cell optimize.Rect, hull []complex128, level float64) (lower float64, final bool) {
	center := cell.Center()
	// Smaller cells cost next to nothing, down to those that rounding blurs.
	cheapNearby := func() bool {
		return cell.Radius() > blurred && (h.bySum(point(center), toSpare*level) > 0 || h.byNorms(point(center), toSpare*level) > 0)
	}
	if lower = h.unfactorised(cell, hull, level); lower >= level || h.large() && cheapNearby() {
		return lower, false
	}
	around := newLocal(h.ctx, h.groups, center)
	if lower = max(lower, around.bound(hull)); lower >= level {
		return lower, false
	}
	flat := around.basin.Gradient() < flatGradient*around.basin.Sigma()*cell.Radius()
	if flat && flatAbove(h.ctx, h.groups, center, cell.Radius(), level) {
		return level, false
	}
	// Four factorisations cost less than one series.
	if quarter := (optimize.Rect{Min: (center + cell.Min) / 2, Max: (center + cell.Max) / 2}).Corners(); h.large() && cell.Radius() > blurred && around.bound(quarter[:]) >= level {
		return lower, false
	}
	series, final := h.series.BoundHull(cell, hull, level)
	return max(lower, series), final
}

// unfactorised returns the best of the bounds that need no factorisation for the cell.
func (h *hemisphere) unfactorised(cell optimize.Rect, hull []complex128, level float64) float64 {
	lower := h.bySum(cell, level)
	if lower < level {
		lower = h.bestBasin().bound(hull)
	}
	if lower < level && h.large() && h.bySum(point(cell.Center()), toSpare*level) == 0 {
		lower = max(lower, h.byNorms(cell, level))
	}
	return lower
}

func (h *hemisphere) large() bool { return h.groups[0].Coefs[0].Rows >= manyStates }

func (h *hemisphere) bySum(cell optimize.Rect, level float64) float64 {
	return h.modes.bound(nil, cell, h.series.Inverted, level)
}

func (h *hemisphere) byNorms(cell optimize.Rect, level float64) float64 {
	return h.modes.bound(&lanczos.Solver{Done: h.ctx.Done()}, cell, h.series.Inverted, level)
}
