package structured

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A System is the pair (A, B) under the perturbation D·Δ·E. A nil D or E is the identity.
type System struct{ A, B, D, E *dense.Complex }

// shape returns that of Δ.
func (sys System) shape() (rows, cols int) {
	rows, cols = sys.A.Rows, sys.A.Cols+sys.B.Cols
	if sys.D != nil {
		rows = sys.D.Cols
	}
	if sys.E != nil {
		cols = sys.E.Rows
	}
	return rows, cols
}

func (sys System) isReal() bool { return dense.AllReal(sys.A, sys.B, sys.D, sys.E) }

func (sys System) denseD() *dense.Complex {
	if sys.D == nil {
		return dense.Identity[complex128](sys.A.Rows)
	}
	return sys.D
}

// size returns the norm of the data in the units of Δ.
func (sys System) size() float64 {
	size := dense.JointNorm(sys.A, sys.B)
	for _, m := range []*dense.Complex{sys.D, sys.E} {
		if m != nil && m.Norm() > 0 {
			size /= m.Norm()
		}
	}
	return size
}

// unevenness returns the ratio of the largest row of D to the smallest, times the same for the columns of E.
// Zeros do not count.
func (sys System) unevenness() float64 {
	spread := func(m *dense.Complex) float64 {
		least, most := math.Inf(1), 0.0
		for j := range m.Cols {
			if size := dense.Norm(m.Col(j)); size > 0 {
				least, most = min(least, size), max(most, size)
			}
		}
		return max(most/least, 1)
	}
	return spread(sys.denseD().H()) * spread(sys.E)
}

// weighted moves the weights of a norm into D, and into E unless that is nil.
func (sys System) weighted(in induced.Norm) System {
	if in.ToWeights != nil {
		sys.D = sys.denseD().Clone()
		for j, w := range in.ToWeights {
			dense.Scale(sys.D.Col(j), 1/w)
		}
	}
	if in.FromWeights != nil && sys.E != nil {
		sys.E = sys.E.Clone()
		for i, w := range in.FromWeights {
			sys.E.RowRange(i, i+1).Scale(w)
		}
	}
	return sys
}

// columns are the matrix constant ± λ·slope.
type columns struct{ constant, slope *dense.Complex }

// split returns the system as [free(λ) + d·Δ, fixed(λ)], in which each row of E has a free column of its own.
// The weights stand for a nil E, and a nil d is the identity.
//
// If a row of E has one entry, and is alone in using that column of [A − λI, B], the column is free once it is divided by the
// entry. Any other row e gets a new unknown z = e·x: the further row [e, −1], whose last column is free.
func (sys System) split(weights []float64) (free, fixed columns, d *dense.Complex) {
	n, width := sys.A.Rows, sys.A.Cols+sys.B.Cols
	_, outputs := sys.shape()
	picked, factors := dense.Indices(outputs), slices.Repeat([]complex128{1}, outputs)
	var further []int
	for i := range outputs {
		if sys.E == nil {
			if weights != nil {
				factors[i] = complex(weights[i], 0)
			}
		} else if j := soleEntry(sys.E.RowRange(i, i+1).Clone().Data); j >= 0 && soleEntry(sys.E.Col(j)) == i {
			picked[i], factors[i] = j, sys.E.At(i, j)
		} else {
			picked[i], further = width+len(further), append(further, i)
		}
	}
	constant := dense.BlockDiagonal(dense.Beside(sys.A, sys.B), dense.Identity[complex128](len(further)).Scale(-1))
	slope := dense.New[complex128](constant.Rows, constant.Cols)
	slope.RowRange(0, n).AddDiagonal(1)
	if d = sys.D; further != nil {
		constant.Slice(n, constant.Rows, 0, width).Copy(sys.E.PickRows(further))
		d = dense.BlockDiagonal(sys.denseD(), dense.New[complex128](len(further), 0))
	}
	taken := make([]bool, constant.Cols)
	for i, j := range picked {
		for k := range constant.Rows {
			constant.Col(j)[k] /= factors[i]
			slope.Col(j)[k] /= factors[i]
		}
		taken[j] = true
	}
	others := slices.DeleteFunc(dense.Indices(width), func(j int) bool { return taken[j] })
	return columns{constant.PickCols(picked), slope.PickCols(picked)},
		columns{constant.PickCols(others), slope.PickCols(others)}, d
}

// soleEntry returns the index of the one nonzero entry of x, or −1 if it has none or several.
func soleEntry(x []complex128) int {
	nonzero := func(v complex128) bool { return v != 0 }
	i := slices.IndexFunc(x, nonzero)
	if slices.ContainsFunc(x[i+1:], nonzero) {
		return -1
	}
	return i
}
