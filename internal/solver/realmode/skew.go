package realmode

import (
	"math"
	"math/cmplx"
)

const (
	// Past this skew σ₂ₙ₋₁P is plant.pairFloor to working precision.
	maxSkew = 0x1p24
	// Bisection alone would resolve any skew in about as many steps.
	maxSkewSteps = 100
	// The factors by which a skew moves until the peak is passed.
	leastGrowth, mostGrowth = 1.5, 8
)

// A sample is σ₂ₙ₋₁P at one skew, with its slope in the skew and all its derivatives.
type sample struct {
	skew, sigma, slope float64
	derivative
}

// A peak is the best sample at one λ. As λ moves, the best Λ moves along a ridge, whether
// smooth or sharp, across which the derivative changes by normal. That is zero if unknown.
type peak struct {
	sample
	normal derivative
}

// An aim says where the search for a peak may start, and when it may stop.
type aim struct {
	hint       float64                     // the best skew nearby, or 0
	enough     float64                     // a σ above which to look no further
	negligible func(sigma float64) float64 // a gain not worth another step
}

// A climb is the search for the peak at one λ.
type climb struct {
	*factor
	aim
	lambda complex128
	best   peak
}

// maximize finds the skew at which σ₂ₙ₋₁P, a unimodal function of it, is largest,
// and leaves the singular vector of σ₂ₙ there in f.bestLeast.
func (f *factor) maximize(lambda complex128, a aim) peak {
	c := climb{factor: f, aim: a, lambda: lambda, best: peak{sample: sample{sigma: -1}}}
	if f.n == 1 {
		return c.best
	}
	if lo, hi, ok := c.bracket(); ok {
		c.narrow(lo, hi)
	}
	return c.best
}

func (c *climb) try(skew float64) sample {
	s := c.sample(c.lambda, skew)
	if s.sigma > c.best.sigma {
		c.best.sample = s
		copy(c.bestLeast, c.least)
	}
	return s
}

func (c *climb) done() bool { return c.best.sigma > c.enough || c.ctx.Err() != nil }

// bracket returns a sample on each side of the peak, unless the search can stop without.
func (c *climb) bracket() (lo, hi sample, ok bool) {
	if lo = c.try(c.hint); c.done() {
		return lo, hi, false
	}
	switch {
	case c.hint == 0:
		hi = c.try(c.firstSkew(imag(c.lambda), lo.sigma))
	case lo.slope > 0:
		hi = c.try(c.hint * leastGrowth)
	default:
		for _, skew := range []float64{c.hint / leastGrowth, c.hint / mostGrowth, 0} {
			if hi, lo = lo, c.try(skew); c.done() || lo.slope > 0 && lo.sigma > c.noise() {
				break
			}
		}
		return lo, hi, true
	}
	for rate := c.growth(lo, hi); rate > 1; rate = c.growth(lo, hi) {
		if hi.skew >= maxSkew || c.done() {
			return lo, hi, false
		}
		lo, hi = hi, c.try(hi.skew*rate)
	}
	return lo, hi, true
}

// narrow closes in on the peak between lo and hi.
func (c *climb) narrow(lo, hi sample) {
	const nearEnd = 1.0 / 64
	stalled, before := false, 0.0
	for step := 0; step < maxSkewSteps && !c.done() && !c.settled(lo, hi, c.negligible(c.best.sigma)); step++ {
		width, at := hi.skew-lo.skew, cubicPeak(lo, hi)
		if stalled {
			at = tangentsMeet(lo, hi)
		}
		switch {
		case math.IsNaN(at) || step%4 == 3 && width > before/4:
			at = 0.5
		case stalled: // a step past the kink brings the far end in
			at = min(max(at, nearEnd), 1-nearEnd)
		case !(0 < at && at < 1):
			at = 0.5
		}
		if step%4 == 0 {
			before = width
		}
		next, end := c.try(lo.skew+at*width), &hi
		if next.slope > 0 && next.sigma > lo.sigma-c.noise() { // far past the peak, the slope is noise
			end = &lo
		}
		// At a smooth peak the slope would have fallen.
		stalled = math.Abs(next.slope) > math.Abs(end.slope)/2
		*end = next
	}
	if lo.skew > 0 { // at 0 the singular value is double, and has no derivative
		c.best.normal = lo.plus(-1, hi.derivative)
		// At a sharp peak neither side has the derivative of f. The mean of them that is level in the skew has.
		if lo.slope > 0 && hi.slope < 0 {
			c.best.derivative = hi.plus(hi.slope/(hi.slope-lo.slope), c.best.normal)
		}
	}
}

