package search

import (
	"fmt"
	"math"
	"math/cmplx"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// Everything says that the charts of a Cover leave nothing out that matters.
var Everything = proof.NoRest

// Scout descends from the best start of each chart, and proves nothing. Before a Cover of several
// charts it keeps one from being searched to a minimum that another beats. It returns the best point that it met.
func (s *Search) Scout(charts ...*Chart) (best Point) {
	for _, chart := range charts {
		c := confined{chart, s.RegionOn(chart)}
		if c.missed(c.Problem.Region) {
			continue
		}
		p := s.polish(c, s.run(optimize.Descent{}, c.problem(), 0, 0))
		if s.method == nil { // the other starts need not be tried again
			chart.Problem.Starts = []complex128{p.Z}
		}
		if best.Chart == nil || p.Value < best.Value {
			best = p
		}
	}
	return best
}

// Cover minimises over the charts, and returns a bound that holds on them all. others is a bound on the modes
// of the region that they leave out: Everything if there are none, or if a minimiser is sure to be on the charts.
// The search proves the lesser of the two, and so does not work for more than others.
func (s *Search) Cover(others proof.Rest, charts ...*Chart) float64 {
	// Nothing is proved until every chart has a bound, so an earlier one leaves this share of the budget.
	const reserve = 8
	lower, rest := math.Inf(1), others.Value()
	for i, chart := range charts {
		if s.Over() {
			return 0
		}
		c := confined{chart, s.RegionOn(chart)}
		if i == len(charts)-1 {
			lower = min(lower, s.minimize(c, rest, min(lower, rest)))
			break
		}
		kept := s.Remaining() / reserve
		s.limit -= kept
		lower = min(lower, s.minimize(c, rest, 0))
		s.limit += kept
		s.halted, s.cutShort = s.err != nil, s.cutShort || s.halted
	}
	s.Prove(s.Scope().Cover(others, lower))
	return lower
}

// minimize searches one chart by the user's method, and returns a bound on it.
// It proves no more than cutoff, and elsewhere is a bound on all else.
func (s *Search) minimize(c confined, cutoff, elsewhere float64) float64 {
	if c.missed(c.Problem.Region) {
		return math.Inf(1)
	}
	p, method := c.problem(), s.method
	if method == nil {
		p, method = s.audited(c, p), optimize.BranchAndBound{}
	}
	found := s.run(method, p, cutoff, elsewhere)
	progress := s.progress
	s.progress = nil // the bound is not yet proved, and the user must not see it fall
	defer func() { s.progress = progress }()
	if s.method == nil {
		s.polish(c, found)
		return found.Lower
	}
	// The value that a foreign method reports is not taken on trust, and its point may be rough.
	p.Starts = []complex128{found.X}
	polished := s.run(optimize.Descent{}, p, 0, 0)
	if polished.Evaluations == 0 {
		polished.X, polished.Value = found.X, p.Func(found.X)
	}
	if found.Lower > s.polish(c, polished).Value+2*s.allowance {
		return 0
	}
	return found.Lower
}

// audited checks each bound against the best point of a descent, if that lies in its cell.
// Branch and bound would cut a false bound down to the best value without a word.
func (s *Search) audited(c confined, p optimize.Problem) optimize.Problem {
	if p.Grad == nil || p.Bound == nil {
		return p
	}
	var mu sync.Mutex // only descents write, and never beside a bound
	best, gradient, bound := Point{Value: math.Inf(1)}, p.Grad, p.Bound
	p.Grad = func(z complex128) (float64, complex128) {
		f, grad := gradient(z)
		mu.Lock()
		defer mu.Unlock()
		if f < best.Value && (!c.Hemisphere || cmplx.Abs(c.allowed.Project(z)) <= 1) {
			best.Z, best.Value = c.allowed.Project(z), f
		}
		return f, grad
	}
	p.Bound = func(cell optimize.Cell, level float64) (float64, bool) {
		lower, final := bound(cell, level)
		if cell.Clamp(best.Z) == best.Z {
			lower = s.upheld(lower, best.Value)
		}
		return lower, final
	}
	return p
}

// polish takes the end of a run into the region, descends along the edges next to it, and offers it.
func (s *Search) polish(c confined, found optimize.Result) Point {
	const nextTo = 1e-3 // as a share of the chart: a descent stalls much nearer to a kink than this
	p := Point{c.Chart, c.allowed.Project(found.X), found.Value}
	reach := c.Problem.Region.Radius()
	for _, edge := range c.allowed.Edges() {
		if flat := imag(c.Problem.Region.Max-c.Problem.Region.Min) == 0; flat ||
			!(cmplx.Abs(edge.Foot(p.Z)-p.Z) < nextTo*reach) {
			continue
		}
		problem, point := c.alongEdge(edge, p.Z, reach)
		if along := s.run(optimize.Descent{}, problem, 0, 0); along.Value < p.Value {
			p.Z, p.Value = point(along.X), along.Value
		}
	}
	if c.Real && imag(p.Z) != 0 && imag(p.Z) < 0 != c.Inverted { // its mode is below the axis
		p.Z = cmplx.Conj(p.Z)
	}
	s.Consider(p)
	return p
}

// run is one minimisation, within what remains of the budget.
func (s *Search) run(method optimize.Method, p optimize.Problem, cutoff, elsewhere float64) optimize.Result {
	if s.halted = s.halted || s.Remaining() <= 0; s.halted {
		return optimize.Result{Progress: optimize.Progress{Value: math.Inf(1)}, X: p.Region.Center(), Stopped: true}
	}
	if _, ok := method.(optimize.Descent); ok { // it must start from true values, however far above the level
		p.Enclose = nil
	}
	found, err := method.Minimize(s.ctx, p, s.settings(cutoff, elsewhere))
	s.Fail(err)
	if found.X = p.Region.Clamp(found.X); cmplx.IsNaN(found.X) {
		s.Fail(fmt.Errorf("%T returned the point %v", method, found.X))
		found.X = p.Region.Center()
	}
	if !(found.Lower > 0) {
		found.Lower = 0
	}
	s.Spend(max(found.Evaluations, 0))
	s.halted = s.halted || found.Stopped
	switch method.(type) {
	case optimize.BranchAndBound, optimize.Descent:
		s.Offer(found.Value)
	}
	return found
}

func (s *Search) settings(cutoff, elsewhere float64) optimize.Settings {
	out := optimize.Settings{MaxEvaluations: s.Remaining(), Concurrent: s.workers, Target: max(s.Threshold()-s.allowance, 0)}
	out.RelTol, out.AbsTol = s.Tolerances()
	out.Cutoff = max(min(s.Level(), cutoff), math.SmallestNonzeroFloat64) // 0 would mean no cutoff
	if s.progress != nil {
		out.Progress = func(now optimize.Progress) { s.report(now.Value, min(now.Lower, elsewhere), now.Evaluations) }
	}
	return out
}
