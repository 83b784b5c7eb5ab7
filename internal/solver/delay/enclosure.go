package delay

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// An interval is a closed range whose ends may be infinite.
type interval struct{ lo, hi float64 }

var everywhere = interval{math.Inf(-1), math.Inf(1)}

// slop is the relative rounding error of the few operations that give an end of an interval or a part of an enclosure.
const slop = 2 * dense.Eps

func (a interval) width() float64 { return a.hi - a.lo }
func (a interval) empty() bool    { return !(a.lo <= a.hi) }
func (a interval) finite() bool   { return a.width() <= math.MaxFloat64 }
func (a interval) mid() float64   { return a.lo/2 + a.hi/2 }

// largest and smallest return the extremes of the absolute value.
func (a interval) largest() float64  { return max(-a.lo, a.hi) }
func (a interval) smallest() float64 { return max(a.lo, -a.hi, 0) }

func (a interval) meet(b interval) interval { return interval{max(a.lo, b.lo), min(a.hi, b.hi)} }
func (a interval) join(b interval) interval { return interval{min(a.lo, b.lo), max(a.hi, b.hi)} }

// times returns s·a, which is 0 for s = 0 even if a is infinite.
func (a interval) times(s float64) interval {
	switch {
	case s == 0:
		return interval{}
	case s < 0:
		return interval{s * a.hi, s * a.lo}
	}
	return interval{s * a.lo, s * a.hi}
}

// plus returns a + b, widened by the rounding of both terms.
func (a interval) plus(b interval) interval {
	return interval{
		a.lo + b.lo - slop*(math.Abs(a.lo)+math.Abs(b.lo)),
		a.hi + b.hi + slop*(math.Abs(a.hi)+math.Abs(b.hi)),
	}
}

// inner returns the midpoint, or a point at least a stride within the end of a ray. Rays recede geometrically when cut there.
func (a interval) inner(stride float64) float64 {
	switch {
	case a.finite():
		return a.mid()
	case a == everywhere:
		return 0
	case math.IsInf(a.hi, 1):
		return a.lo + max(math.Abs(a.lo), stride)
	}
	return a.hi - max(math.Abs(a.hi), stride)
}

// symbols is the most real coordinates that an enclosure follows: two for moduli, and the phases of the longest delays.
const symbols = 6

// An enclosure holds a complex function on a cell, as in affine arithmetic: at the point whose
// coordinates are ξ, each in [−1, 1], the function is within rest of centre + Σ ξₐ·slopes[a].
type enclosure struct {
	centre complex128
	slopes [symbols]complex128
	rest   float64
}

// coordinate returns the enclosure of the real coordinate that a symbol stands for.
func coordinate(symbol int, a interval) (e enclosure) {
	e.centre, e.rest = complex(a.mid(), 0), dense.Eps*a.largest()
	if half := a.width() / 2; symbol < symbols {
		e.slopes[symbol] = complex(half, 0)
	} else {
		e.rest += half
	}
	return e
}

// radius bounds the distance from the centre.
func (e *enclosure) radius() float64 {
	// Real and imaginary slopes add in quadrature, which the exponent of a rectangle gains by.
	var re, im, plain float64
	for _, s := range &e.slopes {
		if s != 0 {
			re, im, plain = re+math.Abs(real(s)), im+math.Abs(imag(s)), plain+dense.Abs(s)
		}
	}
	return min(plain, dense.Abs(complex(re, im))) + e.rest
}

// plus returns e + s·f. With s = 0, f may be unbounded.
func (e enclosure) plus(s complex128, f *enclosure) enclosure {
	if s == 0 {
		return e
	}
	e.centre += s * f.centre
	for a, slope := range &f.slopes {
		e.slopes[a] += s * slope
	}
	e.rest += dense.Abs(s) * (f.rest + dense.Eps*dense.Abs1(f.centre))
	return e
}

func (e enclosure) times(f enclosure) enclosure {
	product := enclosure{centre: e.centre * f.centre}
	for a := range product.slopes {
		product.slopes[a] = e.centre*f.slopes[a] + f.centre*e.slopes[a]
	}
	product.rest = dense.Abs(e.centre)*f.rest + dense.Abs(f.centre)*e.rest + e.radius()*f.radius() + dense.Eps*dense.Abs(product.centre)
	return product
}

// linearised returns the enclosure of a function of e, given its value and slope at the centre and a bound on the rest.
func (e enclosure) linearised(value, slope complex128, rest float64) enclosure {
	for a := range e.slopes {
		e.slopes[a] *= slope
	}
	e.centre, e.rest = value, dense.Abs(slope)*e.rest+rest+dense.Eps*dense.Abs(value)
	return e
}

// exp bounds the rest, e^r − 1 − r, by Hoeffding’s lemma.
func (e enclosure) exp() enclosure {
	value, r := cmplx.Exp(e.centre), e.radius()
	return e.linearised(value, value, dense.Abs(value)*r*r/2*math.Exp(r/3+r*r/8))
}

func (e enclosure) inverse() enclosure {
	value := 1 / e.centre
	share := e.radius() * dense.Abs(value)
	return e.linearised(value, -value*value, dense.Abs(value)*share*share/max(1-share, 0))
}

func (e enclosure) conjugate() enclosure {
	e.centre = cmplx.Conj(e.centre)
	dense.Conj(e.slopes[:])
	return e
}

// within returns e, or the disc about 0 of the given radius if that says more. An enclosure that has overflowed says nothing.
func (e enclosure) within(radius float64) enclosure {
	if e.radius() < radius && dense.Abs(e.centre) <= math.MaxFloat64 {
		return e
	}
	return enclosure{rest: radius}
}
