package staircase

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
)

// ErrOverflow reports a descriptor system whose modes differ in size by more than a float64 can hold.
var ErrOverflow = errors.New("solving for the derivatives overflows")

// A Verdict is system.Controllability.
type Verdict struct {
	Lost              []complex128
	Impulse, Complete bool
}

// Descriptor tests E·x′ = A·x + B·u. tol is as for [Lost].
func Descriptor(ctx context.Context, e, a, b *dense.Complex, tol float64) (v Verdict, err error) {
	n, r := a.Rows, newRule(tol, e, a, b)
	zeros, err := exact.FindZeros(ctx, dense.Beside(a, b), dense.Beside(e, dense.New[complex128](n, b.Cols)))
	if err != nil {
		return v, err
	}
	rank := func(m *dense.Complex) int {
		most, _ := exact.Rank(ctx, m) // only the context fails it
		if r.isExact {
			return most
		}
		return echelon.Factor(ctx, within(m, r.tol), nil, most).Rank
	}
	eb := dense.Beside(e, b)
	reached := isDiagonal(e) || rank(eb) == n
	if v.Impulse = reached; !reached {
		// The rank of [E 0 0; A E B] is rank E + rank [A·N, E, B], for a basis N of the null space of E.
		stacked := dense.BlockDiagonal(e, eb)
		stacked.Slice(n, 2*n, 0, n).Copy(a)
		v.Impulse = rank(stacked) >= n+rank(e)
	}
	if r.known = zeros.Count; r.known > 0 || !r.isExact {
		v.Lost, err = finiteZeros(ctx, e, a, b, r)
	}
	if v.Complete = reached && len(v.Lost) == 0; v.Complete && r.known > 0 {
		err = cmp.Or(err, ErrUndecided)
	}
	return v, cmp.Or(ctx.Err(), err)
}

// within returns a copy of m with sizes under which package echelon takes a relative tol for rounding.
func within(m *dense.Complex, tol float64) echelon.Matrix {
	sized := echelon.From(m)
	sized.Size.Scale(dense.UnitScale(echelon.Noise(m.Rows) / tol))
	return sized
}

// finiteZeros returns those of [A − λE, B], with multiplicity.
func finiteZeros(ctx context.Context, e, a, b *dense.Complex, r rule) ([]complex128, error) {
	w := newModel(nil, a, b)
	if isDiagonal(e) { // the states E·x have the pair (A·E⁻¹, B), and E = I leaves every bit as it is
		for k := range a.Rows * a.Cols {
			w.Value.Data[k] /= e.At(k/a.Rows, k/a.Rows)
		}
		w.Size = dense.Moduli(w.Value)
	} else {
		w = stateSpace(ctx, within(dense.Beside(e, dense.New[complex128](b.Rows, b.Cols)), r.tol), within(w.Value, r.tol))
		w.Size.Scale(1 / dense.UnitScale(echelon.Noise(a.Rows)/r.tol))
	}
	if !w.Value.IsFinite() {
		return nil, ErrOverflow
	}
	s := search{rule: r, model: w}
	if w.states() < a.Rows && !r.isExact {
		s.known = 0 // rounding can turn a mode at infinity into a finite one, which the exact count includes
	}
	p, err := s.reduce(ctx, echelon.New(0, w.states()))
	if len(p.lost) <= r.known || isDiagonal(e) {
		return p.lost, err
	}
	// The elimination has errors of its own, so modes beyond the exact number need witnesses in the data as given.
	// Once its witnesses have held for the given effort, a large system is spared the rest.
	held := 0.0
	lost := slices.DeleteFunc(p.lost, func(lambda complex128) bool {
		if held < effort && newModel(e, a, b).refine(ctx, lambda, math.Inf(1), r.tol).change > r.tol {
			held = math.Inf(-1)
			return true
		}
		held += math.Pow(float64(a.Rows), 3)
		return false
	})
	return append([]complex128(nil), lost...), err
}

func isDiagonal(e *dense.Complex) bool {
	for k, v := range e.Data {
		if (v != 0) != (k%e.Stride == k/e.Stride) {
			return false
		}
	}
	return true
}

// stateSpace returns a pair that loses the same finite modes as g·v′ = f·v, where v holds the states and the inputs.
func stateSpace(ctx context.Context, g, f echelon.Matrix) model {
	for ctx.Err() == nil {
		rows := echelon.Factor(ctx, g.Clone(), nil, g.Value.Rows)
		if rows.Nullity() == 0 {
			break
		}
		// Each algebraic equation is solved for a variable, which is then put in for it.
		solved := echelon.Factor(ctx, rows.Reduce(ctx, f).H(), nil, rows.Nullity())
		restrict := func(m echelon.Matrix) echelon.Matrix {
			return solved.Reduce(ctx, m.Rows(rows.Rows[:rows.Rank]).H()).H()
		}
		f, g = restrict(f), restrict(g)
	}
	// The new states are z = g·v. Solving that for some of v leaves z′ in terms of z and of the rest, which act as inputs.
	n := g.Value.Rows
	weights := append(make([]float64, n), dense.Ones(g.Value.Cols)...)
	solved := echelon.Factor(ctx, echelon.Beside(echelon.From(dense.New[complex128](n, n).AddDiagonal(-1)), g).H(), weights, n)
	free := solved.Rows[solved.Rank:]
	order := dense.Indices(len(free))
	slices.SortFunc(order, func(i, j int) int { return free[i] - free[j] })
	return model{Matrix: solved.Reduce(ctx, echelon.Beside(echelon.New(n, n), f).H()).Rows(order).H()}
}
