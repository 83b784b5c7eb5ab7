package delay

import (
	"context"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
)

// A model is the matrix M(λ) = [W(λ); E(λ)] with D. A witness is a pair with yᴴW = zᴴE, and costs ‖z‖/‖Dᴴy‖.
// Its methods may be called concurrently.
type model struct {
	terms []*dense.Complex // one for each factor
	exact *exactMatrix     // the same unrounded, unless it is too large
	rows  int              // of W
	d     *dense.Complex
	lift  *dense.Complex // liftᴴ·y is the left vector in the user's states

	// excess is the rank that M has at all but isolated λ, less rows.
	excess int
	// pinned says that f is +Inf wherever M has that rank. basis then lists as many independent rows of E.
	pinned bool
	basis  []int

	// matched, if not nil, has the columns of W that lie in the range of D. Wherever W has full rank, its f is a lower bound.
	matched *model

	forms  memo[order, *form]
	blocks func() []block
	rests  memo[string, *model] // without some blocks
	pruned memo[string, *model] // without any rows at all, for witnesses only
	whole  func() *model        // for a pinned model, the rows of W and of the basis as the W of a model without E
}

// A memo keeps the values of a pure function.
type memo[K comparable, V any] struct {
	mu     sync.Mutex
	values map[K]V
}

func (m *memo[K, V]) get(key K, compute func() V) V {
	m.mu.Lock()
	defer m.mu.Unlock()
	if _, known := m.values[key]; !known {
		if m.values == nil {
			m.values = make(map[K]V)
		}
		m.values[key] = compute()
	}
	return m.values[key]
}

// newModel returns the model of a system, deflated.
func newModel(ctx context.Context, data scaled) (*model, error) {
	d, terms := data.d, data.merged()
	m := &model{terms: terms, rows: d.Rows, d: d, lift: dense.Identity[complex128](d.Rows)}
	if err := m.findRanks(ctx, data.terms); err != nil {
		return nil, err
	}
	if len(terms)*terms[0].Rows*terms[0].Cols+d.Rows*d.Cols <= exactLimit {
		var passengers []vector
		for both, j := dense.Beside(d, m.lift), 0; j < both.Cols; j++ {
			passengers = append(passengers, newVector(both.Col(j)))
		}
		m.exact = newExactMatrix(data)
		m.exact.deflate(ctx, passengers)
		m.terms, m.rows = m.exact.rounded(), m.exact.rows
		m.d, m.lift = roundedRows(passengers[:d.Cols], 0, m.rows), roundedRows(passengers[d.Cols:], 0, m.rows)
		if part, rows := m.exact.matched(ctx, passengers[:d.Cols]); part != nil && len(rows) < m.rows {
			m.matched = &model{terms: part.rounded(), exact: part, rows: len(rows), d: submatrix(m.d, rows, sequence(d.Cols)), lift: dense.New[complex128](len(rows), 0)}
			m.matched.ready(ctx)
		}
	}
	return m.ready(ctx), ctx.Err()
}

// findRanks treats the factors of the terms as independent unknowns. That is right for λ and exponentials of incommensurate delays. For
// others the true rank may be less, which only makes the tests that rest on it fail: pinned still holds where the rank is as stated.
func (m *model) findRanks(ctx context.Context, terms []*dense.Complex) error {
	minor, err := exact.Pivots(ctx, terms[0], terms[1:]...)
	height := m.terms[0].Rows
	if m.excess = minor.Rank() - m.rows; err != nil || m.excess < 0 || minor.Rows[m.rows-1] != m.rows-1 {
		return err
	}
	if minor.Rank() < height {
		var wider []*dense.Complex
		for _, t := range terms {
			wider = append(wider, dense.Beside(t, dense.New[complex128](height, m.d.Cols)))
		}
		wider[0].Slice(0, m.rows, m.terms[0].Cols, wider[0].Cols).Copy(m.d)
		if rank, err := exact.Rank(ctx, wider[0], wider[1:]...); err != nil || rank > minor.Rank() {
			return err
		}
	}
	m.pinned = true
	for _, i := range minor.Rows[m.rows:] {
		m.basis = append(m.basis, i-m.rows)
	}
	return nil
}

