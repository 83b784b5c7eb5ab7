package family

import (
	"context"
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/proof/series"
)

// A Stack is a family with any E and any factors:
//
//	[W(z); E(z)] = Σ φⱼ(z)·Terms[j].
//
// A column may be divided by any function, which leaves f as it is. So the columns fall into classes,
// and each class has factors of its own.
type Stack struct {
	Terms   []*dense.Complex
	Rows    int            // of W
	D       *dense.Complex // nil for the identity
	Classes []int          // of each column
	Rank    int            // of [W; E] at all but isolated points
}

// A Pair is a term in a class of columns.
type Pair struct{ Term, Class int }

// Factors gives the factor of a term in a class of columns, about some point.
type Factors func(term, class int) series.Factor

// Stacked returns the family of a stack, which is scaled to a norm of about 1 already. It has no factors until
// [Family.With] or [Family.BoundCell] supplies them. A witness's Left has further entries after those of W.
//
// If weigh is set, each row of E with a single positive entry becomes a weight. Every other row e joins W as the
// equation e·x − w = 0, with a new unknown w of weight 1. Other norms and [Family.Newton] need all rows so.
func Stacked(ctx context.Context, s Stack, weigh bool) *Family {
	f := Family{Unit: 1, Size: 1, NormalRank: s.Rank, states: s.Rows, height: s.Terms[0].Rows - s.Rows}
	rows, weights := s.sortRows(ctx, weigh)
	// Columns with the same class and weights share their terms.
	var keys []string
	groups := make(map[string][]int)
	for j, class := range s.Classes {
		key := fmt.Sprint(class, weights[j].values)
		if groups[key] = append(groups[key], j); len(groups[key]) == 1 {
			keys = append(keys, key)
		}
		if len(weights[j].rows) > 0 {
			f.NormalRank--
		}
	}
	col := 0
	for _, key := range keys {
		cols := groups[key]
		for k := 0; k < len(s.Terms) && ctx.Err() == nil; k++ {
			m := echelon.From(s.Terms[k].PickRows(rows).PickCols(cols))
			t := series.Term{Matrix: m, Col: col, Weight: weights[cols[0]].values[k]}
			for i := 0; t.Weight > 0 && i < len(cols); i++ {
				f.places = append(f.places, weights[cols[i]].rows[k]-s.Rows)
			}
			if t.Weight > 0 || t.Size.Norm() > 0 {
				f.add(label{Pair: Pair{k, s.Classes[cols[0]]}}, t)
			}
		}
		col += len(cols)
	}
	extra := dense.New[complex128](len(rows), len(rows)-s.Rows)
	extra.RowRange(s.Rows, len(rows)).AddDiagonal(-1)
	f.add(constant, series.Term{Matrix: echelon.From(extra), Col: col, Weight: 1})
	for _, i := range rows[s.Rows:] {
		f.places = append(f.places, i-s.Rows)
	}
	if s.D == nil && extra.Cols == 0 {
		return f.withD(nil)
	} else if s.D == nil {
		s.D = dense.Identity[complex128](s.Rows)
	}
	return f.withD(padded(s.D, len(rows)))
}

// constant labels a term whose factor is 1.
var constant = label{Pair: Pair{Term: -1}}

// columnWeights holds the weights of one column and their rows in the stack, by term.
type columnWeights struct {
	values map[int]float64
	rows   map[int]int
}

// sortRows returns the rows that stay equations, and the weights that the others become.
func (s Stack) sortRows(ctx context.Context, weigh bool) (rows []int, weights []columnWeights) {
	type place struct{ count, term, col int }
	entries := make([]place, s.Terms[0].Rows)
	for j := 0; j < len(s.Classes); j++ {
		weights = append(weights, columnWeights{map[int]float64{}, map[int]int{}})
		for k := 0; k < len(s.Terms) && ctx.Err() == nil; k++ {
			for i, v := range s.Terms[k].Col(j) {
				if v != 0 {
					entries[i] = place{entries[i].count + 1, k, j}
				}
			}
		}
	}
	for i, at := range entries {
		v, w := s.Terms[at.term].At(i, at.col), weights[at.col]
		if i < s.Rows || !weigh || at.count > 1 || imag(v) != 0 || real(v) < 0 || at.count == 1 && w.values[at.term] > 0 {
			rows = append(rows, i)
		} else if at.count == 1 {
			w.values[at.term], w.rows[at.term] = real(v), i
		}
	}
	return rows, weights
}

// padded returns a with rows of zeros below it.
func padded[T dense.Scalar](a *dense.Matrix[T], rows int) *dense.Matrix[T] {
	out := dense.New[T](rows, a.Cols)
	out.RowRange(0, a.Rows).Copy(a)
	return out
}

// With returns a stacked family with the factors that at gives for each z.
func (f *Family) With(at func(z complex128) Factors) *Family {
	g := f.fresh()
	g.local = at
	return g
}

// Pairs lists the terms and classes whose factors a stacked family asks for.
func (f *Family) Pairs() (pairs []Pair) {
	for _, l := range f.labels[:len(f.labels)-1] {
		pairs = append(pairs, l.Pair)
	}
	return pairs
}

func (p *point) setFactors(factors Factors) {
	p.factors = p.factors[:0]
	for _, l := range p.labels {
		factor := series.Factor{Scale: proof.Ball{Center: 1}}
		if l != constant {
			factor = factors(l.Term, l.Class)
		}
		p.factors = append(p.factors, factor)
	}
}
