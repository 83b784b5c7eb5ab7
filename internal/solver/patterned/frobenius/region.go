package frobenius

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/region"
)

// allowed returns the region in the chart of pt. The reversed chart has infinity in it, if the region is not bounded.
func (p *Problem) allowed(pt point) region.Region {
	if pt.reversed {
		return p.charts[1]
	}
	return p.charts[0]
}

// counts reports whether the mode of pt is in the region or a limit of modes that are.
func (p *Problem) counts(pt point) bool { return p.allowed(pt).Touches(pt.z()) }

// nearestMode returns the mode in the region that is nearest to lambda. For infinity it reports whether the region reaches it.
func (p *Problem) nearestMode(lambda complex128) (complex128, bool) {
	if cmplx.IsInf(lambda) {
		return lambda, p.charts[1].Touches(0)
	}
	return p.modes.Project(lambda), true
}

// confined returns the nearest point to pt that counts, held on its edge or at its corner.
func (p *Problem) confined(pt point) point {
	z, edge := p.allowed(pt).Nearest(pt.z())
	out := point{x: slices.Clone(pt.x), pivot: pt.pivot, reversed: pt.reversed, frozen: make([]bool, len(pt.frozen))}
	if !pt.isReal() || imag(z) == 0 {
		copy(out.frozen, pt.frozen)
	}
	out.x[p.States] = z
	if out.freezeMode(); edge != nil && !(pt.isReal() && imag(z) == 0) {
		out.edge, out.frozen[2*p.States] = edge, false
	}
	return out
}

// run descends from a start to a witness, if it can find one that beats the rival.
func (d *descent) run(s Start) *iterate {
	best := d.attained(d.nearby(d.inRegion(s), snapLimits...))
	if s.theta != nil {
		if given := d.attained(d.nearby(&iterate{s.point, s.theta}, snapLimits...)); given.norm() <= best.norm() {
			return given
		}
	}
	return best
}

// inRegion descends from a start. If that leads out of the region it goes on
// along the nearest edge, then along the next one, and then at their corner.
func (d *descent) inRegion(s Start) *iterate {
	const maxEdges = 3
	for range 1 + maxEdges {
		it := d.minimize(s.point, s.penalty)
		if it == nil || d.counts(it.point) {
			return it
		}
		s.point = d.confined(it.point)
	}
	return nil
}

// attained returns a witness as it is, unless it loses the mode at infinity where only finite ones count. That
// one stands if remote modes cost the same. Otherwise the best witness of a remote mode takes its place.
func (d *descent) attained(it *iterate) (best *iterate) {
	if it == nil || d.modes.All() || !cmplx.IsInf(d.mode(it.point)) {
		return it
	}
	const remote, steep = 0x1p-36, 0x1p10 // the cost moves with z, and by no more than this slope
	for _, z := range []complex128{remote, -remote, remote * 1i} {
		if !d.allowed(it.point).Touches(z) {
			continue
		}
		pt := d.newPoint(it.point.vector(), complex(d.Frequency, 0)/z)
		pt.freezeMode()
		finite := d.nearby(d.minimize(pt, penalty{softness: firm}), 0)
		if math.Abs(finite.norm()-it.norm()) <= steep*remote*(it.norm()+d.movableNorm) {
			return it
		}
		if finite.norm() < best.norm() {
			best = finite
		}
	}
	return best
}
