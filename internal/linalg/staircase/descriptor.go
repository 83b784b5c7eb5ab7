package staircase

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
)

// ErrOverflow reports a descriptor system whose modes differ in size by more than a float64 can hold.
var ErrOverflow = errors.New("solving for the derivatives overflows")

// A Descriptor is the system E·x′ = A·x + B·u, with the tolerance of its rank decisions.
type Descriptor struct {
	given, balanced struct{ e, a, b *dense.Complex }
	rate            int // the modes given are 2^rate times the balanced ones
	tol             float64
	isExact         bool // the data leave the tolerance nothing to do
}

// NewDescriptor balances the equations, the states, the inputs and time. tol is as for [Lost].
func NewDescriptor(ctx context.Context, e, a, b *dense.Complex, tol float64) (*Descriptor, error) {
	n := a.Rows
	// With the rows as states and every column as an input, the two sides are scaled apart.
	s, err := units.Balance(ctx, dense.New[complex128](n, n), dense.Beside(e, a, b))
	if err != nil {
		return nil, err
	}
	d := &Descriptor{tol: cmp.Or(tol, defaultTolerance(n)), isExact: tol == 0 && unrounded(e, a, b)}
	forE, forA, shared := s.Inputs[:n], s.Inputs[n:2*n], 0
	for j := range n {
		if dense.Norm(e.Col(j)) > 0 && dense.Norm(a.Col(j)) > 0 {
			d.rate, shared = d.rate+forE[j]-forA[j], shared+1
		}
	}
	d.rate /= max(shared, 1)
	for j := range n {
		if dense.Norm(e.Col(j)) == 0 || dense.Norm(a.Col(j)) > 0 && forA[j]+d.rate < forE[j] {
			forE[j] = forA[j] + d.rate
		}
	}
	d.given.e, d.given.a, d.given.b = e, a, b
	d.balanced.e = units.Rescale(e, s.States, forE, -s.Rate)
	d.balanced.a = units.Rescale(a, s.States, forE, -s.Rate-d.rate)
	d.balanced.b = units.Rescale(b, s.States, s.Inputs[2*n:], -s.Rate)
	return d, nil
}

// Infinity reports whether rank [E, B] = n, and whether rank [E, A·N, B] = n for a basis N of the null space of E.
func (d *Descriptor) Infinity(ctx context.Context) (reached, impulse bool, err error) {
	n := d.given.a.Rows
	rank := func(build func(e, a, b *dense.Complex) *dense.Complex) int {
		most, _ := exact.Rank(ctx, build(d.given.e, d.given.a, d.given.b)) // only the context fails it
		if d.isExact {
			return most
		}
		rows := newRows(build(d.balanced.e, d.balanced.a, d.balanced.b))
		return min(most, len(echelon(ctx, rows, len(rows[0]), d.tol)))
	}
	if rank(func(e, _, b *dense.Complex) *dense.Complex { return dense.Beside(e, b) }) == n {
		return true, true, ctx.Err()
	}
	// The rank of [E 0 0; A E B] is rank E + rank [A·N, E, B].
	stacked := rank(func(e, a, b *dense.Complex) *dense.Complex {
		both := dense.BlockDiagonal(e, dense.Beside(e, b))
		both.Slice(n, 2*n, 0, n).Copy(a)
		return both
	})
	return false, stacked >= n+rank(func(e, _, _ *dense.Complex) *dense.Complex { return e }), ctx.Err()
}

// Lost returns the finite zeros of [A − λE, B], with multiplicity.
func (d *Descriptor) Lost(ctx context.Context) ([]complex128, error) {
	e, a, b := d.given.e, d.given.a, d.given.b
	zeros, err := exact.FindZeros(ctx, dense.Beside(a, b), dense.Beside(e, dense.New[complex128](b.Rows, b.Cols)))
	if err != nil {
		return nil, err
	}
	if d.isExact && zeros.Count == 0 {
		return nil, nil
	}
	a, b, growth := d.stateSpace(ctx)
	if !a.IsFinite() || !b.IsFinite() {
		return nil, ErrOverflow
	}
	a, b = peel(a, b)
	lost, err := findAtLeast(ctx, a, b, min(growth*d.tol, loose(d.tol)), min(zeros.Count, a.Rows), d.isExact)
	return shifted(lost, d.rate), cmp.Or(ctx.Err(), err)
}

// stateSpace returns a pair (A, B) that loses the same finite modes, and the factor by which its rounding errors have grown.
func (d *Descriptor) stateSpace(ctx context.Context) (a, b *dense.Complex, growth float64) {
	rows, states := d.dynamics(ctx)
	n, width := len(rows), d.given.a.Cols+d.given.b.Cols
	growth = 1
	for k, j := range slices.Backward(states) {
		growth = max(growth, rows[k][j].size/dense.Abs1(rows[k][j].value))
		for _, r := range rows[:k] {
			if ctx.Err() == nil {
				r.eliminate(rows[k], j)
			}
		}
	}
	// Each equation has the derivative of its own state alone, once that state takes in the other variables under it.
	a, b = dense.New[complex128](n, n), dense.New[complex128](n, width)
	for i := 0; i < n && ctx.Err() == nil; i++ {
		right, lead := rows[i][width:], rows[i][states[i]].value
		for k, j := range states {
			a.Set(i, k, right[j].significant(d.tol)/lead)
			right.eliminate(rows[k][:width], j)
		}
		for j, v := range right {
			b.Set(i, j, v.significant(d.tol)/lead)
		}
	}
	return a, b, growth
}

// dynamics returns the rows of [E 0 | A B] after each algebraic equation has been solved
// for a variable, state or input, and put in for it. The left half is in echelon form, with the given pivots.
func (d *Descriptor) dynamics(ctx context.Context) (rows []row, pivots []int) {
	e, a, b := d.balanced.e, d.balanced.a, d.balanced.b
	rows, width := newRows(e, dense.New[complex128](b.Rows, b.Cols), a, b), a.Cols+b.Cols
	for {
		if pivots = echelon(ctx, rows, width, d.tol); len(pivots) == len(rows) {
			return rows, pivots
		}
		var algebraic []row
		for _, r := range rows[len(pivots):] {
			algebraic = append(algebraic, r[width:])
		}
		rows = rows[:len(pivots)]
		solved := echelon(ctx, algebraic, width, d.tol)
		for k := 0; k < len(solved) && ctx.Err() == nil; k++ {
			for _, r := range rows {
				r[:width].eliminate(algebraic[k], solved[k])
				r[width:].eliminate(algebraic[k], solved[k])
			}
		}
	}
}
