package delay

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// An interval is a closed range whose ends may be infinite.
type interval struct{ lo, hi float64 }

var everywhere = interval{math.Inf(-1), math.Inf(1)}

// slack is the relative rounding error of the few operations that give an end of an interval.
const slack = 2 * dense.Eps

func (a interval) width() float64 { return a.hi - a.lo }
func (a interval) mid() float64   { return a.lo/2 + a.hi/2 }

// largest and smallest return the extremes of the absolute value.
func (a interval) largest() float64  { return max(-a.lo, a.hi) }
func (a interval) smallest() float64 { return max(a.lo, -a.hi, 0) }

// meet narrows a to what it shares with b.
func (a *interval) meet(b interval) { a.lo, a.hi = max(a.lo, b.lo), min(a.hi, b.hi) }

// plus returns a + s·b, widened by the rounding of both terms. With s = 0, b may be infinite.
func (a interval) plus(s float64, b interval) interval {
	if s == 0 {
		return a
	}
	lo, hi := min(s*b.lo, s*b.hi), max(s*b.lo, s*b.hi)
	return interval{a.lo + lo - slack*(math.Abs(a.lo)+math.Abs(lo)), a.hi + hi + slack*(math.Abs(a.hi)+math.Abs(hi))}
}

// inner returns where to cut a: in the middle if it is a few strides wide, and otherwise near 0.
// So rays recede geometrically.
func (a interval) inner(stride float64) float64 {
	switch near := a.smallest(); {
	case a.width() <= 4*max(near, stride):
		return a.mid()
	case a.lo < -stride && stride < a.hi:
		return 0
	default:
		return math.Copysign(max(4*near, 2*stride), a.lo+a.hi)
	}
}
