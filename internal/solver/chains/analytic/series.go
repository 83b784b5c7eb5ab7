package analytic

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// maxOrder is the highest order of a series. Beyond it, splitting the cell is cheaper.
const maxOrder = 20

// A series is a polynomial X(t) = Σ x[k]·tᵏ that keeps W·X constant to its
// order as z = centre + radius·t moves, with the series Σ g[k]·tᵏ of E·X.
type series struct {
	order int
	x, g  [maxOrder + 1]dense.Complex

	shifted, sum dense.Complex
}

// begin starts the series from x[0], which the caller has set.
func (p *point) begin() {
	p.order = 0
	p.g[0].Reset(p.outputs, p.x[0].Cols)
	p.addLeading()
}

// raise adds one order. It leaves in sum the part of that coefficient of W·X that the new x must cancel.
func (p *point) raise() {
	p.order++
	k, width := p.order, p.x[0].Cols
	p.sum.Reset(p.rows, width)
	p.g[k].Reset(p.outputs, width)
	for j := range p.terms {
		t, coef := &p.terms[j], p.factors[j].coef
		if p.factors[j].tail[0] == 0 {
			continue
		}
		p.shifted.Reset(t.W.Cols, width)
		for i := 1; i <= k; i++ {
			if coef[i] != 0 {
				p.shifted.AddScaled(coef[i], p.x[k-i].RowRange(t.Col, t.end()))
			}
		}
		p.sum.AddMul(t.W, &p.shifted)
		p.addOutput(t, 1, &p.shifted)
	}
	p.solve(&p.x[k], p.sum.Scale(-1))
	p.addLeading()
}

// addLeading adds E(centre)·x to g at the current order.
func (p *point) addLeading() {
	for j := range p.terms {
		t := &p.terms[j]
		p.addOutput(t, p.factors[j].coef[0], p.x[p.order].RowRange(t.Col, t.end()))
	}
}

// addOutput adds the term's part in E, times s·x, to g at the current order.
func (p *point) addOutput(t *term, s complex128, x *dense.Complex) {
	g := &p.g[p.order]
	switch {
	case t.E != nil:
		g.AddScaled(s, dense.Mul(t.E, x))
	case t.Weight > 0:
		g.RowRange(t.row, t.row+x.Rows).AddScaled(dense.Times(t.Weight, s), x)
	}
}

// residual returns the norm of what rounding left of W(centre)·x − sum at the current order.
func (p *point) residual() float64 { return p.sum.Scale(-1).AddMul(&p.w, &p.x[p.order]).Norm() }

// An excess bounds what the series leaves out of W·X and of E·X on the disc.
type excess struct{ w, e float64 }

func (a *excess) add(s float64, b excess) { a.w, a.e = a.w+s*b.w, a.e+s*b.e }

// A ledger keeps account of the errors of a series.
type ledger struct {
	// reach[k][j] bounds the norms of term j's matrices times x[k]. It goes column
	// by column, so that it does not depend on the units of x.
	reach [maxOrder + 1][]excess
	fixed excess // rounding and slack, which neither a higher order nor a smaller cell removes
	rows  []float64
}

// enter accounts for the current order of p.
func (l *ledger) enter(p *point) {
	k, x := p.order, &p.x[p.order]
	if k == 0 {
		l.fixed = excess{}
	}
	l.rows = append(l.rows[:0], make([]float64, x.Rows)...)
	for j := range x.Cols {
		for i, v := range x.Col(j) {
			l.rows[i] += dense.Abs2(v)
		}
	}
	l.fixed.w += p.residual()
	l.reach[k] = l.reach[k][:0]
	for j := range p.terms {
		t, factor := &p.terms[j], &p.factors[j]
		var reach excess
		for i, square := range l.rows[t.Col:t.end()] {
			reach.add(math.Sqrt(square), excess{t.wColumns[i], t.eColumns[i]})
		}
		part := x.RowRange(t.Col, t.end())
		if t.E == nil {
			reach.e = t.Weight * part.Norm()
		}
		if factor.slack > 0 && k == 0 { // here the product itself is worth its cost
			reach.w = dense.Mul(t.W, part).Norm()
		}
		l.reach[k] = append(l.reach[k], reach)
		l.fixed.add(factor.total*(2*dense.Eps+factor.roundoff)+factor.slack, reach)
	}
}

// truncation bounds the terms past the current order of p.
func (l *ledger) truncation(p *point) (cut excess) {
	for k := range p.order + 1 {
		for j, reach := range l.reach[k] {
			cut.add(p.factors[j].tail[p.order-k], reach)
		}
	}
	return cut
}
