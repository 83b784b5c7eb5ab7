package family

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// An excess bounds what the series leaves out of W·X and of E·X on the disc, in norm.
type excess struct{ w, e float64 }

func (a *excess) add(s float64, b excess) { a.w, a.e = a.w+s*b.w, a.e+s*b.e }

// A ledger keeps account of the errors of a series.
type ledger struct {
	// products[k][j] bounds the norms of term j's matrices times x[k]. It goes column
	// by column, so that it does not depend on the units of x.
	products [maxOrder + 1][]excess
	rounding excess // which neither a higher order nor a smaller cell removes
	rows     []float64

	entries entryLedger
}

// enter accounts for the current order of p.
func (l *ledger) enter(p *point) {
	k, x := p.order, &p.x[p.order]
	if k == 0 {
		l.rounding = excess{}
	}
	l.rows = dense.Zeros(l.rows, x.Rows)
	for j := range x.Cols {
		for i, v := range x.Col(j) {
			l.rows[i] += dense.Abs2(v)
		}
	}
	residual := p.residual()
	if l.rounding.w += residual.Norm(); p.uneven() {
		l.entries.enter(p, residual)
	}
	l.products[k] = l.products[k][:0]
	for j := range p.terms {
		t := &p.terms[j]
		var product excess
		for i, square := range l.rows[t.Col:t.end()] {
			product.w += math.Sqrt(square) * t.columns[i]
			product.e += square
		}
		for i, leak := range t.Leak {
			l.rounding.e += leak * math.Sqrt(l.rows[t.Col+i])
		}
		product.e = t.Weight * math.Sqrt(product.e)
		l.products[k] = append(l.products[k], product)
		l.rounding.add(p.factors[j].tail[0]*t.rounding(), product)
	}
}

// truncation bounds the terms past the current order of p.
func (l *ledger) truncation(p *point) (cut excess) {
	for k := range p.order + 1 {
		for j, product := range l.products[k] {
			cut.add(p.factors[j].tail[p.order-k+1], product)
		}
	}
	return cut
}
