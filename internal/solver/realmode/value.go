package realmode

import (
	"context"
	"math"
	"math/cmplx"
)

const (
	// Past this skew σ₂ₙ₋₁P is plant.pairFloor to working precision.
	maxSkew = 0x1p24
	// Bisection alone would resolve any skew in about as many steps.
	maxSkewSteps = 100
)

// gradient returns f(λ) for imag(λ) > 0, and ∂f/∂α + i·∂f/∂β where f is smooth.
func (p *plant) gradient(ctx context.Context, lambda complex128) (float64, complex128) {
	f := p.factor(ctx)
	defer p.factors.Put(f)

	best := f.maximize(lambda, math.Inf(1), fully)
	switch {
	case ctx.Err() != nil:
		return math.Inf(1), 0
	case best.sigma <= p.pairFloor:
		return p.pairFloor, 0
	}
	alongBeta := newBlock(lambda, best.skew).alongBeta(imag(lambda))
	return best.sigma, complex(best.along(block{alpha: 1}), best.along(alongBeta))
}

// enclose returns lo ≤ f(λ) ≤ hi for imag(λ) > 0. They agree unless both exceed level.
func (p *plant) enclose(ctx context.Context, lambda complex128, level float64) (lo, hi float64) {
	if p.pairFloor > level {
		return p.pairFloor, math.Inf(1)
	}
	f := p.factor(ctx)
	defer p.factors.Put(f)

	value := max(f.maximize(lambda, level, fully).sigma, p.pairFloor)
	switch {
	case ctx.Err() != nil:
		return 0, math.Inf(1)
	case value > level:
		return value, math.Inf(1)
	}
	return value, value
}

// noise is the size of the rounding errors in a singular value.
func (p *plant) noise() float64 { return float64(p.n) * eps }

// fully is the gain that is negligible at working precision.
func fully(sigma float64) float64 { return eps * sigma }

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

// maximize finds the skew at which σ₂ₙ₋₁P, a unimodal function of it, is largest, and leaves the singular
// vector of σ₂ₙ there in f.bestLeast. It stops at a σ above enough, or when what is left to gain is negligible.
func (f *factor) maximize(lambda complex128, enough float64, negligible func(sigma float64) float64) peak {
	best := peak{sample: sample{sigma: -1}}
	try := func(skew float64) sample {
		s := f.sample(lambda, skew)
		if s.sigma > best.sigma {
			best.sample = s
			copy(f.bestLeast, f.least)
		}
		return s
	}
	if f.n == 1 {
		return best
	}
	lo := try(0)
	if best.sigma > enough {
		return best
	}
	hi := try(f.firstSkew(imag(lambda), lo.sigma))
	for rate := f.growth(lo, hi); rate > 1; rate = f.growth(lo, hi) {
		if hi.skew >= maxSkew || best.sigma > enough {
			return best
		}
		lo, hi = hi, try(hi.skew*rate)
	}
	stalled := false
	for step := 0; step < maxSkewSteps && best.sigma <= enough && !f.settled(lo, hi, negligible(best.sigma)); step++ {
		width, skew := hi.skew-lo.skew, (lo.skew+hi.skew)/2
		if !stalled {
			skew = interpolate(lo, hi)
		}
		next, end := try(skew), &hi
		if next.slope > 0 && next.sigma > lo.sigma-f.noise() { // far past the peak, the slope is noise
			end = &lo
		}
		stalled = !stalled && math.Abs(next.skew-end.skew) < width/2 && math.Abs(next.slope) > math.Abs(end.slope)/4
		*end = next
	}
	if lo.skew > 0 { // at 0 the singular value is double, and has no derivative
		best.normal = lo.minus(hi.derivative)
	}
	return best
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
	const least, most = 1.5, 8
	change := max(math.Abs(hi.sigma-lo.sigma), math.Abs(lo.slope*lo.skew), math.Abs(hi.slope*hi.skew))
	switch {
	case change <= p.noise() && hi.skew < p.size:
		return most // for a fast mode, σ rises out of rounding only as the skew nears ‖A‖
	case !(hi.slope > 0 && hi.sigma > lo.sigma):
		return 1
	case lo.slope <= hi.slope:
		return most
	}
	secant := (hi.skew - lo.skew) * hi.slope / (lo.slope - hi.slope)
	return min(max(1+2*secant/hi.skew, least), most)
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
	if width <= eps*(1+hi.skew) {
		return true
	}
	// A tangent is level on the far tail too. Then the other is much steeper than the chord.
	if math.Abs(other.slope)*width > 8*(best.sigma-other.sigma+tol+p.noise()) {
		return false
	}
	rise := math.Abs(best.slope) * width
	return rise <= tol || rise <= nearlyLevel*best.sigma && rise*math.Abs(best.slope) <= 2*tol*math.Abs(lo.slope-hi.slope)
}

// interpolate returns the maximiser of the cubic through lo and hi, kept inside.
func interpolate(lo, hi sample) float64 {
	const noise = 1e-11 // values that differ by less leave too few digits for their mean slope
	width := hi.skew - lo.skew
	mean := (hi.sigma - lo.sigma) / width
	if math.Abs(hi.sigma-lo.sigma) < noise*hi.sigma {
		mean = (lo.slope + hi.slope) / 2
	}
	bend := lo.slope + hi.slope - 3*mean
	root := math.Sqrt(bend*bend - lo.slope*hi.slope)
	at := 1 - (root+bend-hi.slope)/(lo.slope-hi.slope+2*root)
	if !(0 < at && at < 1) {
		at = 0.5
	}
	return lo.skew + at*width
}
