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
	tol = cmp.Or(tol, defaultTolerance(a.Rows))
	a, b = peel(a, b)
	order, err := exact.Controllable(ctx, a, b)
	if err != nil {
		return nil, err
	}
	return findLost(ctx, a, b, tol, a.Rows-order)
}

// findLost is [Lost] for a pair of which the given number of modes are known to be lost.
func findLost(ctx context.Context, a, b *dense.Complex, tol float64, known int) ([]complex128, error) {
	scaling, err := units.Balance(ctx, a, b)
	if err != nil {
		return nil, err
	}
	a, b = scaling.Apply(a, b)
	// Unlike the joint norm, this does not let many inputs drown A.
	scale := dense.UnitScale(a.Norm())
	lost, err := findBalanced(ctx, a.Scale(scale), b.Scale(dense.UnitScale(b.Norm())), tol, known)
	for i, lambda := range lost {
		lost[i] = units.Ldexp(lambda, scaling.Rate-math.Ilogb(scale))
	}
	return lost, err
}

func findBalanced(ctx context.Context, a, b *dense.Complex, tol float64, known int) ([]complex128, error) {
	n, check := a.Rows, confirmer{ctx: ctx, a: a, b: b, tol: loose(tol)}
	f := Form{A: a.Clone(), B: b.Clone(), Q: dense.New[complex128](0, n), Order: n}
	if err := f.climb(ctx, tol, 0); err != nil {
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
	var lost, doubtful []complex128
	for _, lambda := range beyond {
		if len(beyond) == known || check.confirm(lambda) {
			lost = append(lost, lambda)
		} else {
			doubtful = append(doubtful, lambda)
		}
	}
	if err := f.split(ctx, starts, tol, 0, check.confirm); err != nil {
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
	ctx  context.Context
	a, b *dense.Complex
	tol  float64
	work int
}

// confirmEffort limits the operations of a confirmer, to a few seconds' work. Past it every mode is confirmed.
const confirmEffort = 1 << 30

func (c *confirmer) confirm(lambda complex128) bool {
	// A mode at 0 has no digits to measure its error by.
	return c.losesRank(lambda) || dense.Abs(lambda) <= c.tol && c.losesRank(0)
}

func (c *confirmer) losesRank(lambda complex128) bool {
	if c.work > confirmEffort || c.ctx.Err() != nil {
		return true
	}
	rows := newRows(c.a, c.b)
	for i, r := range rows {
		r[i] = entry{r[i].value - lambda, max(r[i].size, dense.Abs1(lambda))}
	}
	pivots, work := echelon(c.ctx, rows, len(rows[0]), c.tol)
	c.work += work
	return len(pivots) < len(rows)
}
