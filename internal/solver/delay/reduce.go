package delay

import (
	"context"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Constant combinations of the rows of W and D, or of the columns of W and E, leave f as it is. Done in
// rational arithmetic they turn cancellations into exact zeros, which no exponential can magnify.

// An exactMatrix is [W; E] in rationals. Each column holds the entries of all terms, one term after another.
type exactMatrix struct {
	columns      []vector
	rows, height int // of W, and of W and E together
	terms        int
}

// exactLimit is the most entries for which the reductions are tried.
const exactLimit = 100_000

func newExactMatrix(data scaled) *exactMatrix {
	first, one := data.terms[0], newRational(1)
	m := &exactMatrix{columns: make([]vector, first.Cols), rows: data.d.Rows, height: first.Rows, terms: len(data.h) + 1}
	for j := range m.columns {
		m.columns[j] = make(vector, m.terms*m.height)
		for k, term := range data.terms {
			sums := m.columns[j][data.factors[k]*m.height:]
			for i, r := range newVector(term.Col(j)) {
				sums[i] = sums[i].plus(one, r)
			}
		}
	}
	return m
}

// indices lists the entries of a column whose term and row pass the test.
func (m *exactMatrix) indices(pass func(t, i int) bool) (list []int) {
	for k := range m.terms * m.height {
		if pass(k/m.height, k%m.height) {
			list = append(list, k)
		}
	}
	return list
}

func (m *exactMatrix) rounded() (terms []*dense.Complex) {
	for t := range m.terms {
		terms = append(terms, roundedRows(m.columns, t*m.height, m.height))
	}
	return terms
}

func roundedRows(columns []vector, first, count int) *dense.Complex {
	a := dense.New[complex128](count, len(columns))
	for j, column := range columns {
		for i, r := range column[first:][:count] {
			a.Set(i, j, r.rounded())
		}
	}
	return a
}

// part returns the given rows and columns, of which the first wRows rows count as W.
func (m *exactMatrix) part(rows []int, wRows int, cols []int) *exactMatrix {
	out := &exactMatrix{rows: wRows, height: len(rows), terms: m.terms}
	for _, j := range cols {
		column := make(vector, 0, m.terms*len(rows))
		for t := range m.terms {
			column = append(column, pick(m.columns[j][t*m.height:], rows)...)
		}
		out.columns = append(out.columns, column)
	}
	return out
}

// preference makes elimination keep the columns that no perturbation reaches, unless their pivots are tiny.
func (m *exactMatrix) preference() func(j int) float64 {
	const fixedFirst = 1000
	outputs, weights := m.indices(func(_, i int) bool { return i >= m.rows }), make([]float64, len(m.columns))
	for j, column := range m.columns {
		if weights[j] = 1; vector(pick(column, outputs)).isZero() {
			weights[j] = fixedFirst
		}
	}
	return func(j int) float64 { return weights[j] }
}

// graded returns m in a basis in which the null vectors of the largest term are columns, among
// those the null vectors of the next, and so on. Each column can then be divided by its own leading factor.
func (m *exactMatrix) graded(ctx context.Context, o order) *exactMatrix {
	out, e := *m, eliminator{ctx: ctx}
	out.columns = slices.Clone(m.columns)
	among, weight := sequence(len(m.columns)), m.preference()
	for _, term := range o.ranking(m.terms) {
		// The rows of E come first: they are often diagonal, and settle the matter at no cost.
		rows := m.indices(func(t, _ int) bool { return t == term })
		slices.Reverse(rows)
		among = e.expose(out.columns, among, rows, weight)
	}
	return &out
}

// deflate removes each column that no perturbation reaches and that is a constant vector times an
// exponential, with one row: every left vector is orthogonal to it. Such are the inputs that stay
// fixed, and the links that they then leave bare. The passengers, columns as long as W is high, undergo the row operations too.
func (m *exactMatrix) deflate(ctx context.Context, passengers []vector) {
	e := eliminator{ctx: ctx}
	unweighted := func(int) float64 { return 1 }
	for again := true; again && !e.exhausted(); {
		again = false
		fixed := e.expose(m.columns, sequence(len(m.columns)), m.indices(func(_, i int) bool { return i >= m.rows }), unweighted)
		for term := 0; term < m.terms-1 && !again; term++ {
			others := m.indices(func(t, i int) bool { return t != term && i < m.rows })
			slices.Reverse(others)
			for _, j := range e.expose(m.columns, fixed, others, unweighted) {
				if w := m.columns[j][term*m.height:][:m.rows]; !w.isZero() && !e.exhausted() {
					m.project(&e, w, passengers)
					again = true
				}
			}
		}
	}
}

// matched returns the combinations of columns whose parts in W lie in the range of D for every λ, in as many rows as
// D has rank, and lists those rows. It returns nil if there are fewer such columns than that.
func (m *exactMatrix) matched(ctx context.Context, d []vector) (part *exactMatrix, rows []int) {
	e, beyond, others := eliminator{ctx: ctx}, *m, sequence(m.rows)
	beyond.columns, d = slices.Clone(m.columns), slices.Clone(d)
	for j := range d {
		if e.exhausted() {
			return nil, nil
		}
		if !d[j].isZero() {
			pivot := beyond.project(&e, d[j], d)
			rows, others = append(rows, others[pivot]), slices.Delete(others, pivot, pivot+1)
		}
	}
	both, outside := make([]vector, len(m.columns)), beyond.indices(func(_, i int) bool { return i < beyond.rows })
	for j := range both {
		both[j] = slices.Concat(beyond.columns[j], m.columns[j])
	}
	slices.Reverse(outside)
	cols := e.expose(both, sequence(len(both)), outside, m.preference())
	for j := range both {
		both[j] = both[j][len(beyond.columns[j]):]
	}
	cols = slices.DeleteFunc(cols, func(j int) bool { return both[j].isZero() })
	if len(cols) < len(rows) {
		return nil, nil
	}
	all := *m
	all.columns = both
	return all.part(append(slices.Clone(rows), sequence(m.height)[m.rows:]...), len(rows), cols), rows
}

// project subtracts from every column of W, and from the passengers, the multiple of w that clears one row. It drops that row, and returns its index.
func (m *exactMatrix) project(e *eliminator, w vector, passengers []vector) int {
	pivot := w.largest()
	clear := func(v vector) vector {
		if v[pivot] != nil {
			v = e.add(v, v[pivot].canceller(w[pivot]), w)
		}
		return slices.Concat(v[:pivot], v[pivot+1:])
	}
	for j, column := range m.columns {
		m.columns[j] = nil
		for term := range slices.Chunk(column, m.height) {
			m.columns[j] = append(m.columns[j], clear(term)...)
		}
	}
	for j, v := range passengers {
		passengers[j] = clear(v)
	}
	m.rows, m.height = m.rows-1, m.height-1
	return pivot
}

// sequence returns 0, 1, …, n − 1.
func sequence(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

func pick[T any](from []T, indices []int) []T {
	out := make([]T, len(indices))
	for k, i := range indices {
		out[k] = from[i]
	}
	return out
}
