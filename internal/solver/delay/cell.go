package delay

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/region"
)

// A plane is the region of modes λ = x + iy to search, with the delays h.
type plane struct {
	h       []float64 // ascending from 0
	allowed region.Region
}

// A cell is the set of modes with y ≥ 0 whose coordinates lie in these intervals. It may be unbounded.
//
// The first two are x and y. Then come, for each exponential μᵢ = e^(−hᵢλ) from μ₀ = 1 on,
//
//	log|λ/μᵢ| = log|λ| + hᵢ·x,   and its phase hᵢ·y in turns, modulo 1.
//
// Both are nearly constant along a chain of roots. So a cell that is narrow in them has a small piece on each
// of many branches, and one cell can hold all branches from some height on. A branch is a horizontal strip over which
// the phase of the longest delay makes one turn.
type cell []interval

const axisX, axisY = 0, 1

func axisModulus(i int) int { return 2 + 2*i }
func axisPhase(i int) int   { return 3 + 2*i }

// longest returns the longest delay.
func (p *plane) longest() float64 { return p.h[len(p.h)-1] }

// period returns the distance between branches.
func (p *plane) period() float64 { return 2 * math.Pi / p.longest() }

// whole returns the upper half-plane.
func (p *plane) whole() cell {
	return append(cell{everywhere, {0, math.Inf(1)}}, slices.Repeat(cell{everywhere, {0, 1}}, len(p.h))...)
}

// point returns the cell of one mode, or of its conjugate.
func (p *plane) point(lambda complex128) cell {
	c, x, y := p.whole(), real(lambda), math.Abs(imag(lambda))
	c[axisX], c[axisY] = interval{x, x}, interval{y, y}
	for i, h := range p.h {
		modulus := math.Log(cmplx.Abs(lambda)) + h*x
		c[axisModulus(i)] = interval{modulus, modulus}
	}
	return c
}

func (c cell) bounded() bool { return c[axisX].width()+c[axisY].width() < math.Inf(1) }

func (c cell) longerSide() int {
	if c[axisY].width() >= c[axisX].width() {
		return axisY
	}
	return axisX
}

// short reports whether a cell spans so few branches that it is best treated as a rectangle.
func (p *plane) short(c cell) bool { return c[axisY].width() <= 2*p.period() }

// tighten narrows each coordinate by the others and by the region. It returns false only if no mode is left.
// It is interval propagation, rounded outwards, on |λ|² = x² + y² and log|λ/μᵢ| = log|λ| + hᵢ·x.
func (p *plane) tighten(c cell) bool {
	x, y, height := &c[axisX], &c[axisY], &c[axisModulus(0)] // the last is log|λ|
	for range 2 {
		if p.confine(c); c.empty() {
			return false
		}
		// 1/farthest keeps the upper end finite at λ = 0.
		modulus := interval{math.Log(math.Hypot(x.smallest(), y.lo)), math.Log(math.Hypot(x.largest(), y.hi) + 1/farthest)}
		height.meet(modulus.plus(slack, interval{-1, 1}))
		for i, h := range p.h[1:] { // h is delay i + 1, and p.h[i] the one before it
			chain := &c[axisModulus(i+1)]
			height.meet(chain.plus(-h, *x))
			x.meet(interval{}.plus(1/h, chain.plus(-1, *height)))
			x.meet(interval{}.plus(1/(h-p.h[i]), chain.plus(-1, c[axisModulus(i)])))
			chain.meet(height.plus(h, *x))
			chain.meet(c[axisModulus(i)].plus(h-p.h[i], *x))
			if h*x.hi <= -1 { // ∂log|λ/μᵢ|/∂x ≥ h − 1/|x| ≥ 0, so the largest value is at the upper right corner
				chain.meet(interval{math.Inf(-1), math.Log(math.Hypot(x.hi, y.hi))}.plus(h, interval{x.hi, x.hi}))
			}
			p.meetPhase(y, h, c[axisPhase(i+1)])
		}
		for i := len(p.h) - 2; i > 0; i-- {
			c[axisModulus(i)].meet(c[axisModulus(i+1)].plus(p.h[i]-p.h[i+1], *x))
		}
		// |x| ≤ cosine·|λ| gives |λ| ≤ y/√(1 − cosine²). Then the range of |λ| bounds |x|, and y = √(|λ|² − x²).
		cosine := p.cosine(c)
		height.meet(interval{math.Inf(-1), math.Log((y.hi + 1/farthest) / leg(1, cosine))}.plus(slack, interval{-1, 1}))
		least, most := math.Exp(min(height.lo, 700))*(1-slack), math.Exp(height.hi)*(1+slack)
		x.meet(interval{-most, most})
		y.meet(interval{leg(least, min(x.largest(), least*cosine)), leg(most, x.smallest()*(1-2*slack)) * (1 + 4*slack)})
		if c.empty() {
			return false
		}
	}
	return true
}

