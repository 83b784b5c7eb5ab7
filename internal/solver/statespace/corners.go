package statespace

import (
	"math"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/proof/block"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A point has the series of a right inverse about it.
type point struct {
	z      complex128
	once   sync.Once
	series block.Series
}

func (b *Bounds) series(at *point, level float64) *block.Series {
	at.once.Do(func() { at.series = b.plant.Pencil.Series(b.plant.s.Context(), at.z, level) })
	return &at.series
}

// byCorners tries to clear a cell by the series about its corners.
// Its neighbours and its halves share those, so a cell that is too large wastes nothing.
func (b *Bounds) byCorners(r optimize.Rect, level float64) bool {
	const depth = 3 // a further quartering saves fewer series than it costs
	var points [4]*point
	corners := r.Corners()
	b.mu.Lock()
	for i, z := range corners {
		if b.corners[z] == nil && !math.IsInf(b.values[z].hi, 1) {
			b.corners[z] = &point{z: z}
		}
		points[i] = b.corners[z]
	}
	b.mu.Unlock()
	if points == [4]*point{} { // the modal bound holds at every corner, so smaller cells cost next to nothing
		return false
	}
	for i, z := range corners {
		if !b.covered(around(z, r.Center()), &points, i, depth-1, level) {
			// A corner is as far from the middle as the middle is from the corners, so its series tells what one there would do.
			return slices.ContainsFunc(points[:], func(at *point) bool {
				return at != nil && b.series(at, level).LinearLimit([]complex128{r.Center()}, level) > 0
			}) && b.plant.Pencil.Clears(b.plant.s.Context(), corners[:], level)
		}
	}
	return true
}

// covered reports whether one of the points clears the rectangle, or else each of its quarters, down to a depth.
// It tries the nearest point first. If that is nil, the modal bound stands in for it.
func (b *Bounds) covered(r optimize.Rect, points *[4]*point, nearest, depth int, level float64) bool {
	corners := r.Corners()
	for k := range points {
		if at := points[(nearest+k)%4]; at != nil && b.series(at, level).Clears(corners[:], level) {
			return true
		}
	}
	if points[nearest] == nil && b.modal(r, level) > 0 {
		return true
	}
	return depth > 0 && !slices.ContainsFunc(corners[:], func(z complex128) bool {
		return !b.covered(around(z, r.Center()), points, nearest, depth-1, level)
	})
}
