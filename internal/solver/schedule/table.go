package schedule

import (
	"slices"
	"sort"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Table holds plants [A B] at the nodes of a grid, the last axis running fastest. Each axis has two nodes or more.
type Table struct {
	Axes  [][]float64
	Nodes []*dense.Complex
}

// node returns the point of the i-th node, and whether a cell has it as its lowest corner.
func (t Table) node(i int) (point []float64, beginsCell bool) {
	point, beginsCell = make([]float64, len(t.Axes)), true
	for k, axis := range slices.Backward(t.Axes) {
		point[k], beginsCell = axis[i%len(axis)], beginsCell && i%len(axis) < len(axis)-1
		i /= len(axis)
	}
	return point, beginsCell
}

// cell returns the corners of a cell of the grid that holds the point, and the index of the node at lo.
// At a node of axis k it is the cell below if bit k of below is set.
func (t Table) cell(point []float64, below int) (lo, hi []float64, first int) {
	for k, axis := range t.Axes {
		i := sort.Search(len(axis)-2, func(i int) bool {
			return point[k] < axis[i+1] || point[k] == axis[i+1] && below>>k&1 == 1
		})
		lo, hi, first = append(lo, axis[i]), append(hi, axis[i+1]), first*len(axis)+i
	}
	return lo, hi, first
}

// at returns the plant at a point.
func (t Table) at(point []float64) *dense.Complex {
	lo, hi, first := t.cell(point, 0)
	w := dense.New[complex128](t.Nodes[0].Rows, t.Nodes[0].Cols)
	for corner := range 1 << len(point) {
		weight, i, stride := 1.0, first, 1
		for k, axis := range slices.Backward(t.Axes) {
			if share := (point[k] - lo[k]) / (hi[k] - lo[k]); corner>>k&1 == 1 {
				weight, i = weight*share, i+stride
			} else {
				weight *= 1 - share
			}
			stride *= len(axis)
		}
		if weight != 0 {
			w.AddScaled(complex(weight, 0), t.Nodes[i])
		}
	}
	return w
}

// corners returns the corners of a box. Bit k of an index says that the corner is at hi[k].
func corners(lo, hi []float64) [][]float64 {
	points := make([][]float64, 1<<len(lo))
	for i := range points {
		points[i] = slices.Clone(lo)
		for k := range lo {
			if i>>k&1 == 1 {
				points[i][k] = hi[k]
			}
		}
	}
	return points
}

// plants returns the plants at the corners of a box.
func (t Table) plants(lo, hi []float64) (plants []*dense.Complex) {
	for _, point := range corners(lo, hi) {
		plants = append(plants, t.at(point))
	}
	return plants
}
