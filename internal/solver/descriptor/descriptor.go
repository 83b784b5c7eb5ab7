// Package descriptor reduces a weighted radius of a first-order system to the plain one of package statespace.
//
// Let W(λ) = [A − λ·M, B] change by D·Δ·E, where D has independent rows and E independent columns, and let
// further inputs F stay fixed. The radius is the least ‖yᴴW(λ)E⁺‖/‖Dᴴy‖ over all λ and all y with yᴴF = 0.
// The weights are a change of basis, F removes rows, and a unitary change of the columns then leaves
// σmin[Ã − λ·M̃, B̃] with a square M̃. Every bound of package statespace applies to that.
package descriptor

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A System is W(λ) = W0 − λ·W1, and the fixed inputs. Rows is the weight Dᴴ, and Cols the weight E.
type System struct {
	W0, W1, Fixed *dense.Complex
	Rows, Cols    Weight
}

// Radius returns the least Δ over the region of s, and the mode that it loses.
// If the reduction would cost too much accuracy it returns false, and leaves s as it was but for the evaluations.
func (sys System) Radius(s *search.Search) (w search.RankOne, lambda complex128, ok bool) {
	ctx, n := s.Shared(), sys.W0.Rows
	p, ok := sys.reduce(ctx)
	if !ok || ctx.Err() != nil {
		return w, 0, false
	}
	// A value of the pair is a scaled value of s. The allowance of s covers the rounding of the reduction.
	before, size := *s, p.size*p.growth
	s.SetScale(p.gain, size, n)
	how := search.Side{AbsTol: 0.75 * s.AbsTol(), Progress: func(now optimize.Progress) {
		s.Offer(now.Value)
		s.Prove(s.Scope().Uniform(now.Lower))
	}}
	if s.Threshold() > 0 {
		how.Threshold = s.Threshold() + s.Allowance()
	}
	var r search.Result
	s.Aside(how, func(side *search.Search) {
		if p.m == nil {
			r = statespace.Radius(side, p.a, p.b)
		} else {
			r = statespace.Descriptor(side, p.a, p.m, p.b)
		}
		scope := side.Scope()
		s.SetScale(p.gain, size*max(1, scope.Allowance*scope.Unit/s.Allowance()), n)
		scope.Unit *= p.gain
		s.Prove(scope.Uniform(side.Proved()))
	})
	// A small system can afford the general search, rather than a floor that is higher than that of its data.
	const affordable = 120
	data := max(p.size*p.gain, sys.W0.Norm()/sys.Rows.least()/sys.Cols.least())
	b, floor := s.Bracket(r.Value), max(32*float64(n)*dense.Eps*data, before.AbsTol()*before.Unit())
	if n <= affordable && b.Status == search.Certified && s.Err() == nil && b.Value*(1-s.RelTol())-b.Lower > floor {
		before.Spend(s.Spent() - before.Spent())
		*s = before
		return w, 0, false
	}
	if r.Status == search.Stopped {
		s.CutShort()
	}
	y := p.restore(r.Left)
	return sys.witness(y, r.Lambda, p.gain), r.Lambda, true
}

// witness returns the least Δ that makes y a left null vector at lambda, in multiples of unit.
func (sys System) witness(y []complex128, lambda complex128, unit float64) search.RankOne {
	dense.Normalize(y)
	residual := sys.W0.MulVecH(y)
	dense.Axpy(residual, -dense.Conjugate(lambda), sys.W1.MulVecH(y))
	u, z := sys.Rows.Times(y), sys.Cols.Shortest(residual)
	dense.Scale(z, 1/dense.Normalize(u)/unit)
	return search.RankOne{Value: dense.Norm(z), Left: y, U: u, Z: z}
}

// A pair is a reduced system, whose radius is gain times the least σmin[a − λ·m, b].
type pair struct {
	a, m, b *dense.Complex // m is nil for the identity
	gain    float64
	size    float64                           // the norm of the weighted data
	growth  float64                           // of their rounding, by the reduction
	restore func(t []complex128) []complex128 // takes a left vector back to the system
}

