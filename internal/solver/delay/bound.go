package delay

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A verdict is what one right inverse proves of a cell.
type verdict struct {
	lower float64
	// estimate is f at the centre, lowered by the penalties to about its least value on the cell.
	estimate float64
	cut      cut
	// caution is the strength of the penalties, on a logarithmic scale. The halves of a cell start from it.
	caution int
	// final says that smaller cells would prove little more.
	final bool
	// rest is the model without the blocks that have full rank on the cell.
	rest *model

	gain     float64 // about the spectral radius of K
	cautious bool    // the penalties shape X
}

// A bounder is a workspace for lower bounds of f on cells.
type bounder struct {
	*problem
	frame
	inverse
	expansion expansion
	measure   measure

	cell       *cell
	at         coordinates
	ratios     []enclosure
	enclosed   []bool
	variations []variation
	residual   variation
	corners    [][symbols]float64 // those of the part of a rectangle that is in the region, if an edge cuts it

	m, costs, y, vertex  dense.Complex
	moduli, eliminated   dense.Real
	centres              []complex128
	uncertain, penalties []float64
	amplified            []float64
}

// A goal says what a bound should reach, and what is known of the cell already.
type goal struct {
	level, relTol float64
	verdict
}

// bound returns a lower bound of f on a cell.
func (b *bounder) bound(c *cell, g goal) verdict {
	b.enter(c)
	if b.nominal == nil {
		return b.reduceAndTry(b.problem.model, g)
	}
	// Far along a chain W may come ever nearer to losing rank, in a direction that D misses. Two small problems then avoid its inverse.
	direct, rank := b.reduceAndTry(b.problem.model.matched, g), verdict{}
	if direct.lower > g.lower || direct.estimate >= g.level {
		if rank = b.reduceAndTry(b.nominal, goal{level: math.Inf(1)}); rank.lower == 0 {
			direct.lower, direct.cut = 0, rank.cut
		}
	}
	if rank.lower > 0 && direct.lower >= g.level {
		return direct
	}
	v := b.reduceAndTry(b.problem.model, g)
	if direct.estimate >= g.level && direct.lower >= v.lower {
		v.cut = direct.cut
	}
	if rank.lower > 0 {
		v.lower = max(v.lower, direct.lower)
	}
	return v
}

// reduceAndTry drops the blocks that have full rank on the cell, and bounds the rest.
func (b *bounder) reduceAndTry(m *model, g goal) verdict {
	var unproved *verdict
	fullRank := func(test *model) bool {
		v := b.try(test, 1, goal{level: math.Inf(1)})
		if v.lower == 0 && (unproved == nil || v.gain > unproved.gain) {
			unproved = &v
		}
		return v.lower > 0
	}
	m = m.without(b.ctx, fullRank)
	if m.rows == 0 || m.pinned && fullRank(m.whole()) {
		return verdict{lower: math.Inf(1), estimate: math.Inf(1), rest: m}
	}
	const ambition = 16 // how far beyond the known bound the scaling aims
	v := b.try(m, min(g.level, max(ambition*g.lower, 1)), g)
	if v.rest = m; m.pinned && math.IsInf(g.level, 1) { // only the test of rank can reach that level
		v.cut, v.final = unproved.cut, v.final && unproved.final
	}
	return v
}

// enter prepares for a cell.
func (b *bounder) enter(c *cell) {
	b.cell = c
	b.frame.measure(b.factors(), func(t, s int) float64 { return b.plane.largest(c, t, s) })
	b.coordinates(c, &b.at)
	pairs := b.factors() * b.factors()
	b.ratios, b.enclosed = slices.Grow(b.ratios[:0], pairs)[:pairs], append(b.enclosed[:0], make([]bool, pairs)...)
	b.corners = b.corners[:0]
	if !c.isComb() && len(b.allowed.Edges()) > 0 && c.x.finite() && c.x.width() > 0 && c.y.width() > 0 {
		for _, z := range b.allowed.Clip(complex(c.x.lo, c.y.lo), complex(c.x.hi, c.y.hi)) {
			b.corners = append(b.corners, [symbols]float64{(real(z) - c.x.mid()) / (c.x.width() / 2), (imag(z) - c.y.mid()) / (c.y.width() / 2)})
		}
	}
}

