package family

import "github.com/ctrlradius/ctrlradius/internal/linalg/dense"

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

// raise adds one order. It leaves in sum what the new x must make of W(centre)·x.
func (p *point) raise() {
	p.order++
	k, width := p.order, p.x[0].Cols
	p.sum.Reset(p.rows, width)
	p.g[k].Reset(p.outputs, width)
	for j := range p.terms {
		t := &p.terms[j]
		if t.Power == 0 {
			continue
		}
		p.shifted.Reset(t.W.Cols, width)
		for i := 1; i <= min(k, t.Power); i++ {
			p.shifted.AddScaled(p.factors[j].coef[i], p.x[k-i].RowRange(t.Col, t.end()))
		}
		t.addProduct(p.ctx, &p.sum, &p.shifted)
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
	if t.Weight > 0 {
		p.g[p.order].RowRange(t.row, t.row+x.Rows).AddScaled(dense.Times(t.Weight, s), x)
	}
}

// residual returns what rounding left of W(centre)·x − sum at the current order, in the storage of sum.
func (p *point) residual() *dense.Complex {
	return addProduct(p.ctx, p.sum.Scale(-1), &p.w, &p.x[p.order])
}
