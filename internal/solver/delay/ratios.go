package delay

import (
	"math"
)

// The terms of the characteristic matrix have the factors e^(−hᵢλ), for i from 0, and last λ.
// Only their ratios matter, since each column may be divided by one of them.

// factors returns their number.
func (p *plane) factors() int { return len(p.h) + 1 }

// exponents returns the a and b for which factor t over factor s is e^(aλ)·λᵇ.
func (p *plane) exponents(t, s int) (a, b float64) {
	switch lambda := len(p.h); {
	case t == s:
		return 0, 0
	case t == lambda:
		return p.h[s], 1
	case s == lambda:
		return -p.h[t], -1
	}
	return p.h[s] - p.h[t], 0
}

// chain returns the range of hᵢ·x + log y.
func (p *plane) chain(c *cell, i int) interval {
	if c.isComb() {
		return c.chains[i]
	}
	return interval{math.Log(c.y.lo), math.Log(max(c.y.hi, math.SmallestNonzeroFloat64))}.plus(c.x.times(p.h[i]))
}

// largest bounds the modulus of factor t over factor s on a cell. It is never 0.
func (p *plane) largest(c *cell, t, s int) float64 {
	// Beyond the range of an exponential, its argument has this relative error at most.
	const margin, least = 1 + 2048*slop, 1e-290
	a, b := p.exponents(t, s)
	if b == 0 {
		return math.Exp(c.x.times(a).hi)*margin + least
	}
	// |λ|·e^(hx) is the hypotenuse of y·e^(hx) and |x|·e^(hx).
	h, chain := math.Abs(a), p.chain(c, min(t, s))
	leg := func(x float64) float64 {
		switch {
		case h == 0 || x > math.MaxFloat64:
			return math.Abs(x)
		case x < -math.MaxFloat64:
			return 0
		}
		return math.Exp(math.Log(math.Abs(x)) + h*x)
	}
	left, right := leg(c.x.lo), leg(c.x.hi)
	if b < 0 {
		if c.x.smallest() == 0 {
			left = 0
		}
		return margin/math.Hypot(math.Exp(chain.lo), min(left, right)) + least
	}
	if h > 0 && c.x.lo < -1/h && -1/h < c.x.hi {
		left = leg(-1 / h)
	}
	return margin*math.Hypot(math.Exp(chain.hi), max(left, right)) + least
}

// coordinates are the enclosures on one cell from which those of the ratios are made.
type coordinates struct {
	height enclosure // log y
	// direction is λ/y for a comb that is upright, far nearer the imaginary axis than the real one. Otherwise it is λ.
	direction enclosure
	upright   bool
	// across is hᵢ·x + height for i = along > 0, and x for along = 0: whichever hugs the cell most closely.
	across enclosure
	along  int
	phases []enclosure // hᵢ·y, in radians
	cuts   [symbols]cut
}

func (p *plane) coordinates(c *cell, at *coordinates) {
	*at = coordinates{phases: append(at.phases[:0], make([]enclosure, len(p.h))...)}
	if !c.isComb() {
		y := coordinate(1, c.y)
		at.across = coordinate(0, c.x)
		at.direction = at.across.plus(1i, &y)
		for i, h := range p.h {
			at.phases[i] = enclosure{}.plus(complex(h, 0), &y)
		}
		return
	}
	narrowest, across := c.x.width(), c.x
	for i := 1; i < len(p.h); i++ {
		if width := c.chains[i].width() / p.h[i]; width < narrowest {
			narrowest, across, at.along = width, c.chains[i], i
		}
	}
	at.height, at.across = coordinate(0, c.chains[0]), coordinate(1, across)
	at.cuts[0], at.cuts[1] = cut{cutChain, 0}, cut{cutX, 0}
	if at.along > 0 {
		at.cuts[1] = cut{cutChain, at.along}
	}
	x, lean := p.modulus(at, 1, 0), p.lean(c)
	if at.upright = lean < steep || !c.y.finite(); at.upright {
		share := x.times(enclosure{}.plus(-1, &at.height).exp()).within(lean)
		at.direction = enclosure{centre: 1i}.plus(1, &share)
	} else {
		y := coordinate(0, c.y)
		if at.along > 0 {
			y = at.height.exp()
		}
		at.direction = x.plus(1i, &y)
	}
	for i, k := p.longest(), p.longest(); i > 0; i-- {
		symbol := 2 + k - i
		if symbol < symbols {
			at.cuts[symbol] = cut{cutPhase, i}
		}
		if p.follows(c, i) {
			at.phases[i] = coordinate(symbol, c.offsets[i].times(2*math.Pi)).plus(complex(p.h[i]/p.h[k], 0), &at.phases[k])
		} else {
			at.phases[i] = coordinate(symbol, c.phases[i].times(2*math.Pi))
		}
	}
}

