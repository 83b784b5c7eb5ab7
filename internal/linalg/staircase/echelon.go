package staircase

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
)

// An entry is a value with the size of the largest term that went into it. Where the value is
// far smaller the terms have cancelled, and that test of zero does not depend on any units.
//
// Package echelon forgets such an entry. Here it keeps its size, since the doubt about it can outweigh the small entries that it meets.
type entry struct {
	value complex128
	size  float64
}

// significant returns the value, or 0 if it is at most tol times the size.
func (e entry) significant(tol float64) complex128 {
	if dense.Abs1(e.value) > max(tol*e.size, underflow) {
		return e.value
	}
	return 0
}

// underflow is the size below which an entry of a matrix of order one has lost digits.
const underflow = 0x1p-1000

// sure is the share of its size above which an entry is not the residue of a cancellation.
const sure = 0.01

func (w model) entry(i, j int) entry { return entry{w.Value.At(i, j), w.Size.At(i, j)} }

type row []entry

func newRows(m echelon.Matrix) []row {
	rows := make([]row, m.Value.Rows)
	for i := range rows {
		rows[i] = make(row, m.Value.Cols)
		for j := range rows[i] {
			rows[i][j] = model{Matrix: m}.entry(i, j)
		}
	}
	return rows
}

// setRow makes row i of w the significant entries of r, over the divisor.
func (w model) setRow(i int, r row, divisor complex128, tol float64) {
	for j, e := range r {
		w.Value.Set(i, j, e.significant(tol)/divisor)
		w.Size.Set(i, j, e.size/dense.Abs(divisor))
	}
}

// eliminate clears entry j of r by a multiple of the pivot row, and reports whether there was anything to clear.
func (r row) eliminate(pivot row, j int) bool {
	if r[j].size == 0 {
		return false
	}
	factor := r[j].value / pivot[j].value
	abs := dense.Abs(factor)
	size := max(r[j].size, abs*pivot[j].size) / dense.Abs1(pivot[j].value)
	for k, u := range pivot {
		if u.size > 0 {
			r[k] = entry{r[k].value - factor*u.value, max(r[k].size, abs*u.size, size*dense.Abs1(u.value))}
		}
	}
	r[j] = entry{}
	return true
}

// A candidate is the largest significant entry of a row.
type candidate struct {
	column int
	abs    float64
}

func (r row) largest(tol float64) (best candidate) {
	for j, e := range r {
		if abs := dense.Abs1(e.value); abs > best.abs && e.significant(tol) != 0 {
			best = candidate{j, abs}
		}
	}
	return best
}

// triangularize runs Gaussian elimination with complete pivoting among the first width columns, until nothing
// significant is left in them or the context ends. It puts the pivot rows first, and returns their pivot columns.
func triangularize(ctx context.Context, rows []row, width int, tol float64) (pivots []int) {
	candidates := make([]candidate, len(rows))
	for i, r := range rows {
		candidates[i] = r[:width].largest(tol)
	}
	for k := 0; k < len(rows) && ctx.Err() == nil; k++ {
		best := k
		for i := k; i < len(rows); i++ {
			if candidates[i].abs > candidates[best].abs {
				best = i
			}
		}
		pivot := candidates[best]
		if pivot.abs == 0 {
			break
		}
		rows[k], rows[best], candidates[best] = rows[best], rows[k], candidates[k]
		for i := k + 1; i < len(rows); i++ {
			if rows[i].eliminate(rows[k], pivot.column) {
				candidates[i] = rows[i][:width].largest(tol)
			}
		}
		pivots = append(pivots, pivot.column)
	}
	return pivots
}