func (c cell) empty() bool {
	return slices.ContainsFunc(c, func(a interval) bool { return a.lo > a.hi })
}

// confine narrows x and y to the region. An unbounded cell is cut only by the bounding box and the sector's edge.
func (p *plane) confine(c cell) {
	x, y := &c[axisX], &c[axisY]
	lo, hi := p.allowed.Bounds()
	if c.bounded() {
		lo, hi = p.allowed.Trim(complex(x.lo, y.lo), complex(x.hi, y.hi))
	}
	x.meet(interval{real(lo), real(hi)})
	y.meet(interval{imag(lo), imag(hi)})
	for _, edge := range p.allowed.Edges() {
		along := edge.Tangent(1i) // a straight edge that is not upright allows x ≥ slope·y
		if slope := real(along) / imag(along); edge.Bend(1i) == 0 && slope != 0 && imag(along) != 0 && !c.empty() {
			slope -= 4 * slack * math.Abs(slope)
			x.lo = max(x.lo, min(slope*y.lo, slope*y.hi))
			y.meet(interval{}.plus(1/slope, interval{math.Inf(-1), x.hi}))
		}
	}
}

// leg returns √(hypotenuse² − other²) rounded down, or 0 if other is the larger.
func leg(hypotenuse, other float64) float64 {
	return math.Sqrt(max(hypotenuse-other, 0)) * math.Sqrt(hypotenuse+other) * (1 - 2*slack)
}

// meetPhase moves the ends of y inwards until their phase h·y/2π, modulo 1, lies within arc.
func (p *plane) meetPhase(y *interval, h float64, arc interval) {
	turns := interval{}.plus(h/(2*math.Pi), *y).plus(-1, arc)
	if arc.width() < 1 {
		y.meet(interval{}.plus(2*math.Pi/h, interval{math.Ceil(turns.lo), math.Floor(turns.hi)}.plus(1, arc)))
	}
}

// cosine bounds |x|/|λ| from above, even where x is unbounded. Let η = log|λ| ≥ η₀ on the cell.
// Then x = (log|λ/μᵢ| − η)/hᵢ and (η − η₀)·e^(−η) ≤ e^(−η₀), so for each i ≥ 1
//
//	|x|/|λ| ≤ (|log|λ/μᵢ| − η₀| + 1)·e^(−η₀)/hᵢ.
func (p *plane) cosine(c cell) float64 {
	height, reach := c[axisModulus(0)].lo, c[axisX].largest()
	if math.IsInf(height, -1) {
		return 1
	}
	for i, h := range p.h[1:] {
		reach = min(reach, (c[axisModulus(i+1)].plus(-1, interval{height, height}).largest()+1)/h)
	}
	return min(reach*math.Exp(-min(height, 700))*(1+4*slack), 1)
}

// logRatio returns the range of log|φₜ/φₛ|, and the coordinate that narrows it. The factors φ are the μᵢ, and then λ.
func (p *plane) logRatio(c cell, t, s int) (interval, int) {
	switch lambda := len(p.h); {
	case t == s:
		return interval{}, axisX
	case t == lambda:
		return c[axisModulus(s)], axisModulus(s)
	case s == lambda:
		return interval{}.plus(-1, c[axisModulus(t)]), axisModulus(t)
	}
	return interval{}.plus(p.h[s]-p.h[t], c[axisX]), axisX
}