// follows reports whether the phase of a shorter delay is better known from that of the longest than by itself.
func (p *plane) follows(c *cell, i int) bool {
	k := p.longest()
	return i < len(c.offsets) && c.offsets[i].width() < c.phases[i].width()/2 && c.phases[k].width()*p.h[i]/p.h[k] < 2*c.phases[i].width()
}

// steep is the largest |x|/y at which |λ| is about y.
const steep = 0.5

// lean bounds |x|/y on a comb.
func (p *plane) lean(c *cell) float64 {
	bound, height := c.x.largest()/c.y.lo, c.chains[0].lo
	for i := 1; i < len(p.h); i++ { // x = (chain − log y)/hᵢ, and log(y/y₀)/y is at most 1/y₀
		bound = min(bound, (c.chains[i].plus(interval{-height, -height}).largest()+1)/p.h[i]*math.Exp(-height))
	}
	return bound * (1 + 4*slop)
}

// modulus encloses a·x + b·height. Along a chain the height drops out, and may then be unbounded.
func (p *plane) modulus(at *coordinates, a, b float64) enclosure {
	if at.along > 0 {
		a /= p.h[at.along]
		b -= a
	}
	return enclosure{}.plus(complex(a, 0), &at.across).plus(complex(b, 0), &at.height)
}

// ratio encloses factor t over factor s, whose modulus is at most largest.
func (p *plane) ratio(c *cell, at *coordinates, t, s int, largest float64) enclosure {
	a, b := p.exponents(t, s)
	exponent := p.modulus(at, a, 0)
	if at.upright {
		exponent = p.modulus(at, a, b)
	}
	if t < len(p.h) {
		exponent = exponent.plus(-1i, &at.phases[t])
	}
	if s < len(p.h) {
		exponent = exponent.plus(1i, &at.phases[s])
	}
	e := exponent.exp()
	switch {
	case b > 0:
		e = e.times(at.direction)
	case b < 0:
		e = e.times(at.direction.inverse())
	}
	const underflow = 1e-300
	e.rest += underflow
	if e = e.within(largest); c.mirrored {
		return e.conjugate()
	}
	return e
}

// widest returns the coordinate of a comb over which factor t over factor s changes most.
func (p *plane) widest(c *cell, t, s int) cut {
	const wide = 3 // a disc about 0 encloses a ratio whose logarithm varies more
	a, b := p.exponents(t, s)
	best, most := cut{cutX, 0}, min(c.x.times(a).width(), wide)
	consider := func(at cut, width float64) {
		if width = min(width, wide); width > most {
			best, most = at, width
		}
	}
	if b != 0 {
		i, lean := min(t, s), p.lean(c)
		best, most = cut{cutChain, i}, min(c.chains[i].width(), wide)
		if modulus := max(c.x.smallest(), c.y.lo); lean > steep && c.x.width() > c.y.width() { // here |λ| is x and not y
			best, most = cut{cutX, 0}, min(c.x.width()/modulus+c.x.times(a).width(), wide)
		} else {
			// The other widths enter the rest by their squares, but the lean as it is.
			consider(cut{cutChain, 0}, math.Sqrt(min(lean, 1))*min(c.chains[0].width(), 1))
		}
	}
	for _, i := range [2]int{t, s} {
		if 0 < i && i < len(p.h) {
			if p.follows(c, i) {
				consider(cut{cutPhase, p.longest()}, 2*math.Pi*c.phases[i].width())
			}
			consider(cut{cutPhase, i}, 2*math.Pi*c.phases[i].width())
		}
	}
	return best
}

// An order ranks the factors by size: the first lead exponentials come before λ.
type order struct {
	right bool // the exponentials fall with the delay
	lead  int
}

// order returns the ranking that holds in most of a cell, given the largest ratio of any two factors.
func (p *plane) order(right bool, largest func(t, s int) float64) order {
	o, lambda := order{right: right}, len(p.h)
	for t := range p.h {
		if largest(t, lambda) > largest(lambda, t) {
			o.lead++
		}
	}
	return o
}

// ranking lists count factors in the order.
func (o order) ranking(count int) (factors []int) {
	for i := range count {
		t := i
		switch {
		case i == o.lead:
			factors = append(factors, count-1)
			continue
		case i > o.lead:
			t--
		}
		if !o.right {
			t = count - 2 - t
		}
		factors = append(factors, t)
	}
	return factors
}
