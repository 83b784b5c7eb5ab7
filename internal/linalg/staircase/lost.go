package staircase

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
)

// defaultTolerance covers the rounding errors of n steps on n states, relative to the norm of the data.
func defaultTolerance(n int) float64 { return 16 * float64(n*n) * dense.Eps }

// loose is the tolerance of a test that only has to tell whether another went badly wrong.
func loose(tol float64) float64 { return math.Sqrt(tol) }

// Lost returns the modes of (a, b) that no input reaches, with multiplicity, whatever the units of
// its states and inputs. tol is relative to the norm of the balanced pair, and 0 means 16·n²·ε.
func Lost(ctx context.Context, a, b *dense.Complex, tol float64) ([]complex128, error) {
	isExact := tol == 0 && unrounded(a, b)
	tol = cmp.Or(tol, defaultTolerance(a.Rows))
	a, b = peel(a, b)
	order, err := exact.Controllable(ctx, a, b)
	if err != nil {
		return nil, err
	}
	return findAtLeast(ctx, a, b, tol, a.Rows-order, isExact)
}

// findAtLeast is findLost, but where rounding hides modes that are known to be lost, the weakest stand for them.
func findAtLeast(ctx context.Context, a, b *dense.Complex, tol float64, known int, isExact bool) ([]complex128, error) {
	lost, err := findLost(ctx, a, b, tol, known, isExact)
	for ; err == nil && len(lost) < known && tol < 1-dense.Eps; tol = loose(tol) {
		lost, err = findLost(ctx, a, b, loose(tol), known, true)
	}
	return lost, err
}

// spareBits is how many of its last bits a number must have zero to pass for exact. One rounded number in 4,096 does.
const spareBits = 12

// unrounded reports whether the data are like whole numbers, which need no allowance for rounding.
func unrounded(matrices ...*dense.Complex) bool {
	rounded := func(z complex128) bool {
		return (math.Float64bits(real(z))|math.Float64bits(imag(z)))%(1<<spareBits) != 0
	}
	for _, a := range matrices {
		for j := range a.Cols {
			if slices.ContainsFunc(a.Col(j), rounded) {
				return false
			}
		}
	}
	return true
}

// findLost is [Lost] for a pair of which the given number of modes are known to be lost, and no more if it is exact.
func findLost(ctx context.Context, a, b *dense.Complex, tol float64, known int, isExact bool) ([]complex128, error) {
	least := 0
	if isExact {
		least = a.Rows - known
	}
	if least == a.Rows {
		return nil, nil
	}
	scaling, err := balanced(ctx, a, b)
	if err != nil {
		return nil, err
	}
	a, b = scaling.Apply(a, b)
	lost, err := findBalanced(ctx, a, b, tol, known, least)
	return shifted(lost, scaling.Rate), err
}

// balanced returns the scaling that balances (a, b) and gives each a norm near 1, so that many inputs do not drown A.
func balanced(ctx context.Context, a, b *dense.Complex) (units.Scaling, error) {
	s, err := units.Balance(ctx, a, b)
	if err != nil {
		return s, err
	}
	a, b = s.Apply(a, b)
	forA, forB := math.Ilogb(dense.UnitScale(a.Norm())), math.Ilogb(dense.UnitScale(b.Norm()))
	s.Rate -= forA
	for j := range s.Inputs {
		s.Inputs[j] += forB - forA
	}
	return s, nil
}

// shifted returns the modes times 2^exp.
func shifted(modes []complex128, exp int) (out []complex128) {
	for _, lambda := range modes {
		out = append(out, units.Ldexp(lambda, exp))
	}
	return out
}

// findBalanced finds the known number of lost modes, and more while the given order is left.
func findBalanced(ctx context.Context, a, b *dense.Complex, tol float64, known, least int) ([]complex128, error) {
	n := a.Rows
	f := Form{A: a.Clone(), B: b.Clone(), Q: dense.New[complex128](0, n), Order: n}
	if err := f.climb(ctx, tol, least); err != nil {
		return nil, err
	}
	reached := f.Order
	beyond, err := f.eigenvalues(ctx, reached, n)
	if err != nil {
		return nil, err
	}
	starts, err := f.eigenvalues(ctx, 0, reached)
	if err != nil {
		return nil, err
	}
	check := confirmer{ctx: ctx, a: a, b: b, modes: slices.Concat(starts, beyond), tol: loose(tol)}
	var lost, doubtful []complex128
	for _, lambda := range beyond {
		if len(beyond) == known || check.confirm(lambda) {
			lost = append(lost, lambda)
		} else {
			doubtful = append(doubtful, lambda)
		}
	}
	if err := f.split(ctx, starts, tol, least, check.confirm); err != nil {
		return nil, err
	}
	// What is still missing of the known number is the weakest of the rest.
	missing := max(known-len(lost)-(reached-f.Order), 0)
	lost = append(lost, doubtful[:min(missing, len(doubtful))]...)
	if err := f.split(ctx, starts, loose(tol), reached+len(lost)-known, nil); err != nil {
		return nil, err
	}
	split, err := f.eigenvalues(ctx, f.Order, reached)
	return slices.Concat(lost, split), err
}

// A confirmer tells a lost mode from one at the far end of a chain of weak links. Both leave
// [A − λI, B] near a matrix of lower rank, but the second only by a change of its zeros or its small entries.
type confirmer struct {
	ctx              context.Context
	a, b             *dense.Complex
	modes            []complex128 // all those of a
	tol              float64
	asked, confirmed int
}

// A confirmer eliminates at minModes modes, and at more while the cube of the order times
// their number is within confirmEffort, which is a few seconds' work. The rest follow the majority.
const minModes, confirmEffort = 8, 1 << 32

func (c *confirmer) confirm(lambda complex128) bool {
	if n := float64(c.a.Rows); c.asked >= minModes && float64(c.asked)*n*n*n > confirmEffort {
		return 2*c.confirmed > c.asked
	}
	lost := slices.ContainsFunc(c.guesses(lambda), c.losesRank)
	if c.asked++; lost {
		c.confirmed++
	}
	return lost
}

// guesses returns lambda and what it may stand for. Rounding scatters a defective
// mode about its mean, and a mode at 0 has no digits to measure its error by.
func (c *confirmer) guesses(lambda complex128) []complex128 {
	guesses := []complex128{lambda}
	var sum, count complex128
	for _, mode := range c.modes {
		if dense.Abs(mode-lambda) <= eigenvalueError {
			sum, count = sum+mode, count+1
		}
	}
	if real(count) > 1 {
		guesses = append(guesses, sum/count)
	}
	if slices.ContainsFunc(guesses, func(z complex128) bool { return dense.Abs(z) <= c.tol }) {
		guesses = append(guesses, 0)
	}
	return guesses
}

func (c *confirmer) losesRank(lambda complex128) bool {
	rows := newRows(c.a, c.b)
	for i, r := range rows {
		r[i] = entry{r[i].value - lambda, max(r[i].size, dense.Abs1(lambda))}
	}
	return len(echelon(c.ctx, rows, len(rows[0]), c.tol)) < len(rows)
}
