package radius

import (
	"context"
	"fmt"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A search carries one call from its settings to its bracket. It may run
// several minimisations, which share its budget and its best value.
//
// The data are scaled to a norm of about 1. Every number that goes into a
// search is in those units, and the brackets that come out are in the user's.
type search struct {
	ctx context.Context
	Settings

	unit      float64 // the user's measure of a scaled 1
	allowance float64 // what rounding may have added to a scaled bound

	defaultBudget bool // the user left MaxEvaluations at zero

	best        float64 // the least value so far, scaled
	proved      float64 // the greatest bound so far that holds everywhere, scaled
	evaluations int
	stopped     bool
	err         error
}

// validator is any system.
type validator interface{ Validate() error }

// newSearch checks the arguments that every function has.
func newSearch(ctx context.Context, sys validator, s *Settings) (*search, error) {
	settings, err := s.resolve()
	if err != nil {
		return nil, err
	}
	if ctx == nil {
		return nil, fmt.Errorf("%w: the context is nil", ErrSettings)
	}
	if err := sys.Validate(); err != nil {
		return nil, err
	}
	return &search{ctx: ctx, Settings: settings, defaultBudget: s == nil || s.MaxEvaluations == 0, unit: 1, best: math.Inf(1)}, nil
}

// setScale says what a scaled 1 is worth, and the scaled norm of the data of a system with n states.
func (s *search) setScale(unit, size float64, n int) {
	s.unit, s.allowance = unit, 4*float64(n)*dense.Eps*size
	if s.AbsTol == 0 {
		s.AbsTol = 4 * s.allowance * unit
	}
}

// aside runs a search whose values and bounds are not those of the radius, on the same budget.
// If limit is positive it may spend only so much, and running out of that stops nothing else.
func (s *search) aside(limit int, work func(side *search)) {
	side := *s
	side.Threshold, side.Progress, side.best, side.proved = 0, nil, math.Inf(1), 0
	limited := limit > 0 && limit < s.remaining()
	if limited {
		side.MaxEvaluations = s.evaluations + limit
	}
	work(&side)
	s.evaluations, s.err, s.stopped = side.evaluations, side.err, s.stopped || side.err != nil || side.stopped && !limited
}

// limitDefault lowers a budget that the user has not set, so that a search with costly evaluations still ends.
func (s *search) limitDefault(further int) {
	if s.defaultBudget {
		s.MaxEvaluations = min(s.MaxEvaluations, s.evaluations+further)
	}
}

// remaining returns the evaluations left in the budget.
func (s *search) remaining() int { return s.MaxEvaluations - s.evaluations }

// fail stops the search on account of err, if that is not nil.
func (s *search) fail(err error) {
	if err != nil && s.err == nil {
		s.err, s.stopped = fmt.Errorf("radius: %w", err), true
	}
}

// over reports whether more searching is useless or not allowed.
func (s *search) over() bool {
	s.fail(s.ctx.Err())
	return s.stopped || s.best*s.unit < s.Threshold
}

// tolerances returns those of a minimisation. They leave room for the
// allowance, and are never so tight that rounding would keep every cell open.
func (s *search) tolerances() (rel, abs float64) {
	return max(0.9*s.RelTol, 64*dense.Eps), max(s.AbsTol/s.unit-2*s.allowance, s.allowance/2)
}

// level returns the scaled lower bound that would settle the search.
func (s *search) level() float64 {
	rel, abs := s.tolerances()
	level := s.best*(1-rel) - abs
	if s.Threshold > 0 {
		level = min(level, s.Threshold/s.unit*(1+4*dense.Eps)+2*s.allowance)
	}
	return level
}

// A goal says what a minimisation is for, if it is only a part of the whole.
type goal struct {
	// elsewhere is a lower bound on all that the problem does not cover: +Inf if it covers all, 0 if unknown.
	elsewhere float64
	// cutoff, if positive, is a bound past which nothing needs proving.
	cutoff float64
}

var (
	whole = goal{elsewhere: math.Inf(1)}
	part  = goal{}
)

// minimize searches p by the method of the settings.
func (s *search) minimize(p optimize.Problem, g goal) optimize.Result {
	if s.Method == nil {
		return s.run(optimize.BranchAndBound{}, p, g)
	}
	proved := s.proved
	found := s.run(s.Method, p, g)
	// The value that a foreign method reports is not taken on trust, and its point may be rough.
	p.Starts = []complex128{found.X}
	polished := s.run(optimize.Descent{}, p, part)
	if polished.Evaluations > 0 {
		found.X, found.Value = polished.X, polished.Value
	}
	if found.Lower > polished.Value+2*s.allowance { // its bound is refuted
		found.Lower, s.proved = 0, proved
	}
	return found
}

// run is one minimisation, within what remains of the budget.
func (s *search) run(method optimize.Method, p optimize.Problem, g goal) optimize.Result {
	if s.stopped = s.stopped || s.remaining() <= 0; s.stopped {
		return optimize.Result{Progress: optimize.Progress{Value: math.Inf(1)}, X: p.Region.Center(), Stopped: true}
	}
	if _, ok := method.(optimize.Descent); ok { // it must start from true values, however far above the level
		p.Enclose = nil
	}
	found, err := method.Minimize(s.ctx, p, s.settingsFor(g))
	s.fail(err)
	if found.X = p.Region.Clamp(found.X); p.Region.Clamp(found.X) != found.X {
		s.fail(fmt.Errorf("%T returned the point %v", method, found.X))
		found.X = p.Region.Center()
	}
	if !(found.Lower > 0) {
		found.Lower = 0
	}
	s.evaluations += max(found.Evaluations, 0)
	s.stopped = s.stopped || found.Stopped
	s.proved = max(s.proved, min(found.Lower, g.elsewhere))
	switch method.(type) {
	case optimize.BranchAndBound, optimize.Descent:
		s.best = min(s.best, found.Value)
	}
	return found
}

func (s *search) settingsFor(g goal) optimize.Settings {
	out := optimize.Settings{MaxEvaluations: s.remaining(), Concurrent: s.Concurrent, Target: max(s.Threshold/s.unit-s.allowance, 0)}
	out.RelTol, out.AbsTol = s.tolerances()
	// A cutoff of 0 would mean none.
	if out.Cutoff = max(s.level(), math.SmallestNonzeroFloat64); g.cutoff > 0 {
		out.Cutoff = min(out.Cutoff, g.cutoff)
	}
	if s.Progress != nil {
		out.Progress = func(now optimize.Progress) {
			s.report(min(now.Value, s.best), max(min(now.Lower, g.elsewhere), s.proved), s.evaluations+now.Evaluations)
		}
	}
	return out
}

// report passes a scaled bracket to the user's Progress.
func (s *search) report(value, lower float64, evaluations int) {
	if s.Progress != nil {
		s.Progress(optimize.Progress{Value: value * s.unit, Lower: s.safeLower(value, lower), Evaluations: evaluations})
	}
}

// safeLower turns a scaled bound into one for the user.
func (s *search) safeLower(value, lower float64) float64 {
	return max(min(lower, value)-s.allowance, 0) * s.unit
}

// bracket returns the final bracket, from the scaled norm of the witness and a scaled lower bound.
func (s *search) bracket(value, lower float64) Bracket {
	if lower > 1.01*value+4*s.allowance { // the witness refutes the bound, and it is the witness that was verified
		lower = 0
	}
	b := Bracket{Value: value * s.unit, Lower: s.safeLower(value, lower), Evaluations: s.evaluations}
	switch {
	case b.Lower == b.Value || b.Value-b.Lower <= s.RelTol*b.Value+s.AbsTol && !math.IsInf(b.Value, 1):
		b.Status = Certified
	case s.Threshold > 0 && (b.Lower >= s.Threshold || b.Value < s.Threshold):
		b.Status = Decided
	case s.stopped:
		b.Status = Stopped
	default:
		b.Status = Bounded
	}
	return b
}
