package family

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/proof/series"
)

// A Root is a witness of a stacked family, with its point.
type Root struct {
	Witness
	Z complex128
	// Fragile says that the witness exists only by a coincidence in the data, which holds to rounding.
	Fragile bool
}

// Newton moves z and the left vector y together, into an isolated point of f or a valley too narrow for a descent.
// f is a stacked family without weights from E. A step is at most reach long, and level is about the value of f.
// It returns where it ended, the steps that it took, and a witness if it converged.
//
// A step finds the least y for W with the further row y₀ᴴ·W′, which is free of cost. Its entry for that row is the
// move of z. The first steps allow the columns a residual, since far from an isolated point no exact y exists.
func (f *Family) Newton(ctx context.Context, z complex128, reach, level float64, maxSteps int) (root Root, steps int) {
	const (
		softest, hardening, hardest = 0.1, 0.03, 1e-7 // the residual that costs as much as level
		close                       = 1e-6            // the share of reach from which steps allow none
		slow, maxSlow               = 0.8, 3          // so many steps that shrink by less show that no root is near
	)
	p := f.borrow(ctx)
	defer f.work.Put(p)
	root = Root{Witness: Witness{Value: math.Inf(1)}, Z: z}
	p.penalty = penalty{level: level, size: softest}
	y, soft := p.leastAt(z, 0).y, p.penalty
	p.penalty = penalty{}
	for last, slowSteps := math.Inf(1), 0; y != nil && steps < maxSteps && slowSteps <= maxSlow; {
		steps++
		p.place(root.Z)
		p.expand(0, 0)
		q := p.steered(y).borrow(ctx)
		if soft.size > 0 && last <= close*reach {
			soft.size, last, slowSteps = 0, math.Inf(1), 0
		} else if soft.size > 0 {
			soft.size = max(soft.size*hardening, hardest)
			q.penalty = soft
		}
		l := q.leastAt(0, 0)
		if l.y == nil {
			break
		}
		var w Witness
		if !q.penalized() { // another norm has another best y
			w = q.witnessFor(l)
			l.y = w.Left
		}
		move := cmplx.Conj(l.y[p.Rows] * dense.Dot(y, y) / dense.Dot(y, l.y[:p.Rows]))
		length, scale := cmplx.Abs(move), cmplx.Abs(root.Z)+reach
		if !q.penalized() && length <= 4*dense.Eps*scale && p.annuls(l.y[:p.Rows], scale) {
			root.Witness, root.Fragile = w, q.coincides(l, p)
			break
		}
		if !series.Finite(length) {
			break
		} else if !(length < slow*last) {
			slowSteps++
		}
		root.Z += dense.Times(min(reach/length, 1), move)
		y, last = l.y[:p.Rows], length
	}
	return root, steps
}

// annuls reports whether y is orthogonal to the fixed columns, but for their rounding and that of a z of the given size.
// A small step alone does not show that: where y has entries far below those of y₀, the further row can cancel them.
func (p *point) annuls(y []complex128, scale float64) bool {
	m := p.entries(p.fixed)
	m.Size.AddScaled(scale, dense.Moduli(p.slope().PickCols(p.fixed)))
	return proof.Cancels(m, y)
}

// steered returns the constant family of W at p, with the further row yᴴ·W′.
func (p *point) steered(y []complex128) *Family {
	g := Family{Size: p.Size, NormalRank: p.NormalRank, gauge: p.gauge, states: p.states}
	m, row := p.entries(dense.Indices(p.Cols)), p.slope().MulVecH(y)
	m = echelon.Matrix{Value: padded(m.Value, p.Rows+1), Size: padded(m.Size, p.Rows+1)}
	for j, v := range row {
		m.Value.Set(p.Rows, j, cmplx.Conj(v))
		m.Size.Set(p.Rows, j, cmplx.Abs(v))
	}
	g.add(constant, series.Term{Matrix: m})
	g.add(constant, series.Term{Matrix: echelon.New(p.Rows+1, p.Outputs), Col: p.Cols - p.Outputs, Weight: 1})
	g.local = p.local
	if p.D.Value == nil {
		return g.withD(padded(dense.Identity[complex128](p.Rows), p.Rows+1))
	}
	return g.withD(padded(p.D.Value, p.Rows+1))
}

// coincides reports whether l, a left vector of the steered family q, meets more equations than it has freedom for.
func (q *point) coincides(l left, p *point) bool {
	if q.form == nil {
		return false
	}
	_, terms := q.m.Residuals(l.y)
	p.eliminateFixed(false)
	return p.dropped() && slices.ContainsFunc(q.form.Cols[q.form.Rank:], func(j int) bool { return terms[j] > 0 })
}

// RootAt returns the witness at a point that stays where it is. If exact is set, a drop in rank there is believed.
func (f *Family) RootAt(ctx context.Context, z complex128, exact bool) Root {
	if exact {
		f = f.fresh()
		f.Isolated = []complex128{z}
	}
	p := f.borrow(ctx)
	defer f.work.Put(p)
	return Root{p.witnessFor(p.leastAt(z, 0)), z, p.dropped()}
}
