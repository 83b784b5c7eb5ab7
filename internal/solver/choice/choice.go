// Package choice searches the sets of columns of B for the one of greatest radius, or the loss that leaves the least.
//
// A column added never lowers σmin[A − λI, B], and each witness found for one set bounds the radius of every
// set from above. So both searches branch on columns against a pool of such cuts, and compute a radius only
// for a set that the pool cannot dismiss. The bracket of the search is one on the radius of the optimal set.
package choice

import (
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
)

// A Result is radius.Choice.
type Result struct {
	Columns []int
	Radius  search.Result
	Bound   float64
	Optimal bool
}

// A problem is a scaled system, with what is known of its sets of columns.
type problem struct {
	s    *search.Search
	a, b *dense.Complex
	pool []*cut

	columns []int         // of the best set so far
	radius  search.Result // of that, in the user's units
	looked  int           // at cuts, since they were last paid for
}

// newProblem scales a and b in place, and begins with a cut for each mode.
func newProblem(s *search.Search, a, b *dense.Complex, inputs int) *problem {
	const effort = 6e10 // over n²·m, which an evaluation costs: some tens of seconds
	n := a.Rows
	statespace.Scale(s, 0, a, b)
	s.LimitDefault(max(int(effort/float64(n)/float64(n)/float64(min(inputs, n)+8)), 20*n))
	p := &problem{s: s, a: a, b: b}
	if eigen, err := dense.NewEigen(s.Shared(), a.H()); err == nil {
		isReal := dense.AllReal(a, b)
		for j, lambda := range eigen.Values {
			if (!isReal || imag(lambda) >= -dense.Eps) && s.Context().Err() == nil {
				p.pool = append(p.pool, p.newCut(eigen.Vectors.Col(j)))
			}
		}
	}
	if len(p.pool) == 0 { // any vector gives a cut
		p.pool = append(p.pool, p.newCut(make([]complex128, n)))
	}
	return p
}

// alive pays for the cuts that were looked at, and reports whether the search may go on.
func (p *problem) alive() bool {
	n := p.a.Rows
	if perEvaluation := n*n/4 + 64; p.looked >= perEvaluation {
		p.s.Spend(min(p.looked/perEvaluation, p.s.Remaining()))
		p.looked %= perEvaluation
	}
	return p.s.Continue()
}

// measure returns the radius of a set of columns, or only whether it is below a positive, scaled threshold. It adds the cut.
func (p *problem) measure(columns []int, threshold float64) (r search.Result) {
	n, unit := p.a.Rows, p.s.Unit()
	b := p.b.PickCols(slices.Sorted(slices.Values(columns)))
	// A quarter of the tolerance lets a set that ties with the best be dismissed.
	p.s.Aside(search.Side{RelTol: p.s.RelTol() / 4, Threshold: max(threshold, 0) * unit}, func(side *search.Search) {
		before := side.Spent()
		r = statespace.Radius(side, p.a.Clone().Scale(unit), b.Scale(unit))
		r.Evaluations -= before
	})
	p.s.Spend(min(n, p.s.Remaining())) // for the reduction
	p.pool = append(p.pool, p.newCut(r.Left))
	return r
}

// certify returns the radius of a set, on one side of the user's threshold if that can be had.
func (p *problem) certify(columns []int) search.Result {
	r := p.measure(columns, 0)
	if threshold := p.s.Threshold(); p.lower(r) < threshold && threshold <= p.value(r) && p.alive() {
		decided := p.measure(columns, threshold+p.s.Allowance())
		if decided.Value < r.Value {
			r, decided = decided, r
		}
		r.Lower = min(max(r.Lower, decided.Lower), r.Value)
	}
	return r
}

// lower and value return the scaled bracket of a radius.
func (p *problem) lower(r search.Result) float64 { return r.Lower / p.s.Unit() }
func (p *problem) value(r search.Result) float64 { return r.Value / p.s.Unit() }

// proveLower hands the search a bound from which rounding has been taken off already.
func (p *problem) proveLower(lower float64) {
	p.s.Prove(p.s.Scope().Net(lower * p.s.Unit()))
}

// others returns the columns that are not among the given ones, ascending.
func (p *problem) others(columns []int) []int {
	return slices.DeleteFunc(dense.Indices(p.b.Cols), func(j int) bool { return slices.Contains(columns, j) })
}
