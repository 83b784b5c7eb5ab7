package polynomial

import (
	"context"
	"math"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// addBounds gives one chart, for the scaled groups in its z, three more bounds: the modal bound and the basin of the
// best point, which need no factorisation for the cell, and after the series the proof for a flat f.
func addBounds(ctx context.Context, c *search.Chart, groups []Group, m *modes) {
	// f counts as flat if its gradient is below this share of f times the radius. Next to an ordinary minimum it is not.
	const flat = 0.05
	series, gradient := c.BoundHull, c.Problem.Grad
	c.BoundHull = func(cell optimize.Rect, hull []complex128, level float64) (lower float64, final bool) {
		if lower, final = series(cell, hull, level); lower < level {
			f, slope := gradient(cell.Center())
			if dense.Abs(slope) < flat*f*cell.Radius() && flatAbove(ctx, groups, cell.Center(), cell.Radius(), level) {
				return level, false
			}
		}
		return lower, final
	}

	// The basin is that of the lowest point of a descent. Branch and bound never descends while it bounds, so the bits
	// stay fixed.
	var mu sync.Mutex
	least, basin := math.Inf(1), func() local { return local{} }
	c.Problem.Grad = func(z complex128) (float64, complex128) {
		f, slope := gradient(z)
		mu.Lock()
		defer mu.Unlock()
		if f < least {
			least, basin = f, sync.OnceValue(func() local { return newLocal(ctx, groups, z) })
		}
		return f, slope
	}
	family.Screen(c, func(cell optimize.Rect, hull []complex128, level float64) float64 {
		if lower := m.bound(cell, c.Inverted, level); lower >= level {
			return lower
		}
		mu.Lock()
		best := basin
		mu.Unlock()
		return best().bound(hull)
	})
}
