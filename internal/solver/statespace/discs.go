package statespace

import (
	"math"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/proof/concave"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// byDiscs tries to cover the cell by the discs about its corners, and then by one series.
// Its neighbours and its halves share those discs, so a cell that is too large wastes nothing.
func (b *Bounds) byDiscs(c optimize.Cell, level float64) float64 {
	var radii [4]float64
	corners, prospect := c.Corners(), math.Inf(1)
	for i, z := range corners {
		v := corner{z, c.Values[i]}
		d := b.disc(v, level)
		if d.Prospect < v.leastRadius(level) && d.Radius < c.Radius() {
			return 0
		}
		radii[i], prospect = d.Radius, min(prospect, d.Prospect)
	}
	// That bounds a mean of the rᵢ² − |λ − vᵢ|², which is positive only if λ is in one of the discs.
	if concave.Rectangle(radii, real(c.Max-c.Min), imag(c.Max-c.Min)) > 0 {
		return level
	}
	if pencil.SeriesPaysAt*slices.Min(radii[:]) < c.Radius() && c.Radius() < prospect {
		return b.plant.Pencil.Series(b.plant.s.Context(), corners[:], level)
	}
	return 0
}

// A corner is a point with a lower bound of σmin there.
type corner struct {
	z  complex128
	lo float64
}

// leastRadius returns the radius at which a disc is worth its cost: twice the reach of concavity.
func (v corner) leastRadius(level float64) float64 {
	return 2 * math.Sqrt(max(v.lo*v.lo-level*level, 0))
}

// A disc holds at every level up to the one for which it was made.
type disc struct {
	level float64
	get   func() pencil.Disc
}

// disc returns the disc about a corner. The cells of a batch have one level, so it does not matter which asks first.
func (b *Bounds) disc(v corner, level float64) pencil.Disc {
	b.mu.Lock()
	d, known := b.discs[v]
	if !known || d.level < level {
		d = disc{level, sync.OnceValue(func() pencil.Disc {
			return b.plant.Pencil.Disc(b.plant.s.Context(), v.z, v.lo, level, v.leastRadius(level))
		})}
		b.discs[v] = d
	}
	b.mu.Unlock()
	return d.get()
}
