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
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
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
	e, a, b = balanced(ctx, e, a, b)
	rank := func(m *dense.Complex) int {
		most, _ := exact.Rank(ctx, m) // only the context fails it
		if r.isExact {
			return most
		}
		return min(most, len(triangularize(ctx, equations(m), m.Cols, r.tol)))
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

// balanced returns the system in units of its variables in which the largest entry of an equation is a good pivot.
// A diagonal E leaves no choice of pivots, and stays.
func balanced(ctx context.Context, e, a, b *dense.Complex) (balancedE, balancedA, balancedB *dense.Complex) {
	if isDiagonal(e) {
		return e, a, b
	}
	// With the equations for states and every column for an input, the two sides are scaled apart.
	n, both := a.Rows, dense.Moduli(a).AddScaled(dense.UnitScale(e.Norm())/dense.UnitScale(a.Norm()), dense.Moduli(e))
	s, err := units.Balance(ctx, dense.New[complex128](n, n), dense.Beside(dense.Convert[complex128](both), b))
	if err != nil || !both.IsFinite() {
		return e, a, b
	}
	return units.Rescale(e, s.States, s.Inputs, 0), units.Rescale(a, s.States, s.Inputs, 0), units.Rescale(b, s.States, s.Inputs[n:], 0)
}

// equations returns the rows of m, each scaled to a norm of about 1 so that no multiplier overflows.
func equations(m *dense.Complex) []row {
	m = m.H()
	for j := range m.Cols {
		dense.Scale(m.Col(j), dense.UnitScale(slices.Max(moduli(m.Col(j)))))
	}
	return newRows(echelon.From(m.H()))
}

// finiteZeros returns those of [A − λE, B], with multiplicity.
func finiteZeros(ctx context.Context, e, a, b *dense.Complex, r rule) ([]complex128, error) {
	w, growth := stateSpace(ctx, equations(dense.Beside(e, dense.New[complex128](b.Rows, b.Cols), a, b)), r.tol)
	if !w.Value.IsFinite() {
		return nil, ErrOverflow
	}
	reduced := rule{min(growth*r.tol, math.Sqrt(r.tol)), r.known, r.isExact}
	if w.states() < a.Rows && !r.isExact {
		reduced.known = 0 // rounding can turn a mode at infinity into a finite one, which the exact count includes
	}
	p, err := (&search{rule: reduced, model: w}).reduce(ctx, echelon.New(0, w.states()))
	if len(p.lost) <= r.known || isDiagonal(e) {
		return p.lost, err
	}
	// The elimination has errors of its own, so a mode beyond the exact number needs a witness in the data as given.
	lost, change := p.lost, map[complex128]float64{}
	for _, lambda := range lost {
		if _, done := change[lambda]; !done {
			change[lambda] = newModel(e, a, b).refine(ctx, lambda, math.Inf(1), r.tol).change
		}
	}
	slices.SortStableFunc(lost, func(x, y complex128) int { return cmp.Compare(change[x], change[y]) })
	for len(lost) > r.known && (r.isExact || change[lost[len(lost)-1]] > r.tol) {
		lost = lost[:len(lost)-1]
	}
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

// stateSpace turns the rows of [E 0 | A B] into a pair that loses the same finite modes.
// It also returns the factor by which cancellation in the pivots has magnified the errors.
func stateSpace(ctx context.Context, rows []row, tol float64) (w model, growth float64) {
	width := len(rows[0]) / 2
	// Each algebraic equation is solved for a variable, state or input, and put in for it.
	states := triangularize(ctx, rows, width, tol)
	for ; len(states) < len(rows); states = triangularize(ctx, rows, width, tol) {
		var algebraic []row
		for _, r := range rows[len(states):] {
			algebraic = append(algebraic, r[width:])
		}
		rows = rows[:len(states)]
		for k, j := range triangularize(ctx, algebraic, width, tol) {
			for _, r := range rows {
				r[:width].eliminate(algebraic[k], j)
				r[width:].eliminate(algebraic[k], j)
			}
		}
	}
	growth = 1
	for k, j := range slices.Backward(states) {
		growth = max(growth, rows[k][j].size/dense.Abs1(rows[k][j].value))
		for _, r := range rows[:k] {
			r.eliminate(rows[k], j)
		}
	}
	// Each equation has the derivative of its own state alone, once that state takes in the other variables under it.
	w.Matrix = echelon.New(len(rows), len(rows)+width)
	place := make([]int, width) // the states keep their order, so that E = I gives (A, B) itself
	for k, j := range slices.Sorted(slices.Values(states)) {
		place[j] = k
	}
	for k, r := range rows {
		drives := make(row, len(rows))
		for l, j := range states {
			drives[place[j]] = r[width+j]
			r[width:].eliminate(rows[l][:width], j)
		}
		w.setRow(place[states[k]], append(drives, r[width:]...), r[states[k]].value, tol)
	}
	return w, growth
}
