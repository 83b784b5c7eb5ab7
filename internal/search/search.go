// Package search carries one call from its settings to its bracket. It alone holds the budget,
// the best value, the proved bound and the status.
//
// # Why a Lower is true
//
// The proved bound is written in one place, [Search.Prove], which takes a [proof.Bound] and ignores one that
// does not cover the region. A solver either calls it with a bound that it has checked, or hands charts to
// [Search.Cover], which proves the least of the bounds on cells that tile them and of a stated bound on
// all that they leave out. What an [Search.Aside] proves stays with it, and a [Search.Part] proves no more than is
// known of the rest. [Search.Bracket] takes the rounding allowance off, and drops a bound that a witness refutes.
//
// # Units
//
// A solver scales its data to a norm of about 1 and says so by [Search.SetScale]. Every value and
// bound that goes into a search is in those units, and the brackets that come out are in the user's.
package search

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// eps is the spacing of float64 numbers at 1.
const eps = 0x1p-52

// A Search is the state of one call. Its methods belong to the caller's goroutine.
type Search struct {
	ctx                       context.Context
	relTol, absTol, threshold float64 // the last two in the user's units
	absTolGiven               bool
	workers                   int
	method                    optimize.Method
	progress                  func(optimize.Progress)
	modes                     region.Spec
	region                    region.Region // the geometry of modes

	unit      float64 // the user's measure of a scaled 1
	allowance float64 // what rounding may have added to a scaled bound

	budget
	best   float64 // the least value of a witness so far
	found  Point   // the best point on a chart
	proved float64 // the greatest bound so far that holds on the whole region
}

// SetScale says what a scaled 1 is worth, and the scaled norm of the data of a system with n states.
func (s *Search) SetScale(unit, size float64, n int) {
	s.unit, s.allowance = unit, 4*float64(n)*eps*size
	if !s.absTolGiven {
		s.absTol = s.floor() * unit
	}
}

// Unit returns the user's measure of a scaled 1.
func (s *Search) Unit() float64 { return s.unit }

// Allowance returns what is taken off a scaled bound for rounding.
func (s *Search) Allowance() float64 { return s.allowance }

// floor returns the scaled rounding floor: room for the allowance on both ends of a bracket, twice over.
func (s *Search) floor() float64 { return 4 * s.allowance }

// Offer notes the norm of a witness.
func (s *Search) Offer(value float64) {
	if value < s.best {
		s.best = value
	}
}

// Scope returns the units and the modes of the search, from which a bound is made.
func (s *Search) Scope() proof.Scope {
	return proof.Scope{Unit: s.unit, Allowance: s.allowance, Modes: s.modes}
}

// Prove notes a bound, which may come from a search in other units or over more modes.
func (s *Search) Prove(b proof.Bound) {
	if scaled := b.In(s.Scope()); scaled > s.proved {
		s.proved = scaled
	}
}

// Bound returns what has been proved so far.
func (s *Search) Bound() proof.Bound { return s.Scope().Uniform(s.proved) }

// Best returns the least value so far.
func (s *Search) Best() float64 { return s.best }

// Proved returns the scaled value of Bound.
func (s *Search) Proved() float64 { return s.proved }

// Tolerances returns those that a minimisation should meet. They leave room for the allowance, and are
// never so tight that rounding would keep every cell open. Under a threshold they are as tight as that
// allows, since a bracket that straddles it is of no use however narrow it is.
func (s *Search) Tolerances() (rel, abs float64) {
	rel, abs = 64*eps, s.allowance/2
	if s.threshold > 0 {
		return rel, abs
	}
	return max(0.9*s.relTol, rel), max(s.AbsTol()-2*s.allowance, abs)
}

// Level returns the bound that would settle the search.
func (s *Search) Level() float64 {
	rel, abs := s.Tolerances()
	level := s.best*(1-rel) - abs
	if s.threshold > 0 {
		level = min(level, s.Threshold()*(1+4*eps)+2*s.allowance)
	}
	return level
}

// Over reports whether more searching is not allowed, or is useless because a witness is below the threshold.
func (s *Search) Over() bool {
	s.Fail(s.ctx.Err())
	return s.halted || s.best*s.unit < s.threshold
}

// Settled reports whether the bracket so far answers the user: it decides the threshold if there is one,
// and is certified if not.
func (s *Search) Settled() bool {
	b := s.bracket(s.best, s.proved)
	if s.threshold > 0 {
		return s.decides(b)
	}
	return b.Status == Certified
}

// Report passes the bracket so far to the user's Progress.
func (s *Search) Report() { s.report(math.Inf(1), 0, 0) }

// report is Report with the value, bound and evaluations of work under way.
func (s *Search) report(value, lower float64, evaluations int) {
	if s.progress != nil {
		b := s.bracket(min(value, s.best), max(lower, s.proved))
		s.progress(optimize.Progress{Value: b.Value, Lower: b.Lower, Evaluations: s.spent + evaluations})
	}
}
