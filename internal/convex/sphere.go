package convex

import (
	"container/heap"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A simplex is a simplex on the unit sphere, given by its vertices.
type simplex [][]float64

// centre returns a unit vector in the middle of c.
func (c simplex) centre() []float64 {
	centre := Mix(c, slices.Repeat([]float64{1}, len(c)))
	dense.Normalize(centre)
	return centre
}

// halves bisects the longest edge of c. It fails on a cell of the size of rounding errors.
func (c simplex) halves() (a, b simplex, ok bool) {
	longest, p, q := 0.0, 0, 0
	for i := range c {
		for j := range i {
			if d := floats.Distance(c[i], c[j], 2); d > longest {
				longest, p, q = d, i, j
			}
		}
	}
	a, b = slices.Clone(c), slices.Clone(c)
	a[p] = simplex{c[p], c[q]}.centre()
	b[q] = a[p]
	return a, b, longest > separation
}

// leastOnSphere bounds a function from below on the unit sphere in dim dimensions, given
// a lower bound on any cell. It splits the cell of least bound until settled
// accepts that bound or the cell is a point, and returns the bound.
func leastOnSphere(dim int, bound func(simplex) float64, settled func(lower float64) bool) float64 {
	var open cellQueue
	corners := append(Axes(dim), slices.Repeat([]float64{-1 / math.Sqrt(float64(dim))}, dim))
	for i := range corners {
		cell := simplex(slices.Delete(slices.Clone(corners), i, i+1))
		heap.Push(&open, boundedCell{cell, bound(cell)})
	}
	for !settled(open[0].lower) {
		a, b, ok := open[0].halves()
		if !ok {
			break
		}
		open[0] = boundedCell{a, bound(a)}
		heap.Fix(&open, 0)
		heap.Push(&open, boundedCell{b, bound(b)})
	}
	return open[0].lower
}

type boundedCell struct {
	simplex
	lower float64
}

// cellQueue is a heap with the least bound on top.
type cellQueue []boundedCell

func (q cellQueue) Len() int           { return len(q) }
func (q cellQueue) Less(i, j int) bool { return q[i].lower < q[j].lower }
func (q cellQueue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *cellQueue) Push(c any)        { *q = append(*q, c.(boundedCell)) }
func (q *cellQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
