package family

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// An estimate bounds the norm of the polynomial Σ g[k]·tᵏ·D on a cell.
type estimate struct {
	linear float64 // the first two orders, which are convex in t and so largest at a corner
	spread float64 // how much that differs among the corners
	higher float64 // the other orders

	gain  float64 // how many times over an error in E·X counts
	whole bool    // the norm bounded is that of E·X itself
	plain float64 // bounds ‖E·X‖₂ in any case

	entrywise float64 // what rounding costs entry by entry, or −1 until that is needed
}

// cost returns what errors in norm add to the estimate. With ‖W·X − I‖ ≤ r < 1,
// X·(W·X)⁻¹ is a true right inverse that differs from X by X times at most r/(1 − r).
func (s *estimate) cost(errors excess) float64 {
	if !(errors.w < 1) {
		return math.Inf(1)
	}
	size := s.plain
	if s.whole {
		size = s.linear + s.higher
	}
	return s.gain * (errors.e + (size+errors.e)*errors.w/(1-errors.w))
}

// costs returns what rounding adds to the estimate, what all errors do, and a measure of the residual that must fall below 1.
// Errors in norm are cheaper to have than errors entry by entry, and serve unless they are what keeps the cell open.
func (p *point) costs(s *estimate, cut excess, level float64) (rounding, all, residual float64) {
	const harmless = 1e-10 // a share of the estimate that no tolerance in common use notices
	errors, size := p.ledger.rounding, s.linear+s.higher
	errors.add(1, cut)
	rounding, all = s.cost(p.ledger.rounding), s.cost(errors)
	if !p.uneven() || (size+all)*level <= 1 || rounding <= harmless*size && (size*level >= 1 || finite(all)) {
		return rounding, all, cut.w
	}
	if s.entrywise < 0 {
		columns, _ := p.ledger.entries.errors(p, false)
		s.entrywise = p.combine(columns)
	}
	columns, trace := p.ledger.entries.errors(p, true)
	return lesser(rounding, s.entrywise), lesser(all, p.combine(columns)), lesser(cut.w, trace)
}

// lesser is min, but passes over an a that is NaN.
func lesser(a, b float64) float64 {
	if a <= b {
		return a
	}
	return b
}

// combine returns what errors in the columns of E·X add to the estimate. It is +Inf for nil.
func (p *point) combine(errors []float64) (cost float64) {
	switch {
	case errors == nil:
		return math.Inf(1)
	case p.gauge != nil:
		for _, c := range p.columns {
			cost = max(cost, p.gauge.stretch*c.combine(errors))
		}
		return cost
	case p.d.Value != nil:
		errors = p.d.Size.MulVecH(errors)
	}
	return dense.Norm(errors)
}

// measure brings the current order, which is at least 2, into the estimate. It
// gives up if the higher orders alone rule out the level.
func (p *point) measure(s *estimate, corners []complex128, level float64) bool {
	if p.gauge != nil {
		return p.measureColumns(s, corners, level)
	}
	s.higher += p.timesD(&p.g[p.order]).Norm()
	if !(s.higher*level < 1 && finite(s.plain)) {
		return false
	}
	if p.order == 2 {
		p.corner.constant, p.corner.slope = p.timesD(&p.g[0]), p.timesD(&p.g[1])
		norms := make([]float64, len(corners))
		for i, t := range corners {
			norms[i] = p.normAt(t, 1/level-s.higher)
		}
		s.linear = slices.Max(norms)
		s.spread = s.linear - slices.Min(norms)
	}
	return true
}

func (p *point) timesD(g *dense.Complex) *dense.Complex {
	if p.d.Value == nil {
		return g
	}
	return addProduct(p.ctx, dense.New[complex128](g.Rows, p.d.Value.Cols), g, p.d.Value)
}

// normAt returns an upper bound on the spectral norm of (g[0] + t·g[1])·D, which is coarse if it is well below limit.
func (p *point) normAt(t complex128, limit float64) float64 {
	c := &p.corner
	frobenius := c.g.Reset(c.slope.Rows, c.slope.Cols).Copy(c.constant).AddScaled(t, c.slope).Norm()
	if frobenius <= limit/2 || frobenius == 0 || min(c.g.Rows, c.g.Cols) == 1 {
		return frobenius
	}
	c.g.Scale(1 / frobenius)
	lo, _ := p.lanczos.Enclose(c, c.g.Cols, frobenius/limit)
	return frobenius / max(lo, 1)
}

// gram is the operator GᴴG for G = constant + t·slope.
type gram struct {
	constant, slope *dense.Complex
	g, image        dense.Complex
}

func (c *gram) Apply(x []complex128) {
	c.image.Reset(c.g.Rows, 1).AddMul(&c.g, dense.Column(x))
	kernel.MulH(x, c.g.Data, c.g.Stride, c.image.Data)
}
