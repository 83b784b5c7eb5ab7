package polynomial

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/basin"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

const (
	// A cell is split for a cheap bound if that has this much to spare at its centre.
	// With less, the halves would soon need a costly one after all.
	toSpare = 1.25
	// From this many states on, the series costs so much that it pays to split a cell instead.
	manyStates = 16
	// f counts as flat on a cell if its gradient is below this share of f times the radius. Next to an ordinary minimum it is not.
	flatGradient = 0.05
	// A cell this small is left to the series, which alone can tell when splitting is of no more use.
	blurred = 64 * dense.Eps
)

// A hemisphere bounds f on the cells of one chart, by the cheapest proof that serves: the modal bound,
// the basin of the best point, that of the cell's centre, the series of the chart, and the proof for a flat f.
type hemisphere struct {
	ctx    context.Context
	groups []Group // scaled, in the z of the chart
	modes  *modes
	series search.Chart
	basin  basin.Best[local]
}

// speedUp puts the cheaper bounds in front of those of a chart.
func speedUp(ctx context.Context, c *search.Chart, groups []Group, m *modes) {
	h := &hemisphere{ctx: ctx, groups: groups, modes: m, series: *c}
	c.Problem.Grad, c.Problem.Enclose, c.BoundHull = h.gradient, h.enclose, h.bound
	c.Problem.Bound = func(cell optimize.Cell, level float64) (float64, bool) {
		corners := cell.Corners()
		return h.bound(cell.Rect, corners[:], level)
	}
}

// gradient hears of each point of a descent.
func (h *hemisphere) gradient(z complex128) (float64, complex128) {
	f, gradient := h.series.Problem.Grad(z)
	h.basin.Note(f, func() local { return newLocal(h.ctx, h.groups, z) })
	return f, gradient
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
	if lower = h.unfactorised(cell, hull, level); lower >= level {
		return lower, false
	}
	if h.large() && cell.Radius() > blurred {
		if bound, enough := h.withoutSeries(cell, hull, level); enough {
			return max(lower, bound), false
		}
	}
	series, final := h.series.BoundHull(cell, hull, level)
	if series < level && h.flat(cell) && flatAbove(h.ctx, h.groups, cell.Center(), cell.Radius(), level) {
		return level, false
	}
	return max(lower, series), final
}

// withoutSeries reports whether the cell, or else its parts, can be closed for less than a series costs.
func (h *hemisphere) withoutSeries(cell optimize.Rect, hull []complex128, level float64) (lower float64, enough bool) {
	center := cell.Center()
	if h.modal(point(center), toSpare*level) > 0 {
		return 0, true
	}
	around := newLocal(h.ctx, h.groups, center)
	quarter := optimize.Rect{Min: (center + cell.Min) / 2, Max: (center + cell.Max) / 2}.Corners()
	lower = around.bound(hull)
	return lower, lower >= level || around.bound(quarter[:]) >= level
}

func (h *hemisphere) flat(cell optimize.Rect) bool {
	f, gradient := h.series.Problem.Grad(cell.Center())
	return dense.Abs(gradient) < flatGradient*f*cell.Radius()
}

// unfactorised tries the bounds that need no factorisation for the cell.
func (h *hemisphere) unfactorised(cell optimize.Rect, hull []complex128, level float64) float64 {
	if lower := h.modal(cell, level); lower >= level {
		return lower
	}
	return h.basin.Get().bound(hull)
}

func (h *hemisphere) large() bool { return h.groups[0].Coefs[0].Rows >= manyStates }

func (h *hemisphere) modal(cell optimize.Rect, level float64) float64 {
	return h.modes.bound(cell, h.series.Inverted, level)
}
