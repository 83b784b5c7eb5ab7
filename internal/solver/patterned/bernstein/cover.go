// Package bernstein bounds the distance to the real zeros of polynomials with
// integer coefficients in a few variables, by branch and bound on boxes.
//
// On a box, a polynomial is a mean of its Bernstein coefficients, and the squared distance is the
// same mean of its own. So a small linear program bounds the distance to a common zero, with an error
// that falls as the square of the box's size. The coefficients come from exact arithmetic, and each
// carries a bound on its rounding since then.
package bernstein

import (
	"container/heap"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Resolved is the blur at which rounding hides any further gain.
const Resolved = 0x1p-42

// An interval has a power of two for its width, and a multiple of half that for its lower end.
type interval struct{ low, width float64 }

// A Box may hold points of a variety.
type Box struct {
	// Point is a guess at the nearest of them.
	Point []float64
	// Blur estimates by how much of itself the distance to Point may be off.
	Blur float64
	// Diameter bounds the distance between two points of the box.
	Diameter float64

	sides   []interval
	variety Variety // padded to the grid
	grid    grid
	patches []patch
	bound   float64 // on the squared distance
	axis    int     // the one to halve
}

// A Cover is a set of boxes that holds all points of some varieties within a given distance.
type Cover struct {
	// Round keeps boxes from becoming needlessly thin, for a caller that drops those inside balls.
	Round bool

	metric Metric
	square float64 // of that distance
	boxes  queue
	stored int // the coefficients in all boxes
	work   float64
}

// maxStored limits the memory of a cover to 128 MiB.
const maxStored = 1 << 23

// NewCover covers the points within the distance reach. It leaves out those
// whose |t[j]| exceeds the least power of two above extent[j].
func NewCover(varieties []Variety, metric Metric, reach float64, extent []float64) *Cover {
	c := &Cover{metric: metric, square: reach * reach}
	for _, v := range varieties {
		g := slices.Repeat(grid{2}, len(extent)) // the degree of the squared distance
		for _, p := range v {
			for axis, degree := range p.Degrees {
				g[axis] = max(g[axis], degree)
			}
		}
		b := &Box{grid: g}
		for _, e := range extent {
			half := math.Ldexp(2, math.Ilogb(e))
			b.sides = append(b.sides, interval{-half, 2 * half})
		}
		for k, p := range v {
			b.variety = append(b.variety, padded(p, g))
			b.patches = append(b.patches, expand(b.variety[k], b.sides))
		}
		c.add(b)
	}
	return c
}

// Lower returns a lower bound on the distance to the points that have not been dropped. It is at most the reach.
func (c *Cover) Lower() float64 {
	if b := c.Nearest(); b != nil {
		return math.Sqrt(b.bound)
	}
	return math.Sqrt(c.square)
}

// Nearest returns the box with the least bound, or nil if none is left.
func (c *Cover) Nearest() *Box {
	if len(c.boxes) == 0 {
		return nil
	}
	return c.boxes[0]
}

// Shrink lowers the reach, which spares the boxes beyond it.
func (c *Cover) Shrink(reach float64) {
	c.square = min(c.square, reach*reach)
	if b := c.Nearest(); b != nil && b.bound >= c.square {
		c.boxes, c.stored = nil, 0
	}
}

// Work returns about how many arithmetic operations the cover has made since it was last asked.
func (c *Cover) Work() float64 {
	work := c.work
	c.work = 0
	return work
}

// Drop removes the nearest box.
func (c *Cover) Drop() {
	b := heap.Pop(&c.boxes).(*Box)
	c.stored -= b.weight()
}

// weight returns the memory of the box, in coefficients.
func (b *Box) weight() int {
	const overhead = 128
	return len(b.patches)*b.grid.size() + overhead
}

// Split halves the nearest box, and reports whether memory and precision allowed that.
func (c *Cover) Split() bool {
	b := c.Nearest()
	side := b.sides[b.axis]
	if side.width /= 2; c.stored > maxStored || side.width < 0x1p-52*math.Abs(side.low) || side.width < underflow {
		return false
	}
	c.Drop()
	var halves [2]Box
	for _, p := range b.patches {
		for k, half := range p.halves(b.grid, b.axis) {
			halves[k].patches = append(halves[k].patches, half)
		}
	}
	for k, half := range halves {
		half.sides, half.variety, half.grid, half.bound = slices.Clone(b.sides), b.variety, b.grid, b.bound
		half.sides[b.axis] = interval{side.low + float64(k)*side.width, side.width}
		c.add(&half)
	}
	return true
}

// add bounds a box, and keeps it if it may hold a point within reach.
func (c *Cover) add(b *Box) {
	c.work += float64(b.weight() * (b.grid[b.axis] + 16))
	cost := c.metric.squares(b.sides, b.grid)
	if floats.Min(cost) >= c.square || slices.ContainsFunc(b.patches, patch.definite) {
		return
	}
	for k, p := range b.patches {
		if p.worn() {
			const perCoefficient = 256 // beside the bits of its integers
			b.patches[k] = expand(b.variety[k], b.sides)
			c.work += float64(b.grid.size()*len(b.grid)*slices.Max(b.grid)) * float64(perCoefficient+b.variety[k].Coefficients[0].BitLen()/32)
		}
	}
	h := solveHull(cost, b.patches, c.square)
	c.work += float64(h.pivots * b.grid.size() * (3*len(b.patches) + 4))
	if b.bound = max(b.bound, h.bound); b.bound >= c.square {
		return
	}
	b.Point = h.minimizer(b.grid)
	for axis, side := range b.sides {
		b.Point[axis] = side.low + b.Point[axis]*side.width
	}
	c.chooseAxis(b, h.constraints())
	heap.Push(&c.boxes, b)
	c.stored += b.weight()
}

// chooseAxis finds what blurs the bound of a box most: the curvature of the distance and of the constraints.
// But a box that may well be empty, and is small beside what its bound lacks, is best split where the polynomials bend.
func (c *Cover) chooseAxis(b *Box, constraints []float64) {
	const thinnest = 0x1p-40 // relative to its place
	blur, bend := make([]float64, len(b.sides)), make([]float64, len(b.sides))
	for axis, side := range b.sides {
		length := side.width * dense.Norm(c.metric.Columns[axis])
		b.Diameter += length
		blur[axis] = curvature(constraints, b.grid, axis) + length*length/4
	}
	b.Blur, b.axis = floats.Sum(blur)/b.bound, floats.MaxIdx(blur)
	if c.Round || len(b.patches) == 1 && b.patches[0].crosses(b.grid) || b.Diameter*b.Diameter > c.square-b.bound {
		return
	}
	for _, p := range b.patches {
		size := floats.Norm(p.values, math.Inf(1))
		for axis := range bend {
			bend[axis] += curvature(p.values, b.grid, axis) / size
		}
	}
	axis := floats.MaxIdx(bend)
	if side := b.sides[axis]; bend[axis] > 0 && side.width > thinnest*max(math.Abs(side.low), thinnest*b.Diameter) {
		b.axis = axis
	}
}

// A queue is a heap of boxes.
type queue []*Box

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].bound < q[j].bound }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(b any)        { *q = append(*q, b.(*Box)) }

func (q *queue) Pop() any {
	last := len(*q) - 1
	b := (*q)[last]
	*q = slices.Delete(*q, last, last+1)
	return b
}
