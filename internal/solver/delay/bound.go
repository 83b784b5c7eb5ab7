package delay

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/proof/series"
	"github.com/ctrlradius/ctrlradius/internal/search/boxes"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
)

// A box is a cell in the search tree.
type box = boxes.Box[state]

// A state is what a cell hands on to its halves, and to the search for witnesses.
type state struct {
	mirrored bool    // the modes are the conjugates of those of the cell
	penalty  int     // the Penalty of [family.Cell]
	estimate float64 // about the least f near the centre
	depth    int
	hopeless bool // the halves will not close either
}

func (c cell) ends() (lo, hi []float64) {
	for _, a := range c {
		lo, hi = append(lo, a.lo), append(hi, a.hi)
	}
	return lo, hi
}

func cellOf(b *box) (c cell) {
	for i, lo := range b.Lo {
		c = append(c, interval{lo, b.Hi[i]})
	}
	return c
}

// cover proves a bound on the whole region, and looks for witnesses in the cells that stay open.
func (s *solver) cover() {
	const batch = 8
	lo, hi := s.whole().ends()
	roots := []*box{{Lo: lo, Hi: hi}}
	if !s.real {
		roots = append(roots, &box{Lo: lo, Hi: hi, State: state{mirrored: true}})
	}
	boxes.Tree[state]{Bound: s.bound, Visit: s.visit, Batch: batch, Ceiling: math.Inf(1)}.Run(s.Search, roots...)
}

// bound raises the lower bound of a box, the cheapest way first, and chooses its cut.
func (s *solver) bound(b *box, level float64, _ int) (evaluations int) {
	c, mirrored := cellOf(b), b.State.mirrored
	if !s.tighten(c) {
		b.Lower = math.Inf(1)
		return 1
	}
	b.Lo, b.Hi = c.ends()
	if b.Lower = max(b.Lower, s.byNorms(c)); b.Lower >= level {
		return 1
	}
	// For a smooth f the norms will clear the rays. A series that diverges on a cell mostly does so on its halves too.
	v := verdict{Verdict: family.Verdict{Estimate: math.Inf(1)}, axis: c.longerSide()}
	if !s.smooth || !series.Finite(level) || c.bounded() && !b.State.hopeless {
		v = s.bySeries(c, b, level)
	}
	b.Lower = max(b.Lower, v.Lower)
	b.State = state{mirrored, v.Penalty, v.Estimate, b.State.depth + 1, v.Lower == 0 && series.Finite(v.Estimate)}
	if b.Axis, b.At = v.axis, s.cut(c, v.axis); v.Final {
		b.At = math.NaN()
	}
	return 1
}

// A verdict is what the engine says of a cell, with the coordinate to cut.
type verdict struct {
	family.Verdict
	axis int
}

// bySeries combines the bounds of the models.
func (s *solver) bySeries(c cell, b *box, level float64) verdict {
	const ambition = 16 // how far beyond the known bound a cell aims while there is no witness
	m, fresh, aim := s.model, state{mirrored: b.State.mirrored}, level
	if !series.Finite(level) {
		aim = max(ambition*b.Lower, 1)
	}
	var rank verdict
	if m.immune != nil {
		if rank = s.ask(m.immune, c, fresh, 1); rank.Lower > 0 {
			return rank
		}
	}
	v := s.ask(m, c, b.State, aim)
	if m.immune != nil && aim != level { // only the rank can reach that level
		v.axis, v.Final = rank.axis, rank.Final
	}
	if v.Lower >= level || m.matched == nil {
		return v
	}
	direct := s.ask(m.matched, c, b.State, aim)
	if direct.Lower > v.Lower || direct.Estimate >= level {
		if rank = s.ask(s.nominal.immune, c, fresh, 1); rank.Lower == 0 {
			direct.Lower, direct.axis = 0, rank.axis
		}
		if direct.Estimate >= level && direct.Lower >= v.Lower {
			v.axis = direct.axis
		}
		v.Lower = max(v.Lower, direct.Lower)
	}
	return v
}

// ask has the engine bound one model on a cell.
func (s *solver) ask(m *model, c cell, st state, level float64) verdict {
	const (
		lowBranches = 3   // these differ too much to be bounded together
		fewBranches = 100 // with several delays, so many cost less one by one than their phases would
		overflow    = 8   // a term that may exceed the leading one by such an exponent spoils any measure of harm
	)
	if m.Rows == 0 {
		return verdict{Verdict: family.Verdict{Lower: math.Inf(1), Estimate: math.Inf(1)}}
	}
	f, on := s.family(m, c, true), family.Cell{Penalty: st.penalty, Smooth: s.smooth}
	rectangle := c.bounded() && (s.short(c) || s.smooth)
	if rectangle {
		on.Factors, on.Hull = s.onRectangle(c)
	} else {
		on.Factors, on.Hull = s.onBranches(c, f.Pairs())
	}
	if st.mirrored {
		on.Factors, on.Hull = mirror(on.Factors, on.Hull)
	}
	v := verdict{f.BoundCell(s.Context(), on, level), c.longerSide()}
	// Noise limits the bound only if no factor is a wide ball.
	v.Final = v.Final && rectangle && max(c[axisX].width(), c[axisY].width())*s.longest() < 1
	switch {
	case s.short(c) || s.smooth:
	case c[axisY].lo < lowBranches*s.period() || len(s.h) > 2 && c[axisY].width() < fewBranches*s.period():
		v.axis = axisY
	default:
		worst := float64(overflow)
		for _, pair := range f.Pairs() {
			if most := s.excess(c, pair.Term, pair.Class).hi; most > worst {
				v.Harmful, worst = pair, most
			}
		}
		v.axis = s.narrowing(c, v.Harmful.Term, v.Harmful.Class)
	}
	return v
}

// family returns a model in the form that suits a cell. Its factors are ranked by the size of their terms there.
func (s *solver) family(m *model, c cell, weigh bool) *family.Family {
	ranking, wins := make([]rune, len(s.h)+1), make([]int, len(s.h)+1)
	for t := range ranking {
		ranking[t] = rune(t)
		for u := 0; u < t && !s.smooth; u++ {
			if a := s.excess(c, t, u); a.hi > -a.lo {
				wins[t], wins[u] = wins[t]+1, wins[u]-1
			} else if a.hi < -a.lo {
				wins[t], wins[u] = wins[t]-1, wins[u]+1
			}
		}
	}
	slices.SortStableFunc(ranking, func(t, u rune) int { return wins[u] - wins[t] })
	measured := m == s.model || m == s.model.matched
	return m.family(s.Context(), s.norm, form{string(ranking), weigh, measured && !s.norm.Spectral()})
}
