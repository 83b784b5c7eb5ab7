package delay

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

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
		v.final = b.expansion.noiseGain > 1.0/2 && slices.Max(b.uncertain) < backward || !v.cautious && max(loss, n.total-n.centre-n.rounding) <= max(n.rounding, g.relTol*n.centre)*negligible
	}
	return v
}

// blame returns the cut that would shrink the largest part of the loss.
func (b *bounder) blame(gain, size float64) cut {
	if !b.cell.isComb() {
		return cut{}
	}
	const doubtful = 0.1 // a gain at which the rank itself is in doubt
	e := &b.expansion
	best, most, losses := cut{cutChain, 0}, 0.0, make([]float64, cutKinds*len(b.h))
	for k := range b.variations {
		v := &b.variations[k]
		at := b.at.cuts[max(v.symbol, 0)]
		if v.symbol < 0 {
			at = b.widest(b.cell, v.t, v.s)
		}
		loss := v.loss + dense.Dot(v.h, e.r) + dense.Dot(e.h, v.r)
		if gain > doubtful {
			loss += (size + dense.Dot(e.h, e.r)) * overlap(&v.growth, &e.growth)
		}
		sum := &losses[at.delay*cutKinds+at.kind]
		if *sum += loss; *sum > most {
			best, most = at, *sum
		}
	}
	return best
}
