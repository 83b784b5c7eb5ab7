package choice

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// worst is the search for the k columns whose loss leaves the least radius. Its sets are those that remain.
type worst struct {
	*problem
	kept    int
	settled float64 // the least bound on a set that the tree has left behind
}

// Worst returns the k columns of b, 1 ≤ k < m, whose loss leaves the least radius. It overwrites a and b.
func Worst(s *search.Search, a, b *dense.Complex, k int) Result {
	t := &worst{problem: newProblem(s, a, b, b.Cols-k), kept: b.Cols - k, settled: math.Inf(1)}
	// The tree needs a first set to beat: the columns that serve a mode least, for the mode that this harms most.
	tight, _ := t.tightest(-1, func(c *cut) float64 { return c.of(c.ranked[k:]) })
	t.try(slices.Sorted(slices.Values(tight.ranked[k:])))
	t.branch(newSelection(b.Cols))
	t.proveLower(t.settled)
	s.Report()
	bracket := s.Bracket(t.value(t.radius))
	return Result{
		Columns: t.others(t.columns), Radius: t.radius, Bound: bracket.Lower, Optimal: bracket.Status == search.Certified,
	}
}

// try measures a set, keeps it if it is the worst, and returns a lower bound on its radius.
func (t *worst) try(columns []int) float64 {
	var r search.Result
	if t.columns != nil {
		if r = t.measure(columns, t.s.Level()); t.value(r) >= t.s.Level() {
			return t.lower(r)
		}
	}
	if t.columns == nil || t.alive() {
		if full := t.certify(columns); r.Left == nil || full.Value <= r.Value {
			r = full
		}
	}
	t.columns, t.radius = slices.Clone(columns), r
	t.s.Offer(t.value(r))
	t.s.Report()
	return t.lower(r)
}

// branch bounds the sets that complete a selection. The columns that are in already bound them all.
func (t *worst) branch(sel *selection) {
	missing := t.kept - len(sel.in)
	switch {
	case t.s.Level() <= 0 || t.s.Over() || !t.alive():
		t.settled = 0
		return
	case missing == 0:
		t.settled = min(t.settled, t.try(sel.in))
		return
	case missing == sel.opened:
		t.settled = min(t.settled, t.try(sel.andOpen()))
		return
	}
	ofThoseIn := func(c *cut) float64 { return c.of(sel.in) }
	tight, bound := t.tightest(-1, ofThoseIn)
	if len(sel.in) > 0 && bound >= t.s.Level() {
		if r := t.measure(sel.in, t.s.Level()); t.lower(r) >= t.s.Level() {
			t.settled = min(t.settled, t.lower(r))
			return
		}
		tight, _ = t.tightest(-1, ofThoseIn)
	}
	j := tight.favourite(sel)
	sel.with(j, out, func() { t.branch(sel) })
	sel.with(j, in, func() { t.branch(sel) })
}
