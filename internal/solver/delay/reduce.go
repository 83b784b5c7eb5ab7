package delay

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
)

// Constant combinations of the rows of W and D, or of the columns of W and E, leave f as it is. Done in
// rational arithmetic they turn cancellations into exact zeros, which no exponential can magnify.

// An exactMatrix is [W; E] in rationals. Each column holds the entries of all terms, one term after another.
type exactMatrix struct {
	// Past those of [W; E] come the columns of D and of the identity, which the row operations change too.
	columns       []vector
	terms, height int

	w, e, cols, d []int // the rows and the columns that are left
}

func newExactMatrix(data scaled) exactMatrix {
	n, height, d := data.states, data.terms[0].Rows, data.denseD()
	m := exactMatrix{terms: len(data.h) + 1, height: height, w: dense.Indices(n), e: dense.Indices(height)[n:]}
	add := func(a *dense.Complex, first, factor int) []int {
		for j := range a.Cols {
			if first+j == len(m.columns) {
				m.columns = append(m.columns, make(vector, m.terms*height))
			}
			sums := m.columns[first+j][factor*height:]
			for i, z := range a.Col(j) {
				sums[i] = sums[i].plus(newRational(1), newRational(z))
			}
		}
		return dense.Indices(first + a.Cols)[first:]
	}
	for k, term := range data.terms {
		m.cols = add(term, 0, data.factors[k])
	}
	m.d = add(d, len(m.columns), 0)
	add(dense.Identity[complex128](n), len(m.columns), 0)
	return m
}

// entries lists where a column keeps the given rows of some terms, or of all if none is named.
// The last come first: the rows of E are often diagonal, and settle an elimination at no cost.
func (m exactMatrix) entries(rows []int, terms ...int) (list []int) {
	if terms == nil {
		terms = dense.Indices(m.terms)
	}
	for _, t := range terms {
		for _, i := range rows {
			list = append(list, t*m.height+i)
		}
	}
	slices.Reverse(list)
	return list
}

// graded returns the terms in a basis in which the null vectors of the first in the ranking are columns, among
// those the null vectors of the next, and so on. Each column can then be divided by its own largest factor.
func (m exactMatrix) graded(ctx context.Context, ranking []int) (terms []*dense.Complex) {
	columns, among, rows, e := slices.Clone(m.columns), m.cols, slices.Concat(m.w, m.e), eliminator{ctx: ctx}
	for _, t := range ranking {
		among = e.expose(columns, among, m.entries(rows, t))
	}
	for t := range m.terms {
		entries := m.entries(rows, t)
		slices.Reverse(entries)
		terms = append(terms, rounded(columns, entries, m.cols))
	}
	return terms
}

// deflate removes each column that no perturbation reaches and that is a constant vector times an exponential,
// with one row: every left vector is orthogonal to it. Such are the inputs that stay fixed, and the links that they
// then leave bare.
func (m *exactMatrix) deflate(ctx context.Context) {
	e := eliminator{ctx: ctx}
	for rows := -1; rows != len(m.w); {
		rows = len(m.w)
		fixed := e.expose(m.columns, m.cols, m.entries(m.e))
		for t := 0; t < m.terms-1 && rows == len(m.w); t++ {
			for _, j := range e.expose(m.columns, fixed, m.entries(m.w, slices.Delete(dense.Indices(m.terms), t, t+1)...)) {
				if !e.exhausted() {
					m.project(&e, m.columns[j][t*m.height:][:m.height])
				}
			}
		}
	}
}

// project subtracts from each term of each column the multiple of w that clears one row of W, and drops that row.
func (m *exactMatrix) project(e *eliminator, w vector) {
	pivot := w.largest(m.w)
	for j := 0; j < len(m.columns) && pivot >= 0; j++ {
		var column vector
		for term := range slices.Chunk(m.columns[j], m.height) {
			column = append(column, e.cancel(term, w, pivot)...)
		}
		m.columns[j] = column
	}
	m.w = slices.DeleteFunc(slices.Clone(m.w), func(i int) bool { return i == pivot })
}

// matched returns the combinations of columns whose parts in W lie in the range of D for every λ, in as many rows as
// D has rank. It reports whether those are fewer than all rows, and the columns enough for a right inverse.
func (m exactMatrix) matched(ctx context.Context) (exactMatrix, bool) {
	e, beyond := eliminator{ctx: ctx}, m
	beyond.columns = slices.Clone(m.columns)
	for _, j := range m.d {
		if e.exhausted() {
			return m, false
		}
		beyond.project(&e, beyond.columns[j][:m.height])
	}
	// Each column carries its old self along, through the eliminations of what lies beyond the range of D.
	for j, column := range m.columns {
		beyond.columns[j] = slices.Concat(beyond.columns[j], column)
	}
	m.columns, m.cols = beyond.columns, e.expose(beyond.columns, m.cols, m.entries(beyond.w))
	for j, column := range m.columns {
		m.columns[j] = column[len(column)/2:]
	}
	m.w = slices.DeleteFunc(slices.Clone(m.w), func(i int) bool { return slices.Contains(beyond.w, i) })
	m.dropZeroColumns()
	return m, len(beyond.w) > 0 && len(m.cols) >= len(m.w)
}

func (m *exactMatrix) dropZeroColumns() {
	entries := m.entries(slices.Concat(m.w, m.e))
	m.cols = slices.DeleteFunc(slices.Clone(m.cols), func(j int) bool { return m.columns[j].largest(entries) < 0 })
}

// forRank returns a W that has full rank wherever the given rows of m have. If they make a square, it lacks the entries
// that are in no term of the determinant: the links between the blocks of a triangular form. An exponential in a link
// would dwarf the rest of its column, and hide the rank.
func (m exactMatrix) forRank(ctx context.Context, rows []int) exactMatrix {
	const affordable = 24 // rows: each entry costs an elimination
	m.w, m.e, m.d, m.columns = rows, nil, nil, slices.Clone(m.columns)
	if m.dropZeroColumns(); len(m.cols) != len(rows) || len(rows) > affordable {
		return m
	}
	pattern := dense.New[complex128](len(rows), len(rows)) // with unrelated numbers
	for k := range pattern.Data {
		if m.columns[m.cols[k/len(rows)]].largest(m.entries(rows[k%len(rows):][:1])) >= 0 {
			pattern.Data[k] = complex(math.Sin(float64(k*k+1)), 0)
		}
	}
	for k, j := range m.cols {
		m.columns[j] = slices.Clone(m.columns[j])
		for i := range rows {
			cofactor := pattern.Clone()
			clear(cofactor.Col(k))
			cofactor.Set(i, k, 1)
			if rank, err := exact.Rank(ctx, cofactor); err == nil && rank < len(rows) {
				for _, entry := range m.entries(rows[i : i+1]) {
					m.columns[j][entry] = nil
				}
			}
		}
	}
	return m
}