// reduce returns the pair, and reports whether it is about as well conditioned as the system.
// At thousands of states each copy takes a good part of a second, so it looks at ctx between them.
func (sys System) reduce(ctx context.Context) (p pair, ok bool) {
	n := sys.W0.Rows
	form := echelon.Factor(ctx, echelon.From(sys.Fixed), nil, n)
	rank, err := exact.Rank(ctx, sys.Fixed)
	if err != nil || rank != form.Rank || rank == n {
		return p, false
	}
	fixed := sys.Rows.Divide(ctx, sys.Fixed.PickCols(form.Cols[:rank])).PickRows(form.Rows)
	inputs, ok := NewWeight(ctx, fixed)
	if !ok {
		return p, false
	}
	// With the states of the pivots first, inputs that drive one state each are removed without rounding.
	w, order := []*dense.Complex{sys.W0, sys.W1}, slices.Concat(form.Rows, dense.Indices(sys.W0.Cols)[n:])
	for i := range w {
		if w[i] = sys.Cols.Divide(ctx, w[i].H()); ctx.Err() == nil {
			w[i] = sys.Rows.Divide(ctx, w[i].H())
		}
		if ctx.Err() != nil {
			return p, false
		}
		if rank > 0 {
			w[i] = w[i].PickRows(form.Rows).PickCols(order)
		}
	}
	// Where W1 is a multiple of [I 0], so it stays. Inputs of a tiny weight are nearly fixed, and would raise the floor for all.
	lead := w[1].At(0, 0)
	plain := w[1].Clone().AddDiagonal(-lead).Norm() == 0
	if p.gain = dense.Abs(lead); !plain {
		p.gain = w[1].NormBound()
		lead = complex(p.gain, 0)
	}
	w0 := dense.New[complex128](n, w[0].Cols).AddScaled(1/lead, w[0])
	p.size, p.growth = w0.Norm(), 1+(sys.Rows.Condition+sys.Cols.Condition+inputs.Condition)/float64(n)
	var rows dense.QR[complex128]
	if rows.FactorContext(ctx, fixed, math.SmallestNonzeroFloat64) != nil || !(1e-150 < p.gain && p.gain < 1e150) ||
		!(p.size*p.growth < maxCondition*max(w0.ColRange(0, n).Norm(), sys.W0.Norm()/sys.W1.NormBound())) {
		return p, false
	}

	// The rows that the fixed inputs drive go, and a unitary change of the columns makes W1 square.
	remove := func(w *dense.Complex) *dense.Complex {
		_ = rows.Apply(ctx, dense.Adjoint, w) // the caller finds the error in ctx
		return w.RowRange(rank, n).H()
	}
	w0, first := remove(w0), 0
	if plain { // the change of the rows serves, and the states that were removed act as inputs
		first, ok = rank, rows.Apply(ctx, dense.Adjoint, w0.RowRange(0, n)) == nil
	} else if ok = ctx.Err() == nil; ok {
		p.m, ok = square(ctx, remove(w[1].Scale(1/p.gain)), w0)
	}
	if !ok {
		return p, false
	}
	end, zero := first+n-rank, dense.New[complex128](n-rank, max(1+n-rank-w0.Rows, 0)) // a pair needs some input
	p.a, p.b = w0.RowRange(first, end).H(), dense.Beside(w0.RowRange(0, first).H(), w0.RowRange(end, w0.Rows).H(), zero)
	p.restore = func(t []complex128) []complex128 {
		t = append(make([]complex128, rank), t...)
		rows.ApplyQ(t)
		y := make([]complex128, n)
		for k, i := range form.Rows {
			y[i] = t[k]
		}
		sys.Rows.solve(y)
		// The entries at the pivots follow from the others, so that each fixed column cancels to its own last digits.
		return form.Left(dense.Column(y).PickRows(form.Rows[rank:]).Data)
	}
	return p, true
}

// square returns the M for which a unitary Z makes w1ᴴ·Z = [M 0], and overwrites w0 with Zᴴ·w0.
// It reports whether M is clearly regular.
func square(ctx context.Context, w1, w0 *dense.Complex) (m *dense.Complex, ok bool) {
	n := w1.Cols
	if w1.RowRange(n, w1.Rows).Norm() > 0 {
		var qr dense.QR[complex128]
		if qr.FactorContext(ctx, w1.Clone(), math.SmallestNonzeroFloat64) != nil {
			return nil, false
		}
		_, _ = qr.Apply(ctx, dense.Adjoint, w0), qr.Apply(ctx, dense.Adjoint, w1)
	}
	m = w1.RowRange(0, n).H()
	w, ok := NewWeight(ctx, m)
	return m, ok && max(w.Condition, 1) < maxCondition*w.least()
}
