package patterned

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/solver/patterned/bernstein"
)

// Without a witness to say how far to go, the search works outwards in shells, relative to the norm of the data.
const firstShell, shellGrowth, lastShell = 0x1p2, 0x1p6, 0x1p68

// sweep raises the bound until it settles the search or meets a critical value, or until it has cleared the given
// shell, which it reports. With probes, it passes a value at which no mode of the region is lost.
func (c *critical) sweep(varieties []bernstein.Variety, last float64, probes int) (open bool) {
	walk := walk{critical: c, probing: probes > 0, probes: probes}
	for shell := firstShell; shell <= last; shell *= shellGrowth {
		if c.local.Found() {
			shell = lastShell
		}
		reach := min(shell*c.problem.Size(), c.level())
		if !(reach > 0) || c.proved() {
			return false
		}
		if reach*c.problem.Unit <= c.bound && reach < c.level() {
			continue
		}
		extent := floats.ScaleTo(make([]float64, len(c.spread)), 2*(reach+dense.Norm(c.metric.Origin)), c.spread)
		if !walk.clear(bernstein.NewCover(varieties, c.metric, reach, extent)) || c.level() <= reach {
			return false
		}
	}
	return true
}

func (c *critical) sweepAll(probes int) {
	if c.sweep(c.varieties, lastShell, probes) {
		c.proveNowhere()
	}
}

// begin proves what it can before the local searches have had their turn.
func (c *critical) begin() {
	if c.varieties == nil {
		return
	}
	c.work = boxWork
	cleared := c.sweep(c.varieties, firstShell, 0)
	if c.open = cleared && c.byLoops(); cleared && !c.open && !c.proveNowhere() {
		c.sweepAll(0)
	}
}

// finish goes on once they have: to remote values, and by probes where the polynomials
// are out of reach or vanish for modes outside the region.
func (c *critical) finish() {
	const most, work = 5e4, 1e8 // evaluations for probes, each of which costs the cube of the states
	probes := max(int(min(most, work/math.Pow(float64(c.problem.States*c.problem.Order), 3))), 1)
	switch c.work = boxWork; {
	case c.proved():
	case c.varieties == nil:
		c.sweep([]bernstein.Variety{nil}, firstShell, probes)
	case c.byLoops() && !c.local.Found() && c.proveNowhere():
	case !c.Region().All():
		c.sweepAll(probes)
	case c.open:
		c.sweepAll(0)
	}
}

// byLoops reports whether it takes exact arithmetic alone to rule out a critical value. That cannot
// see one which the rounding of the data has destroyed, so the local searches must have their turn first.
func (c *critical) byLoops() bool {
	return len(c.varieties) > 0 && len(c.spread) > 1 && c.problem.Inputs > 1
}

// level returns the distance that would settle the search.
func (c *critical) level() float64 { return c.freePart(c.Level()) / c.problem.Unit }

// proveNowhere tries to prove that there is no critical value beyond the bound either.
func (c *critical) proveNowhere() (proved bool) {
	if c.byLoops() {
		proved, _ = exact.ImmuneByLoops(c.Context(), c.family(), exactWork/16) // the search looks at the context itself
	}
	// No column of the metric is longer than 1, so the cube of this half-width is clear.
	half := (c.bound/c.problem.Unit - dense.Norm(c.metric.Origin)) / float64(len(c.spread))
	if !proved && c.work > 0 && half > 0 && half < math.MaxFloat64 {
		proved = !slices.ContainsFunc(c.varieties, func(v bernstein.Variety) bool { return !v.InsideCube(math.Ilogb(half)-1, c.step) })
	}
	if proved {
		c.bound = math.Inf(1)
	}
	return proved
}

// step takes one evaluation from the budget, if the search may go on.
func (c *critical) step(work float64) bool {
	c.work -= work
	ok := c.work > 0 && c.Continue()
	if ok {
		c.Spend(1)
	}
	return ok
}
