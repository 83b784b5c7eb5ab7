// Package proof holds the inequalities behind every Lower. It searches for nothing: a solver proposes,
// and this package checks.
//
// What it makes is a [Bound]: a number with its unit, its rounding allowance and the modes that it covers.
// A search accepts nothing else. The packages below this one bound the distance on one cell of modes.
package proof

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/region"
)

// A Scope says what the numbers of one search mean.
type Scope struct {
	Unit      float64     // the user's measure of a scaled 1
	Allowance float64     // what rounding may have added to a scaled bound
	Modes     region.Spec // the modes that count
}

// A Bound states that no perturbation smaller than (value − Allowance)·Unit loses one of the Modes of its scope.
// The zero Bound states nothing.
type Bound struct {
	value float64
	scope Scope
}

// Uniform returns the bound of an inequality that has been checked for all modes of the scope at once.
func (s Scope) Uniform(scaled float64) Bound { return Bound{scaled, s} }

// Immune returns the bound +Inf, for a structure that exact ranks show to be harmless.
func (s Scope) Immune() Bound { return Bound{math.Inf(1), s} }

// Net is Uniform for a bound in the user's units from which rounding has been taken off already.
func (s Scope) Net(lower float64) Bound { return Bound{lower, Scope{Unit: 1, Modes: s.Modes}} }

// In returns b as a scaled bound of the scope s, whose allowance is still to come off.
// That is 0 unless b covers all modes of s.
func (b Bound) In(s Scope) float64 {
	if !(b.value > 0) || b.scope.Modes.And(s.Modes) != s.Modes { // a NaN proves nothing
		return 0
	}
	ratio := b.scope.Unit / s.Unit
	// Of two allowances the greater comes off, once. Half of an unused one stays, for the change of units.
	return max(b.value*ratio-max(b.scope.Allowance*ratio-s.Allowance, -s.Allowance/2), 0)
}

// Less returns the bound for data that differ from those of b by at most change, in the user's units.
func (b Bound) Less(change float64) Bound { return Bound{b.value - change/b.scope.Unit, b.scope} }

// Over returns the bound in a norm that is at least that of b divided by factor.
func (b Bound) Over(factor float64) Bound { return Bound{b.value / factor, b.scope} }

// Min returns a bound on the ways to lose control of both b and c, for the modes that both cover.
func (b Bound) Min(c Bound) Bound {
	b.scope.Modes = b.scope.Modes.And(c.scope.Modes)
	b.value = min(b.value, c.In(b.scope))
	return b
}
