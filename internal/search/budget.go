package search

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A budget counts evaluations, and knows why a search ended early.
type budget struct {
	limit, spent int
	byDefault    bool // the user left the limit open
	halted       bool // no more work is allowed
	cutShort     bool // some part used up its share
	err          error
}

// Remaining returns the evaluations that are left.
func (b *budget) Remaining() int { return b.limit - b.spent }

// Spent returns the evaluations so far.
func (b *budget) Spent() int { return b.spent }

// Spend counts evaluations that a solver has made.
func (b *budget) Spend(evaluations int) { b.spent += evaluations }

// LimitDefault lowers a budget that the user has not set, so that a search with costly evaluations still ends.
func (b *budget) LimitDefault(further int) {
	if b.byDefault {
		b.limit = min(b.limit, b.spent+further)
	}
}

// Within gives work only so many further evaluations, if the user has not set the budget, and reports
// whether they were enough. Running out of them stops nothing else.
func (b *budget) Within(further int, work func()) (enough bool) {
	limit := b.limit
	b.LimitDefault(further)
	work()
	ranOut := b.halted && b.err == nil && b.limit < limit
	b.limit, b.halted = limit, b.halted && !ranOut
	return !ranOut
}

// CutShort notes that a part of the work used up its share, so that an open bracket is Stopped and not Bounded.
func (b *budget) CutShort() { b.cutShort = true }

// Fail halts the search on account of err, if that is not nil.
func (b *budget) Fail(err error) {
	switch {
	case err == nil || b.err != nil:
	case errors.Is(err, optimize.ErrSettings):
		b.err, b.halted = fmt.Errorf("%w: Method: %w", ErrSettings, err), true
	default:
		b.err, b.halted = fmt.Errorf("radius: %w", err), true
	}
}

// Err returns the first failure.
func (b *budget) Err() error { return b.err }

// Continue is for a solver that is about to evaluate. It reports whether the context and the budget
// allow that, and halts the search if not.
func (s *Search) Continue() bool {
	s.Fail(s.ctx.Err())
	s.halted = s.halted || s.Remaining() <= 0
	return !s.halted
}

// Side says how a search on the side differs from the one that it serves. A zero field changes nothing.
type Side struct {
	// Limit is the most it may spend. Running out of that stops nothing else.
	Limit int
	// RelTol, AbsTol and Threshold are as in Options. The user's threshold is never passed on.
	RelTol, AbsTol, Threshold float64
	// OwnMethod sets the user's method aside.
	OwnMethod bool
	// Progress hears of the side's bracket, in its own units. The user then hears of the main one.
	Progress func(optimize.Progress)
}

// Aside runs a search whose values and bounds are not those of the radius, on the same budget.
// It starts with the scale of s, and may set its own.
func (s *Search) Aside(how Side, work func(side *Search)) {
	side := *s
	if s.threshold > 0 { // loose tolerances must not keep it from being decided
		side.relTol, side.absTol = min(s.relTol, defaultRelTol), min(s.absTol, s.floor()*s.unit)
	}
	side.relTol, side.absTol, side.threshold = cmp.Or(how.RelTol, side.relTol), cmp.Or(how.AbsTol, side.absTol), how.Threshold
	side.absTolGiven = s.absTolGiven || how.AbsTol > 0
	side.best, side.found, side.proved, side.progress, side.cutShort = math.Inf(1), Point{}, 0, nil, false
	if how.Limit > 0 {
		side.limit = s.spent + min(how.Limit, s.Remaining())
	}
	if how.OwnMethod {
		side.method = nil
	}
	if how.Progress != nil && s.progress != nil {
		side.progress = func(now optimize.Progress) {
			how.Progress(now)
			s.report(s.best, 0, now.Evaluations-s.spent)
		}
	}
	work(&side)
	s.spent, s.err = side.spent, side.err
	s.halted = s.halted || side.err != nil || side.halted && side.limit == s.limit
}

// Part runs a search over some of the ways to lose control, and returns what it proves of those.
// Its witnesses are witnesses of s. others is a bound on all the other ways, if one is known yet.
// It may set the scale, which must be the same for all parts.
func (s *Search) Part(others proof.Bound, work func(part *Search)) proof.Bound {
	part := *s
	part.proved = 0
	if s.progress != nil {
		part.progress = func(now optimize.Progress) {
			now.Lower = min(now.Lower, part.bracket(math.Inf(1), others.In(part.Scope())).Lower)
			now.Lower = max(now.Lower, min(part.bracket(math.Inf(1), s.proved).Lower, now.Value))
			s.progress(now)
		}
	}
	work(&part)
	s.unit, s.allowance, s.absTol, s.best, s.found = part.unit, part.allowance, part.absTol, part.best, part.found
	s.spent, s.err, s.cutShort = part.spent, part.err, part.cutShort || part.halted
	s.halted = s.halted || part.err != nil || part.halted && part.limit == s.limit
	s.Prove(part.Bound().Min(others))
	return part.Bound()
}

// Roughly runs work with a looser relative tolerance, as a first pass.
func (s *Search) Roughly(relTol float64, work func()) {
	wanted := s.relTol
	s.relTol = max(relTol, wanted)
	work()
	s.relTol = wanted
}
