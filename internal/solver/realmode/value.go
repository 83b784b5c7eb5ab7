package realmode

import "math"

const (
	// Past this skew σ₂ₙ₋₁P is Plant.pairFloor to working precision.
	maxSkew = 0x1p24

	maxSkewSteps = 100
)

// A sample is σ₂ₙ₋₁P at one skew, with its slope in the skew and all its derivatives.
type sample struct {
	skew, sigma, slope float64
	derivative
}

// gradient returns f(λ) for imag(λ) > 0, and ∂f/∂α + i·∂f/∂β where f is smooth.
func (p *Plant) gradient(lambda complex128) (float64, complex128) {
	f := p.factors.Get()
	defer p.factors.Put(f)

	best := f.maximize(lambda, aim{enough: math.Inf(1), negligible: fully})
	if best.sigma <= p.pairFloor {
		return p.pairFloor, 0
	}
	alongBeta := newBlock(lambda, best.skew).alongBeta(imag(lambda))
	return best.sigma, complex(best.along(block{alpha: 1}), best.along(alongBeta))
}

// enclose returns lo ≤ f(λ) ≤ hi for imag(λ) > 0. They agree unless both exceed level.
func (p *Plant) enclose(lambda complex128, level float64) (lo, hi float64) {
	f := p.factors.Get()
	defer p.factors.Put(f)

	value := max(f.maximize(lambda, aim{enough: level, negligible: fully}).sigma, p.pairFloor)
	if value > level {
		return value, math.Inf(1)
	}
	return value, value
}

// fully is the gain that is negligible at working precision.
func fully(sigma float64) float64 { return eps * sigma }

// An aim says what maximize is to find, and when it may stop.
type aim struct {
	enough     float64                     // a σ above which to look no further
	negligible func(sigma float64) float64 // a gain not worth another step
}

// A summit is the best sample at one λ. As λ moves, the best Λ moves along a
// ridge, whether smooth or sharp, across which the derivative changes by normal.
// That is zero if unknown.
type summit struct {
	sample
	normal derivative
}

// maximize finds the skew at which σ₂ₙ₋₁P, a unimodal function of it, is
// largest, and leaves the singular vector of σ₂ₙ there in f.bestLeast.
func (f *factor) maximize(lambda complex128, a aim) summit {
	best := summit{sample: sample{sigma: -1}}
	try := func(skew float64) sample {
		s := f.sample(lambda, skew)
		if s.sigma > best.sigma {
			best.sample = s
			copy(f.bestLeast, f.least)
		}
		return s
	}

	lo := try(0)
	if best.sigma > a.enough {
		return best
	}
	hi := try(max((lo.sigma+math.Abs(imag(lambda)))/4, eps))
	for rate := f.plant.growth(lo, hi); rate > 1; rate = f.plant.growth(lo, hi) {
		if hi.skew >= maxSkew || best.sigma > a.enough {
			return best
		}
		lo, hi = hi, try(hi.skew*rate)
	}
	stalled := false
	for step := 0; step < maxSkewSteps && best.sigma <= a.enough && !settled(lo, hi, a.negligible(best.sigma)); step++ {
		width, skew := hi.skew-lo.skew, (lo.skew+hi.skew)/2
		if !stalled {
			skew = peak(lo, hi)
		}
		next, end := try(skew), &hi
		if next.slope > 0 {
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

func (f *factor) sample(lambda complex128, skew float64) sample {
	l := newBlock(lambda, skew)
	sigma, d := f.secondSmallest(l)
	slope := d.along(l.alongSkew())
	if skew == 0 {
		// The singular value is double, and splits at rates ±c. A vector in its
		// plane has the slope c·cos φ, and the one at 45° to it c·sin φ.
		slope = math.Hypot(slope, d[0][0]-d[1][1])
	}
	return sample{skew, sigma, slope, d}
}

// growth returns the factor by which to move hi so as to pass the peak, or 1 if it has.
func (p *Plant) growth(lo, hi sample) float64 {
	const least, most = 1.5, 8
	change := max(math.Abs(hi.sigma-lo.sigma), math.Abs(lo.slope*lo.skew), math.Abs(hi.slope*hi.skew))
	switch {
	case change <= float64(p.n)*eps && hi.skew < p.normA:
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
func settled(lo, hi sample, tol float64) bool {
	best, width := lo, hi.skew-lo.skew
	if hi.sigma > lo.sigma {
		best = hi
	}
	rise := math.Abs(best.slope) * width
	return width <= eps*(1+hi.skew) || rise <= tol ||
		rise <= 1e-7*best.sigma && rise*math.Abs(best.slope) <= 2*tol*math.Abs(lo.slope-hi.slope)
}

// peak returns the maximiser of the cubic through lo and hi, kept inside.
func peak(lo, hi sample) float64 {
	width := hi.skew - lo.skew
	mean := (hi.sigma - lo.sigma) / width
	if math.Abs(hi.sigma-lo.sigma) < 1e-11*hi.sigma {
		mean = (lo.slope + hi.slope) / 2 // the values are noise: use the secant
	}
	bend := lo.slope + hi.slope - 3*mean
	root := math.Sqrt(bend*bend - lo.slope*hi.slope)
	at := 1 - (root+bend-hi.slope)/(lo.slope-hi.slope+2*root)
	if !(0 < at && at < 1) {
		at = 0.5
	}
	return lo.skew + at*width
}
