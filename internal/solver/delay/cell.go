package delay

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/region"
)

// A cell is a set of modes λ = x + iy with y ≥ 0, or its mirror image. It may be unbounded.
//
// A plain cell is a rectangle. A comb has a tooth on each of many branches, y = (branch + phase)·period, and
// is bounded as if the phases of the exponentials were free of y. Far out, neighbouring branches
// differ little, so one comb stands for thousands of them or for all that remain.
type cell struct {
	mirrored bool
	x, y     interval

	// The rest is for a comb. The lists have an entry for each exponential, of which the first is 1.
	branches interval   // whole numbers
	chains   []interval // hᵢ·x + log y, which is nearly constant along a root chain of the i-th delay
	phases   []interval // hᵢ·y in turns, within [0, 1]
	offsets  []interval // phases[i] − (hᵢ/h)·phases[last], where the branches confine that
}

func (c *cell) isComb() bool { return c.phases != nil }

// A plane is the geometry of the modes for given delays.
type plane struct {
	h       []float64 // ascending from 0
	allowed region.Region
	lattice
}

func newPlane(h []float64, allowed region.Region) *plane {
	return &plane{h: h, allowed: allowed, lattice: newLattice(h)}
}

// longest returns the index of the longest delay.
func (p *plane) longest() int { return len(p.h) - 1 }

// period returns the distance between branches.
func (p *plane) period() float64 { return 2 * math.Pi / p.h[p.longest()] }

// firstBranch is where the combs begin. Nearer the origin the branches differ too much to be bounded together.
const firstBranch = 2

// whole returns cells that cover the region, or its upper half.
func (p *plane) whole(upperHalf bool) []cell { return p.around(firstBranch, 0, upperHalf) }

// around is whole without the modes below a branch that are nearer than reach to the imaginary axis.
func (p *plane) around(branch, reach float64, upperHalf bool) (cells []cell) {
	for _, mirrored := range slices.Compact([]bool{false, !upperHalf}) {
		y := interval{0, branch * p.period() * (1 + slop)}
		cells = p.keep(cells, cell{mirrored: mirrored, x: interval{math.Inf(-1), -reach}, y: y})
		cells = p.keep(cells, cell{mirrored: mirrored, x: interval{reach, math.Inf(1)}, y: y})
		cells = p.keep(cells, cell{
			mirrored: mirrored, x: everywhere, y: everywhere, branches: interval{branch, math.Inf(1)},
			chains: slices.Repeat([]interval{everywhere}, len(p.h)), phases: slices.Repeat([]interval{{0, 1}}, len(p.h)),
		})
	}
	return cells
}

// keep appends c, made as small as its own limits and the region allow, unless it is empty.
func (p *plane) keep(cells []cell, c cell) []cell {
	if c.isComb() && !p.tighten(&c) || !p.trim(&c) {
		return cells
	}
	if c.isComb() && c.branches.width() == 0 && c.branches.hi < countable {
		c = cell{mirrored: c.mirrored, x: c.x, y: c.y}
	}
	return append(cells, c)
}

func (p *plane) trim(c *cell) bool {
	lo, hi := p.allowed.Trim(complex(c.x.lo, c.y.lo), complex(c.x.hi, c.y.hi))
	c.x, c.y = interval{real(lo), real(hi)}, interval{imag(lo), imag(hi)}
	return !c.x.empty() && !c.y.empty()
}

// tighten narrows each limit of a comb by the others, and reports whether any mode is left.
func (p *plane) tighten(c *cell) bool {
	for range 2 {
		tooth := c.phases[p.longest()]
		c.y = c.y.meet(c.branches.plus(tooth).times(p.period()))
		if !p.trim(c) {
			return false
		}
		height := c.chains[0].meet(interval{math.Log(c.y.lo), math.Log(c.y.hi)}.plus(interval{-slop, slop}))
		for i := 1; i < len(p.h); i++ {
			height = height.meet(c.chains[i].plus(c.x.times(-p.h[i])))
			c.x = c.x.meet(c.chains[i].plus(height.times(-1)).times(1 / p.h[i]))
			for j := 1; j < i; j++ {
				c.x = c.x.meet(c.chains[i].plus(c.chains[j].times(-1)).times(1 / (p.h[i] - p.h[j])))
			}
		}
		for i := range p.h {
			c.chains[i] = c.chains[i].meet(height.plus(c.x.times(p.h[i])))
			for j := 1; j < len(p.h); j++ {
				c.chains[i] = c.chains[i].meet(c.chains[j].plus(c.x.times(p.h[i] - p.h[j])))
			}
		}
		c.y = c.y.meet(interval{math.Exp(height.lo) * (1 - slop), math.Exp(height.hi) * (1 + slop)})
		turns := c.y.times(1 / p.period()).plus(tooth.times(-1))
		c.branches = c.branches.meet(interval{math.Ceil(turns.lo), math.Floor(turns.hi)})
		if c.x.empty() || c.y.empty() || c.branches.empty() || slices.ContainsFunc(c.chains, interval.empty) || !p.sieve(c) {
			return false
		}
	}
	c.y = c.y.meet(c.branches.plus(c.phases[p.longest()]).times(p.period()))
	return !c.y.empty()
}

// A cut names a coordinate of a cell.
type cut struct {
	kind  int
	delay int
}

const (
	cutX     = iota
	cutChain // for delay 0 that is y
	cutPhase
	cutKinds
)

// The cuts stop at these limits, where float64 runs out.
const (
	farthest = 1e100 // a branch, or a multiple of the period
	finest   = 16 * slop
)

// split returns the halves of c that are not empty, or false if c cannot be cut there. A rectangle is always cut across its longer side.
func (p *plane) split(cells []cell, c cell, at cut) ([]cell, bool) {
	first, second := c.clone(), c.clone()
	var a, b *interval
	stride := 1.0
	switch {
	case !c.isComb() && c.y.width() > c.x.width():
		a, b, stride = &first.y, &second.y, p.period()
	case !c.isComb() || at.kind == cutX:
		a, b, stride = &first.x, &second.x, p.period()/(2*math.Pi)
	case at.kind == cutPhase:
		a, b = &first.phases[at.delay], &second.phases[at.delay]
	case at.delay > 0:
		a, b = &first.chains[at.delay], &second.chains[at.delay]
	default:
		middle := c.middleBranch()
		if first.branches.hi, second.branches.lo = middle, middle; middle < countable {
			second.branches.lo++
		}
		return p.keep(p.keep(cells, first), second), middle < farthest && c.branches.width() > finest*middle
	}
	middle := a.inner(stride)
	resolution := finest * max(math.Abs(middle), finest*min(stride, 1))
	a.hi, b.lo = middle, middle
	if !(min(a.width(), b.width()) > resolution && math.Abs(middle) < farthest*max(stride, 1)) {
		return cells, false
	}
	return p.keep(p.keep(cells, first), second), true
}

// middleBranch halves the branches on a logarithmic scale.
func (c *cell) middleBranch() float64 {
	if !c.branches.finite() {
		return c.branches.lo * max(c.branches.lo, 4)
	}
	return min(max(math.Floor(math.Sqrt(c.branches.lo)*math.Sqrt(c.branches.hi)), c.branches.lo), c.branches.hi)
}

func (c cell) clone() cell {
	c.chains, c.phases = slices.Clone(c.chains), slices.Clone(c.phases)
	return c
}