// sample also leaves the singular vector of σ₂ₙ in f.least.
func (f *factor) sample(lambda complex128, skew float64) sample {
	l := newBlock(lambda, skew)
	f.factorize(l)
	sigma := f.smallest(f.least)
	if skew == 0 {
		// The singular value is double, and splits at rates ±c. A vector in its
		// plane has the slope c·cos φ, and the one at 45° to it c·sin φ.
		d := f.derivative(sigma, f.least)
		return sample{skew, sigma, math.Hypot(d.along(l.alongSkew()), d[0][0]-d[1][1]), d}
	}
	f.factorize(l, f.least)
	sigma = f.smallest(f.second)
	d := f.derivative(sigma, f.second)
	return sample{skew, sigma, d.along(l.alongSkew()), d}
}

// firstSkew guesses the best skew from the sample at 0. There f.least holds the two parts of a complex
// singular vector, whose multiples have their real parts on an ellipse. For a lone mode γ is the ratio of its axes.
func (f *factor) firstSkew(beta, sigma float64) float64 {
	least := max((sigma+beta)/4, eps)
	if sigma <= f.noise() { // a guess that overshot would be noise as well, and hide the peak
		return least
	}
	y := join(halves(f.least), 1)
	flatness := cmplx.Abs(bilinear(y, y))
	guess := min(beta*flatness/math.Sqrt(max(1-flatness*flatness, eps)), f.size)
	return max(guess, least)
}

// growth returns the factor by which to move hi so as to pass the peak, or 1 if it has.
func (p *plant) growth(lo, hi sample) float64 {
	change := max(math.Abs(hi.sigma-lo.sigma), math.Abs(lo.slope*lo.skew), math.Abs(hi.slope*hi.skew))
	switch {
	case change <= p.noise() && hi.skew < p.size:
		return mostGrowth // for a fast mode, σ rises out of rounding only as the skew nears ‖A‖
	case !(hi.slope > 0 && hi.sigma > lo.sigma):
		return 1
	case lo.slope <= hi.slope:
		return mostGrowth
	}
	secant := (hi.skew - lo.skew) * hi.slope / (lo.slope - hi.slope)
	return min(max(1+2*secant/hi.skew, leastGrowth), mostGrowth)
}

// settled reports whether the peak between lo and hi is within tol of the
// higher of the two: by the tangent there, or, once that is nearly level, by
// the parabola that the two slopes define.
func (p *plant) settled(lo, hi sample, tol float64) bool {
	const nearlyLevel = 1e-9 // were the peak a kink after all, the parabola would miss no more than this share
	best, other, width := lo, hi, hi.skew-lo.skew
	if hi.sigma > lo.sigma {
		best, other = hi, lo
	}
	if width <= eps*(1+hi.skew) || best.sigma+max(lo.slope, -hi.slope)*width <= p.noise()/4 {
		return true
	}
	// A tangent is level on the far tail too. Then the other is much steeper than the chord.
	if math.Abs(other.slope)*width > 8*(best.sigma-other.sigma+tol+p.noise()) {
		return false
	}
	rise := math.Abs(best.slope) * width
	return rise <= tol || rise <= nearlyLevel*best.sigma && rise*math.Abs(best.slope) <= 2*tol*math.Abs(lo.slope-hi.slope)
}

// cubicPeak returns the share of the way from lo to hi at which the cubic through them is largest.
func cubicPeak(lo, hi sample) float64 {
	const noise = 1e-11 // values that differ by less leave too few digits for their mean slope
	width := hi.skew - lo.skew
	mean := (hi.sigma - lo.sigma) / width
	if math.Abs(hi.sigma-lo.sigma) < noise*hi.sigma {
		mean = (lo.slope + hi.slope) / 2
	}
	bend := lo.slope + hi.slope - 3*mean
	root := math.Sqrt(bend*bend - lo.slope*hi.slope)
	return 1 - (root+bend-hi.slope)/(lo.slope-hi.slope+2*root)
}

// tangentsMeet is cubicPeak for a sharp peak, where two singular values cross.
func tangentsMeet(lo, hi sample) float64 {
	return ((hi.sigma-lo.sigma)/(hi.skew-lo.skew) - hi.slope) / (lo.slope - hi.slope)
}
