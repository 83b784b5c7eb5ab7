package delay

import (
	"cmp"
	"math"
	"math/cmplx"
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
	*plane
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
func (b *bounder) bound(m *model, c *cell, g goal) verdict {
	b.enter(c)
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
		return verdict{lower: math.Inf(1), rest: m}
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

// retry looks for a better right inverse than the one under the mildest penalties.
// Stronger ones narrow the gap between the estimate and the bound, and lower the estimate.
func (b *bounder) retry(mild verdict, value float64, g goal) verdict {
	const maxTries, maxCaution, idle = 3, 14, 0.02
	best := mild
	consider := func(caution int) verdict {
		next := b.judge(value, caution, g)
		if next.beats(best, value) {
			best = next
		}
		return next
	}
	if !mild.cautious {
		if mild.estimate >= value && mild.gain < idle*slices.Max(b.uncertain) { // X hardly uses the uncertain columns, and may do without
			consider(maxCaution)
			best.cut, best.caution = mild.cut, g.caution
		}
		return best
	}
	if b.steer() {
		consider(0)
		b.costs.RowRange(0, 1).Scale(0)
	}
	best.caution = g.caution
	weak, strong := 0, maxCaution+1 // the best lies between
	for tries, caution := 0, max(g.caution, 1); tries < maxTries && best.lower < g.level && weak < caution && caution < strong; tries++ {
		if next := consider(caution); next.estimate < value || next.lower < best.lower {
			strong, caution = caution, caution-max((caution-weak)/3, 1)
		} else {
			weak, caution = caution, caution+1
		}
	}
	if best.estimate < value { // the penalties are to blame, and they hide the cause
		best.cut = mild.cut
	}
	return best
}

// steer adds a first cost, which keeps X from changing to first order across a valley of f that is narrower than the cell.
// The bound is then that on the floor of the valley. The cost is vᴴMₖ, for the pair v to which X responds most and the slope that moves it most.
func (b *bounder) steer() bool {
	const rounds, weight = 2, 1e3
	for round := range rounds {
		if round > 0 && !b.minimise(&b.costs, b.penalties) {
			break
		}
		_, g := b.leading(b.d)
		v := append(b.image.MulVecH(g), g[1:b.costs.Rows]...)
		dense.Scale(v[b.rows:], -1)
		var steepest []complex128
		for k := range b.variations {
			if slope := &b.variations[k]; slope.symbol > 0 {
				b.assemble(&b.expansion.change, slope.coefs)
				if row := b.expansion.change.MulVecH(v); dense.Norm(row) > dense.Norm(steepest) {
					steepest = row
				}
			}
		}
		if !(dense.Normalize(steepest) > 0) {
			return round > 0
		}
		for j, entry := range steepest {
			b.costs.Set(0, j, dense.Times(weight/b.eWeight, cmplx.Conj(entry)))
		}
	}
	return true
}

func (v verdict) beats(other verdict, value float64) bool {
	if v.lower > 0 || other.lower > 0 {
		return v.lower > other.lower
	}
	return v.gain < other.gain/2 && v.estimate >= value
}

// vary lists the centres and the variations of the ratios in use, and how uncertain each column is.
func (b *bounder) vary() {
	count := b.factors()
	b.centres, b.uncertain, b.variations = dense.Zeros(b.centres, count*count), dense.Zeros(b.uncertain, len(b.scale)), b.variations[:0]
	used := make([]bool, count*count)
	for j, s := range b.reference {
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
	worst := 100.0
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

// judge bounds the cell by the right inverse that is best under penalties of one strength.
func (b *bounder) judge(value float64, caution int, g goal) verdict {
	const mildest, growth = 0.5, 6
	strength, unit := mildest*math.Pow(growth, float64(caution)), 1/cmp.Or(b.eWeight, 1)
	b.penalties = dense.Zeros(b.penalties, len(b.uncertain))
	for j, uncertain := range b.uncertain {
		b.penalties[j] = (strength*uncertain + dense.Eps) * unit
	}
	v := verdict{caution: caution, gain: math.Inf(1), cut: cut{cutChain, 0}}
	if !b.minimise(&b.costs, b.penalties) {
		return v
	}
	b.product(&b.y, &b.x, b.d)
	var penalty float64
	for k := range b.y.Cols {
		for j, entry := range b.y.Col(k) {
			penalty += dense.Abs2(dense.Times(b.penalties[j], entry))
		}
	}
	const noticeable = 0.02
	v.cautious = strength*math.Sqrt(penalty)*value > noticeable

	n := b.measure.on(b, 1/g.level)
	v.gain, v.estimate = math.Sqrt(overlap(&b.expansion.growth, &b.expansion.growth)), 1/n.centre
	if n.total >= 0 && b.err == nil { // a NaN proves nothing
		v.lower = 1 / n.total
	}
	if v.lower < g.level {
		v.cut = b.blame(v.gain, max(n.centre, 1/value))
		const negligible = 1.0 / 16
		loss := n.errors - n.rounding
		for k := range b.variations {
			loss += b.variations[k].loss
		}
		v.final = b.expansion.noiseGain > 1.0/2 && slices.Max(b.uncertain) < backward || !v.cautious && loss <= max(n.rounding, g.relTol*n.centre)*negligible
	}
	return v
}

// blame returns the cut that would shrink the largest part of the loss.
func (b *bounder) blame(gain, size float64) cut {
	if !b.cell.isComb() {
		return cut{}
	}
	e := &b.expansion
	best, most, losses := cut{cutChain, 0}, 0.0, make([]float64, cutKinds*len(b.h))
	for k := range b.variations {
		v := &b.variations[k]
		at := b.at.cuts[max(v.symbol, 0)]
		if v.symbol < 0 {
			at = b.widest(b.cell, v.t, v.s)
		}
		loss := v.loss + dense.Dot(v.h, e.r) + dense.Dot(e.h, v.r)
		if gain > 0.1 { // the rank itself is in doubt
			loss += (size + dense.Dot(e.h, e.r)) * overlap(&v.growth, &e.growth)
		}
		sum := &losses[at.delay*cutKinds+at.kind]
		if *sum += loss; *sum > most {
			best, most = at, *sum
		}
	}
	return best
}
