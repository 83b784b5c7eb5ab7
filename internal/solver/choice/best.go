package choice

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// best is the search for the k columns of greatest radius.
type best struct {
	*problem
	k         int
	dismissed float64 // the greatest bound on a set that the tree has left behind
}

// Best returns the k columns of b, 1 ≤ k ≤ m, that give the greatest radius. It overwrites a and b.
func Best(s *search.Search, a, b *dense.Complex, k int) Result {
	t := &best{problem: newProblem(s, a, b, k), k: k}
	t.try(t.climb(slices.Clone(t.pool[0].ranked[:k])))
	t.offerCeilings()
	if !t.done() {
		t.branch(newSelection(b.Cols), math.Inf(1))
		t.offer(t.dismissed)
	}
	bound := max(s.Best(), t.value(t.radius))
	return Result{Columns: t.columns, Radius: t.radius, Bound: bound * s.Unit(),
		Optimal: s.Bracket(bound).Status == search.Certified}
}

// offer notes a bound on the radius of every set. Half the allowance is for the rounding of a cut.
func (t *best) offer(bound float64) {
	t.s.Offer(max(bound+t.s.Allowance()/2, t.value(t.radius)))
	t.s.Report()
}

// offerCeilings bounds every set at once: by the cuts, and since k columns reach at most k of
// the directions in which A − λI is small, as at a repeated mode.
func (t *best) offerCeilings() {
	all := newSelection(t.b.Cols)
	_, bound := t.tightest(-1, func(c *cut) float64 { return c.atMost(all, t.k) })
	if n := t.a.Rows; t.k < n && t.s.Context().Err() == nil {
		shifted := t.a.Clone().AddDiagonal(-dense.Times(1/t.s.Unit(), t.radius.Lambda))
		if sigma, err := dense.SingularValues(t.s.Context(), shifted); err == nil {
			bound = min(bound, sigma[n-1-t.k])
		}
	}
	t.offer(bound)
}

func (t *best) done() bool { return t.s.Settled() || t.s.Best() <= t.level() || !t.alive() }

// level returns the radius up to which a set is of no interest.
func (t *best) level() float64 {
	if threshold := t.s.Threshold(); threshold > 0 {
		return threshold*(1-4*dense.Eps) - t.s.Allowance()
	}
	return t.toBeat()
}

// toBeat returns the radius up to which a set ties with the best so far.
func (t *best) toBeat() float64 {
	rel, abs := t.s.Tolerances()
	return max(t.lower(t.radius)*(1+rel)+abs, t.value(t.radius))
}

// try measures a set, keeps it if it is the best, and returns an upper bound on its radius.
func (t *best) try(columns []int) float64 {
	if t.columns != nil {
		if r := t.measure(columns, t.toBeat()); t.value(r) < t.toBeat() || !t.alive() {
			return t.value(r)
		}
	}
	r := t.certify(columns)
	if t.columns == nil || r.Lower > t.radius.Lower || r.Lower == t.radius.Lower && r.Value > t.radius.Value && t.alive() {
		t.columns, t.radius = slices.Sorted(slices.Values(columns)), r
		t.proveLower(t.lower(r))
		t.s.Report()
	}
	return t.value(r)
}

// climb exchanges one column at a time, for as long as the pool's bound rises.
func (t *best) climb(columns []int) []int {
	for rose := true; rose; {
		rose = false
		tight, height := t.tightest(-1, func(c *cut) float64 { return c.of(columns) })
		for _, j := range tight.ranked {
			for i := 0; i < t.k && t.alive() && !slices.Contains(columns, j); i++ {
				old := columns[i]
				if tight.gains[j] <= tight.gains[old] {
					continue
				}
				columns[i] = j
				enough := height * (1 + 64*dense.Eps)
				if _, bound := t.tightest(enough, func(c *cut) float64 { return c.of(columns) }); bound > enough {
					height, rose = bound, true
				} else {
					columns[i] = old
				}
			}
		}
	}
	return columns
}

// branch settles the sets that complete a selection, or leaves them behind with their bound.
func (t *best) branch(sel *selection, inherited float64) {
	missing := t.k - len(sel.in)
	if missing > sel.opened {
		return
	}
	if t.done() {
		t.dismissed = max(t.dismissed, inherited)
		return
	}
	tight, bound := t.tightest(t.level(), func(c *cut) float64 { return c.atMost(sel, missing) })
	switch {
	case bound <= t.level():
		t.dismissed = max(t.dismissed, bound)
	case missing == 0:
		t.dismissed = max(t.dismissed, min(bound, t.try(sel.in)))
	default:
		j := tight.favourite(sel)
		sel.with(j, in, func() { t.branch(sel, bound) })
		sel.with(j, out, func() { t.branch(sel, bound) })
	}
}