func (m *model) ready(ctx context.Context) *model {
	m.blocks = sync.OnceValue(func() []block { return m.findBlocks(ctx) })
	m.whole = sync.OnceValue(func() *model {
		rows := sequence(m.rows)
		for _, i := range m.basis {
			rows = append(rows, m.rows+i)
		}
		return m.part(ctx, rows, len(rows), sequence(m.cols()))
	})
	return m
}

func (m *model) cols() int   { return m.terms[0].Cols }
func (m *model) height() int { return m.terms[0].Rows }

// part returns the model of some rows and columns, without D. The first wRows of the rows are its W.
func (m *model) part(ctx context.Context, rows []int, wRows int, cols []int) *model {
	out := &model{rows: wRows, d: dense.New[complex128](wRows, 0)}
	for _, t := range m.terms {
		out.terms = append(out.terms, submatrix(t, rows, cols))
	}
	if m.exact != nil {
		out.exact = m.exact.part(rows, wRows, cols)
	}
	return out.ready(ctx)
}

// restricted returns the model whose left vectors vanish outside the rows that are marked.
func (m *model) restricted(ctx context.Context, marked []bool) *model {
	kept := slices.DeleteFunc(sequence(m.rows), func(i int) bool { return !marked[i] })
	out := m.part(ctx, append(slices.Clone(kept), sequence(m.height())[m.rows:]...), len(kept), sequence(m.cols()))
	out.d, out.lift = submatrix(m.d, kept, sequence(m.d.Cols)), submatrix(m.lift, kept, sequence(m.lift.Cols))
	return out
}

func submatrix(a *dense.Complex, rows, cols []int) *dense.Complex {
	out := dense.New[complex128](len(rows), len(cols))
	for k, j := range cols {
		copy(out.Col(k), pick(a.Col(j), rows))
	}
	return out
}

// A form is a model in the basis of columns that suits one order of the factors.
type form struct {
	*model
	terms          []*dense.Complex
	moduli         []*dense.Real // of the entries of the terms
	wNorms, eNorms [][]float64   // of each term, in each column
	dNorm          float64
	nullity        int          // the columns beyond the usual rank
	ended          func() error // the error of the context
}

// interrupted reports whether a pass over a large matrix should stop at column j. The next factorisation then fails.
func (f *form) interrupted(j int) bool {
	const stride = 128
	return j%stride == stride-1 && f.ended() != nil
}

func (m *model) form(ctx context.Context, o order) *form {
	if m.exact == nil {
		o = order{}
	}
	return m.forms.get(o, func() *form {
		f := &form{model: m, terms: m.terms, dNorm: m.d.NormBound(), ended: ctx.Err}
		if m.exact != nil {
			f.terms = m.exact.graded(ctx, o).rounded()
			f.dropZeroColumns()
		}
		f.nullity = f.terms[0].Cols - m.rows - m.excess
		for _, t := range f.terms {
			moduli, w, e := dense.New[float64](t.Rows, t.Cols), make([]float64, t.Cols), make([]float64, t.Cols)
			for j := 0; j < t.Cols && !f.interrupted(j); j++ {
				w[j], e[j] = dense.Norm(t.Col(j)[:m.rows]), dense.Norm(t.Col(j)[m.rows:])
				for i, v := range t.Col(j) {
					moduli.Set(i, j, dense.Abs(v))
				}
			}
			f.moduli, f.wNorms, f.eNorms = append(f.moduli, moduli), append(f.wNorms, w), append(f.eNorms, e)
		}
		return f
	})
}

// dropZeroColumns leaves at least as many columns as W has rows.
func (f *form) dropZeroColumns() {
	spare := f.terms[0].Cols - f.rows
	cols := slices.DeleteFunc(sequence(f.terms[0].Cols), func(j int) bool {
		used := slices.ContainsFunc(f.terms, func(t *dense.Complex) bool { return dense.Norm(t.Col(j)) > 0 })
		if !used {
			spare--
		}
		return !used && spare >= 0
	})
	for k, t := range f.terms {
		f.terms[k] = submatrix(t, sequence(t.Rows), cols)
	}
}
