// Package sparse is the library's sparse linear algebra: a fill-reducing order, the LU
// factorisation of a square or tall complex matrix, and the pseudo-inverse that it gives.
package sparse

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Matrix is stored by columns. Column j has Value[p] in row Index[p], for Start[j] ≤ p < Start[j+1].
type Matrix struct {
	Rows, Cols int
	Start      []int
	Index      []int32
	Value      []complex128
}

// An Entry is a value at a position.
type Entry struct {
	Row, Col int32
	Value    complex128
}

// New returns the matrix with the given entries. Those at one position
// add up in the order given, and a zero keeps its place in the pattern.
func New(rows, cols int, entries []Entry) *Matrix {
	a := &Matrix{Rows: rows, Cols: cols, Start: make([]int, cols+1)}
	a.Index, a.Value = make([]int32, 0, len(entries)), make([]complex128, 0, len(entries))
	ends, sorted := make([]int, cols+1), make([]Entry, len(entries))
	for _, e := range entries {
		ends[e.Col+1]++
	}
	for j := range cols {
		ends[j+1] += ends[j]
	}
	for _, e := range entries {
		sorted[ends[e.Col]] = e
		ends[e.Col]++
	}
	for j, from := 0, 0; j < cols; j, from = j+1, ends[j] {
		column := sorted[from:ends[j]]
		slices.SortStableFunc(column, func(e, f Entry) int { return cmp.Compare(e.Row, f.Row) })
		for p, e := range column {
			if p > 0 && e.Row == column[p-1].Row {
				a.Value[len(a.Value)-1] += e.Value
			} else {
				a.Index, a.Value = append(a.Index, e.Row), append(a.Value, e.Value)
			}
		}
		a.Start[j+1] = len(a.Index)
	}
	return a
}

// Col returns the rows and the values of column j.
func (a *Matrix) Col(j int) ([]int32, []complex128) {
	from, to := a.Start[j], a.Start[j+1]
	return a.Index[from:to], a.Value[from:to]
}

// Entries returns the nonzero entries.
func (a *Matrix) Entries() []Entry {
	entries := make([]Entry, 0, len(a.Value))
	for j := range a.Cols {
		rows, values := a.Col(j)
		for p, i := range rows {
			if values[p] != 0 {
				entries = append(entries, Entry{i, int32(j), values[p]})
			}
		}
	}
	return entries
}

// Reorder moves the entries so that row and column order[k] come in place k. Rows past the square stay.
func Reorder(order []int32, entries []Entry) {
	place := make([]int32, len(order))
	for k, i := range order {
		place[i] = int32(k)
	}
	for k := range entries {
		e := &entries[k]
		if e.Col = place[e.Col]; int(e.Row) < len(order) {
			e.Row = place[e.Row]
		}
	}
}

// Mul stores a·x in y.
func (a *Matrix) Mul(y, x []complex128) {
	clear(y)
	for j, s := range x[:a.Cols] {
		rows, values := a.Col(j)
		scatter(y, rows, values, -s)
	}
}

// MulH stores aᴴ·x in y.
func (a *Matrix) MulH(y, x []complex128) {
	for j := range a.Cols {
		rows, values := a.Col(j)
		y[j] = gather(x, rows, values)
	}
}

// scatter subtracts s times a sparse column from x.
func scatter(x []complex128, rows []int32, values []complex128, s complex128) {
	values = values[:len(rows)]
	for p, i := range rows {
		x[i] -= values[p] * s
	}
}

// gather returns the inner product of a sparse column and x.
func gather(x []complex128, rows []int32, values []complex128) (sum complex128) {
	values = values[:len(rows)]
	for p, i := range rows {
		sum += cmplx.Conj(values[p]) * x[i]
	}
	return sum
}

// NormBound returns an upper bound on the spectral norm, which is exact for a diagonal matrix.
func (a *Matrix) NormBound() float64 {
	rowSums, widest := make([]float64, a.Rows+1), 0.0
	for j := range a.Cols {
		rows, values := a.Col(j)
		var sum float64
		for p, i := range rows {
			size := dense.Abs(values[p])
			sum, rowSums[i] = sum+size, rowSums[i]+size
		}
		widest = max(widest, sum)
	}
	return min(math.Sqrt(widest)*math.Sqrt(slices.Max(rowSums)), dense.Norm(a.Value))
}