// try bounds one model, for values of f about the given one.
func (b *bounder) try(m *model, value float64, g goal) verdict {
	largest := func(t, s int) float64 { return b.frame.largest[t][s] }
	b.fit(m.form(b.ctx, b.order(b.cell.x.hi > -b.cell.x.lo, largest)), value)
	b.vary()
	b.assemble(&b.m, b.centres)
	b.assembleModuli(&b.moduli)
	if !b.factor(&b.m, b.rows) {
		return verdict{}
	}
	b.costs.Reset(b.m.Rows-b.rows+1, b.m.Cols).RowRange(1, b.costs.Rows).Copy(b.m.RowRange(b.rows, b.m.Rows))
	v := b.judge(value, 0, g)
	if v.lower < g.level && b.rows < b.m.Cols {
		final := v.final // stronger penalties leave less to improve only because they give up more
		v = b.retry(v, value, g)
		v.final = final
	}
	if at, ok := b.undecided(); ok {
		v.cut, v.final = at, false
	}
	return v
}

// vary lists the centres and the variations of the ratios in use, and how uncertain each column is.
func (b *bounder) vary() {
	count := b.factors()
	b.centres, b.uncertain, b.variations = dense.Zeros(b.centres, count*count), dense.Zeros(b.uncertain, len(b.scale)), b.variations[:0]
	used := make([]bool, count*count)
	for j, s := range b.reference {
		if b.scale[j] == 0 {
			b.uncertain[j] = 1
		}
		for t := range count {
			size, k := b.size(t, j), t*count+s
			if size == 0 {
				continue
			}
			switch {
			case t == s:
				b.centres[k] = 1
			case b.scale[j] > 0:
				if !b.enclosed[k] {
					b.ratios[k], b.enclosed[k] = b.ratio(b.cell, &b.at, t, s, b.frame.largest[t][s]), true
				}
				b.centres[k], used[k] = b.ratios[k].centre, true
				b.uncertain[j] += b.scale[j] * size * b.ratios[k].radius()
			}
		}
	}
	for symbol := range symbols {
		var v *variation
		for k := range used {
			if slope := b.ratios[k].slopes[symbol]; used[k] && slope != 0 {
				if v == nil {
					v = b.addVariation(symbol, 0, 0)
				}
				v.coefs[k] = slope
			}
		}
	}
	for k := range used {
		if used[k] {
			b.addVariation(-1, k/count, k%count).coefs[k] = complex(b.ratios[k].rest, 0)
		}
	}
}

// undecided looks for a column in which either of two terms may far outweigh all others, and returns the cut that tells them apart.
func (b *bounder) undecided() (at cut, ok bool) {
	const straddling = 100 // by less, a ratio is enclosed well enough
	worst := float64(straddling)
	for j := range b.scale {
		excess := func(t, s int) float64 { return b.size(t, j) / b.size(s, j) * b.frame.largest[t][s] }
		var leading []int
		for t := range b.terms {
			leads := b.size(t, j) > 0
			for s := range b.terms {
				leads = leads && (s == t || b.size(s, j) == 0 || excess(t, s) > worst)
			}
			if leads {
				leading = append(leading, t)
			}
		}
		if len(leading) > 1 {
			t, s := leading[len(leading)-1], leading[len(leading)-2]
			worst, at, ok = min(excess(t, s), excess(s, t)), b.widestCut(t, s), true
		}
	}
	return at, ok
}

func (b *bounder) addVariation(symbol, t, s int) *variation {
	b.variations = slices.Grow(b.variations, 1)[:len(b.variations)+1]
	v := &b.variations[len(b.variations)-1]
	v.symbol, v.t, v.s, v.coefs = symbol, t, s, dense.Zeros(v.coefs, len(b.centres))
	return v
}

func (b *bounder) widestCut(t, s int) cut {
	if !b.cell.isComb() {
		return cut{}
	}
	return b.widest(b.cell, t, s)
}
