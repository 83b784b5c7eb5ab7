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
	// The most by which a skew is multiplied in one step.
	mostGrowth = 8
	// The factors by which the peak is expected to move from one point of a descent to the next, and between cells.
	closeBy, nearby = 1.02, 1.5
)

// A sample is σ₂ₙ₋₁P at one skew, with its slope in the skew and all its derivatives.
type sample struct {
	skew, sigma, slope float64
	derivative
	least, second []float64 // the left vectors of σ₂ₙ and σ₂ₙ₋₁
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
	spread     float64                     // the factor within which the peak is expected to be of that
	enough     float64                     // a σ above which to look no further
	negligible func(sigma float64) float64 // a gain not worth another step
}

// maximize finds the skew at which σ₂ₙ₋₁P, a unimodal function of it, is largest.
func (f *factor) maximize(lambda complex128, a aim) (best peak) {
	best.sigma = -1
	try := func(skew float64) sample {
		s := f.sample(lambda, skew)
		if s.sigma > best.sigma {
			best.sample = s
		}
		return s
	}
	done := func() bool { return best.sigma > a.enough || f.ctx.Err() != nil }

	// Take ever longer steps until lo and hi are on the two sides of the peak.
	lo, rate := try(a.hint), a.spread
	hi := lo
	if a.hint == 0 && !done() {
		hi, rate = try(f.firstSkew(imag(lambda), lo)), 2
	}
	for ; !done() && f.rising(lo, hi); rate = min(rate*rate*rate*rate, mostGrowth) {
		if hi.skew >= maxSkew {
			return best
		}
		lo, hi = hi, try(hi.skew*rate)
	}
	for ; !done() && lo.skew > 0 && lo.slope <= 0; rate *= rate * rate * rate {
		skew := lo.skew / rate
		if rate > mostGrowth {
			skew = 0
		}
		hi, lo = lo, try(skew)
	}

	if a.hint > 0 && best.sigma <= f.pairFloor+f.noise() { // the hint may be on the far tail, where slopes are noise
		a.hint = 0
		return f.maximize(lambda, a)
	}

	const nearEnd = 1.0 / 64
	stalled, before := false, 0.0
	for step := 0; step < maxSkewSteps && !done() && !settled(lo, hi, a.negligible(best.sigma)); step++ {
		width, at := hi.skew-lo.skew, cubicPeak(lo, hi)
		if stalled { // the peak is a kink, where two singular values cross; a step past it brings the far end in
			at = min(max(((hi.sigma-lo.sigma)/width-hi.slope)/(lo.slope-hi.slope), nearEnd), 1-nearEnd)
		}
		if !(0 < at && at < 1) || step%4 == 3 && width > before/4 {
			at = 0.5
		}
		if step%4 == 0 {
			before = width
		}
		next, end := try(lo.skew+at*width), &hi
		if next.slope > 0 && next.sigma > lo.sigma-f.noise() { // far past the peak, the slope is noise
			end = &lo
		}
		// At a smooth peak the slope would have fallen.
		stalled, *end = math.Abs(next.slope) > math.Abs(end.slope)/2, next
	}
	if lo.skew > 0 && lo.slope > 0 && hi.slope < 0 { // at 0 the singular value is double, and has no derivative
		// At a sharp peak neither side has the derivative of f. The mean of them that is level in the skew has.
		best.normal = lo.plus(-1, hi.derivative)
		best.derivative = hi.plus(hi.slope/(hi.slope-lo.slope), best.normal)
	}
	return best
}

func (f *factor) sample(lambda complex128, skew float64) sample {
	l, s := newBlock(lambda, skew), sample{skew: skew}
	if s.sigma, s.least = f.smallest(l); skew > 0 {
		s.sigma, s.second = f.smallest(l, s.least)
	} else { // the singular value is double
		for i := range s.least {
			s.second = append(s.second, float64(1-2*(i&1))*s.least[i^1])
		}
	}
	s.derivative = f.derivative(s.sigma, s.second)
	if s.slope = s.along(l.alongSkew()); skew == 0 {
		// It splits at rates ±c. A vector in its plane has the slope c·cos φ, and the one at 45° to it c·sin φ.
		s.slope = math.Hypot(s.slope, s.derivative[0][0]-s.derivative[1][1])
	}
	return s
}

// firstSkew guesses the best skew from the sample at 0. Its left vector holds the two parts of a complex
// singular vector, whose multiples have their real parts on an ellipse. For a lone mode γ is the ratio of its axes.
func (p *plant) firstSkew(beta float64, s sample) float64 {
	least := max((s.sigma+beta)/4, eps)
	if s.sigma <= p.noise() { // a guess that overshot would be noise as well, and hide the peak
		return least
	}
	y := join(halves(s.least), 1)
	flatness := cmplx.Abs(bilinear(y, y))
	guess := min(beta*flatness/math.Sqrt(max(1-flatness*flatness, eps)), p.size)
	return max(guess, least)
}

// rising reports whether the peak may lie past hi. For a fast mode, σ rises out of rounding only as the skew nears ‖A‖.
func (p *plant) rising(lo, hi sample) bool {
	return hi.slope > 0 && hi.sigma > lo.sigma-eps || max(lo.sigma, hi.sigma) <= eps && hi.skew < p.size
}

// settled reports whether the peak between lo and hi is within tol of the
// higher of the two: by the tangent there, or, once that is nearly level, by
// the parabola that the two slopes define.
func settled(lo, hi sample, tol float64) bool {
	const nearlyLevel = 1e-9 // were the peak a kink after all, the parabola would miss no more than this share
	best, other, width := lo, hi, hi.skew-lo.skew
	if hi.sigma > lo.sigma {
		best, other = hi, lo
	}
	if width <= eps*(1+hi.skew) || best.sigma+max(lo.slope, -hi.slope)*width <= eps {
		return true
	}
	// A tangent is level on the far tail too. Then the other is much steeper than the chord.
	if math.Abs(other.slope)*width > 8*(best.sigma-other.sigma+tol+eps) {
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