// angle returns a range for the argument of φₜ, and the coordinate that narrows it.
func (p *plane) angle(c cell, t int) (interval, int) {
	x, y := c[axisX], c[axisY]
	if t < len(p.h) {
		if direct := (interval{}).plus(-p.h[t], y); direct.width() <= 2*math.Pi*c[axisPhase(t)].width() {
			return direct, axisY
		}
		return interval{}.plus(-2*math.Pi, c[axisPhase(t)]), axisPhase(t)
	}
	// The argument of λ lies between those of the corners, and within arcsin(cosine) of π/2.
	tilt := math.Asin(p.cosine(c))
	a := interval{min(math.Atan2(y.lo, x.hi), math.Atan2(y.hi, x.hi)), max(math.Atan2(y.lo, x.lo), math.Atan2(y.hi, x.lo))}
	a.meet(interval{math.Pi/2 - tilt, math.Pi/2 + tilt})
	// At a given |λ|, x ranges over at most across, which moves the argument by about across·y/|λ|².
	// x is the coordinate to cut if that is more than half of the argument's range.
	across := x.width()
	for i, h := range p.h[1:] {
		across = min(across, c[axisModulus(i+1)].width()/h)
	}
	if a = a.plus(4*slack, interval{-1, 1}); across*min(1, y.lo/x.smallest()) > a.width()*max(y.lo, x.smallest())/2 {
		return a, axisX
	}
	return a, axisY
}

// farthest is about the largest |h·λ| that the search reaches. It leaves room for products within a float64.
const farthest = 1e100

// narrowing returns the coordinate over which φₜ/φₛ changes most.
func (p *plane) narrowing(c cell, t, s int) int {
	const wide = 3 // any wider angle is as bad
	modulus, axis := p.logRatio(c, t, s)
	most := modulus.width()
	for _, factor := range []int{t, s} {
		if angle, along := p.angle(c, factor); min(angle.width(), wide) > most {
			most, axis = angle.width(), along
		}
	}
	if t == s {
		return axisY
	}
	return axis
}

// inside returns a start for a local search, in or near a cell. If the cell spans many branches, x centres the
// log|λ/μᵢ| that confines it most, and y is shifted to the middle of the narrowest phase interval.
func (p *plane) inside(c cell) mode {
	const above = 16 // y is at most this multiple of its lower end, as the upper one may be infinite
	x, y, shift := c[axisX].inner(1/p.longest()), max(c[axisY].lo, p.period()), 0.0
	if p.short(c) {
		return mode{z: complex(x, c[axisY].mid())}
	}
	y = min(math.Sqrt(y*c[axisY].hi), above*y)
	narrowest, finest := c[axisX].width(), 1.0
	for i := len(p.h) - 1; i > 0; i-- {
		if chain := c[axisModulus(i)]; chain.width()/p.h[i] < narrowest {
			narrowest, x = chain.width()/p.h[i], (chain.mid()-math.Log(y))/p.h[i]
		}
		if arc := c[axisPhase(i)]; arc.width() < finest {
			finest, shift = arc.width(), cmplx.Phase(turn(p.h[i], y)*cmplx.Rect(1, 2*math.Pi*arc.mid()))/p.h[i]
		}
	}
	return mode{complex(x, y), complex(0, shift)}
}

// cut returns where to cut a coordinate, or NaN if its interval is as narrow as rounding or the cut is too far out.
func (p *plane) cut(c cell, axis int) float64 {
	a, stride := c[axis], 1.0
	if axis <= axisY {
		stride = 1 / p.longest()
	}
	at := a.inner(stride)
	// The lowest two branches are split off first. Above them y is cut at its geometric mean, but at most where
	// h·y is squared, so that an unbounded cell reaches farthest in a few cuts.
	if axis == axisY && !p.short(c) && a.hi > 4*a.lo {
		if at = 2 * p.period(); a.lo >= p.period() {
			at = min(math.Sqrt(a.lo)*math.Sqrt(a.hi), a.lo*a.lo/stride)
		}
	}
	limit := farthest * max(stride, 1)
	if axis > axisY {
		limit = 4 * math.Log(farthest)
	}
	if !(a.width() > 16*slack*max(math.Abs(at), slack*min(stride, 1)) && math.Abs(at) < limit) {
		return math.NaN()
	}
	return at
}
