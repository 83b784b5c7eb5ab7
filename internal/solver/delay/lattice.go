package delay

import (
	"math"
	"slices"
)

const (
	// countable is the last branch that is told from its neighbours. Beyond it, rounding λ blurs the phases.
	countable = 1 << 36
	// listed is the most branches whose phases are gone through one by one.
	listed = 1024
	// blur bounds the rounding error of a phase, in turns, after that many additions.
	blur = 1e-12
)

// A lattice knows the phases that the shorter delays take from branch to branch.
type lattice struct {
	// For commensurate delays the phases repeat after cycle branches, but for drift a branch. Otherwise cycle is 0.
	cycle, drift float64
}

func newLattice(h []float64) lattice {
	const longestCycle = 100
	last := h[len(h)-1]
	for cycle := 1.0; cycle <= longestCycle; cycle++ {
		var miss float64
		for _, delay := range h {
			miss = max(miss, math.Abs(turns(cycle, delay, last)))
		}
		if miss < blur {
			return lattice{cycle, miss / cycle}
		}
	}
	return lattice{}
}

// turns returns the distance of branch·delay/longest from a nearest whole number, to full precision however large the branch.
func turns(branch, delay, longest float64) float64 {
	product := branch * delay
	sum := math.Remainder(product, longest) + math.Remainder(math.FMA(branch, delay, -product), longest)
	return math.Remainder(sum, longest) / longest
}

// sieve narrows a comb to the branches on which all its phases can hold at once, where
// those can be listed. It sets the offsets, and reports whether any branch is left.
func (p *plane) sieve(c *cell) bool {
	k, count, pad := p.longest(), c.branches.width()+1, blur
	c.offsets = nil
	all := count <= listed && c.branches.hi < countable
	if !all && p.drift > 0 {
		pad += p.drift * count
	}
	switch {
	case k == 1 || !all && (p.cycle == 0 || pad > 1.0/listed):
		return true
	case !all:
		count = p.cycle
	}
	none := interval{math.Inf(1), math.Inf(-1)}
	kept, teeth, offsets := none, none, slices.Repeat([]interval{none}, k)
	offset, shifted := make([]float64, k), make([]interval, k)
	for i := range offset {
		offset[i] = turns(c.branches.lo, p.h[i], p.h[k])
	}
	for step := 0.0; step < count; step++ {
		tooth := c.phases[k]
		for i := 1; i < k; i++ {
			share := p.h[i] / p.h[k]
			offset[i] -= math.Floor(offset[i])
			tooth, shifted[i] = meetPhase(tooth, interval{offset[i] - pad, offset[i] + pad}, share, c.phases[i])
			offset[i] += share
		}
		if !tooth.empty() {
			kept, teeth = kept.join(interval{step, step}), teeth.join(tooth)
			for i := 1; i < k; i++ {
				offsets[i] = offsets[i].join(shifted[i])
			}
		}
	}
	if kept.empty() {
		return false
	}
	if all {
		c.branches = interval{c.branches.lo + kept.lo, c.branches.lo + kept.hi}
	}
	c.phases[k], c.offsets = teeth, offsets
	for i := 1; i < k; i++ {
		c.phases[i] = c.phases[i].meet(offsets[i].plus(teeth.times(p.h[i] / p.h[k])))
	}
	return !slices.ContainsFunc(c.phases, interval.empty)
}

// meetPhase returns the part of a tooth on which offset + share·tooth lies in the arc, give or take
// whole turns, and the offset less those turns.
func meetPhase(tooth, offset interval, share float64, arc interval) (part, shifted interval) {
	part = interval{math.Inf(1), math.Inf(-1)}
	shifted = part
	for turn := -1.0; turn <= 2; turn++ {
		o := interval{offset.lo - turn, offset.hi - turn}
		if piece := tooth.meet(interval{(arc.lo - o.hi) / share, (arc.hi - o.lo) / share}); !piece.empty() {
			part, shifted = part.join(piece), shifted.join(o)
		}
	}
	return part, shifted
}
