package family

import (
	"context"
	"slices"
)

// A Cell is a set of points of a stacked family, given by the values that the factors take on it.
type Cell struct {
	Factors Factors
	Hull    []complex128 // holds the distance δ of each point from the one at which the factors are given
	Penalty int          // the index of the first penalty to try: that of the verdict on a larger cell, or 0
	Smooth  bool         // no weight is small, so the least right inverse needs no penalties
}

// A Verdict is what right inverses prove of a cell.
type Verdict struct {
	Lower    float64
	Final    bool    // as in [optimize.Problem], if the balls of the factors are only their rounding
	Estimate float64 // about the least value of f near the centre
	Harmful  Pair    // the factor whose variation costs most
	Penalty  int     // the index of the penalty that did best
}

// strengths are the penalties to try, in multiples of a column's variation. A stronger one narrows the gap between the
// estimate and the bound, and lowers the estimate.
var strengths = []float64{1, 6, 40, 300, 1e4, 1e6, 1e9}

// BoundCell is [Family.Bound] for a stacked family, and needs no list of isolated points: its right inverses avoid
// the columns that vary on the cell. A family without weights gets +Inf where W has full rank.
func (f *Family) BoundCell(ctx context.Context, c Cell, level float64) Verdict {
	const (
		least = 1e-10    // the penalty on a constant column
		flat  = 1 + 1e-5 // an estimate so near the level suggests that f is constant
	)
	p := f.borrow(ctx)
	defer f.work.Put(p)
	p.setFactors(c.Factors)
	v := Verdict{Penalty: c.Penalty}
	// try reports whether a penalty gives the best bound so far, and whether its estimate reaches the level.
	try := func(strength float64) (best, hopeful bool) {
		if v.Lower >= level || ctx.Err() != nil {
			return false, false
		} else if !c.Smooth {
			p.penalty = penalty{level, least, strength}
		}
		lower, final := p.boundAbout(0, c.Hull, level)
		if best, v.Lower = lower > v.Lower, max(lower, v.Lower); lower >= level || ctx.Err() != nil {
			return best, false
		}
		estimate := 1 / p.norm.Center()
		if strength == strengths[0] { // stronger penalties hide the cause
			v.Final, v.Estimate, v.Harmful = final, estimate, p.mostHarmful(level)
		}
		return best, estimate >= level
	}
	if c.Smooth || p.Rows == p.Cols {
		try(strengths[0])
		return v
	}
	next, strongest := c.Penalty-1, len(strengths)-1
	if _, hopeful := try(strengths[c.Penalty]); hopeful {
		next = min(c.Penalty+1, strongest)
	}
	if v.Lower == 0 {
		v.Penalty = max(min(next, strongest/2), 0)
	}
	for _, k := range slices.Compact([]int{0, max(next, 0)}) {
		if k == c.Penalty {
			continue
		} else if best, _ := try(strengths[k]); best {
			v.Penalty = k
		}
	}
	// Where f is constant the bound must be exact: with the constant columns alone, or with the free use of all.
	if level <= v.Estimate && v.Estimate < level*flat {
		if best, _ := try(strengths[strongest]); best {
			v.Penalty = strongest
		}
		try(1 / strengths[strongest])
	}
	return v
}

// mostHarmful returns the factor that the last series followed worst.
func (p *point) mostHarmful(level float64) (worst Pair) {
	var most float64
	for j, l := range p.labels[:len(p.labels)-1] {
		load, factor := p.Load(j, level), &p.Factors[j]
		followed := load * (factor.Tail[1] + factor.Offset) // to first order, so it harms by its square
		if harm := load*factor.Noise + followed*min(followed, 1); harm > most {
			worst, most = l.Pair, harm
		}
	}
	return worst
}
