package radius

import (
	"math"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/solver/analytic"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A plantBound bounds σmin[A − λI, B] on cells, by the cheapest of three proofs that serves.
type plantBound struct {
	*plant
	chart  plantChart
	series func() *analytic.Family

	mu    sync.Mutex
	least float64             // the lowest value that a descent has met
	basin func() pencil.Basin // around it
}

func (p *plant) newBound(c plantChart) *plantBound {
	n := p.a.Rows
	return &plantBound{
		plant: p, chart: c, least: math.Inf(1), basin: func() pencil.Basin { return pencil.Basin{} },
		series: sync.OnceValue(func() *analytic.Family {
			return analytic.New([]analytic.Block{{W: p.a, Weight: 1}, analytic.Shift(0, dense.Identity[complex128](n), 1), {Col: n, W: p.b, Weight: 1}}, nil)
		}),
	}
}

// note hears of each point of a descent. Branch and bound never descends while it bounds, so the bits stay fixed.
func (b *plantBound) note(lambda complex128, f float64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if f < b.least {
		b.least, b.basin = f, sync.OnceValue(func() pencil.Basin { return b.pencil.Basin(lambda) })
	}
}

func (b *plantBound) bestBasin() pencil.Basin {
	b.mu.Lock()
	basin := b.basin
	b.mu.Unlock()
	return basin()
}

// bound never calls a cell final, since concavity goes on improving down to rounding size.
func (b *plantBound) bound(c optimize.Cell, level float64) (lower float64, final bool) {
	lower, hull := b.chart.concave(c)
	// Wide cells are few enough to split, and their corners say little about the inside.
	if lower >= level || c.Radius() > b.chart.region.Radius()/32 {
		return lower, false
	}
	if lower = max(lower, b.bestBasin().Bound(hull)); lower >= level {
		return lower, false
	}
	// Concavity needs cells no wider than f. Where that would take more evaluations than an O(n³) series costs, try the series.
	if pencil.CornersNeeded(c.Values, dense.Abs(hull[1]-hull[0]), dense.Abs(hull[2]-hull[1]), level) > 3*float64(b.a.Rows+4) {
		f := b.series()
		lower = max(lower, f.BoundHull(b.ctx, hull, level/f.Unit)*f.Unit)
	}
	return lower, false
}
