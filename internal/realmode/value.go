package realmode

import "math"

const (
	// A Ritz value's error is about the square of its residual.
	valueResidual = 1e-9

	// Past this skew σ₂ₙ₋₁P is Plant.pairFloor to working precision.
	maxSkew = 0x1p24

	maxSkewSteps = 100
)

// A sample is σ₂ₙ₋₁P at one skew, with its derivative there.
type sample struct{ skew, sigma, slope float64 }

// Value returns f(λ).
func (p *Plant) Value(lambda complex128) float64 {
	value, _ := p.Gradient(lambda)
	return value
}

// Gradient returns f(λ), and ∂f/∂α + i·∂f/∂β where f is smooth. On the real
// axis, where f drops, the gradient is that along the axis.
func (p *Plant) Gradient(lambda complex128) (value float64, gradient complex128) {
	f := p.factors.Get().(*factor)
	defer p.factors.Put(f)

	if imag(lambda) == 0 {
		l, x := realBlock(real(lambda)), f.least[:p.n]
		f.factorize(l)
		sigma, _ := f.lanczos.smallest(f.r, valueResidual, x)
		return sigma, complex(f.slope(l, realBlock(1), sigma, x), 0)
	}
	if p.n == 1 {
		return math.Inf(1), 0
	}
	best := f.maximize(lambda, valueResidual, func(sigma float64) float64 { return eps * sigma })
	if best.sigma <= p.pairFloor {
		return p.pairFloor, 0
	}
	l := pairBlock(lambda, best.skew)
	dAlpha := f.slope(l, block{size: 2, alpha: 1}, best.sigma, f.bestSecond)
	dBeta := f.slope(l, l.alongBeta(imag(lambda)), best.sigma, f.bestSecond)
	return best.sigma, complex(dAlpha, dBeta)
}

// alongBeta returns the derivative in β of pairBlock, at a fixed skew.
func (l block) alongBeta(beta float64) block {
	rate := 2 * beta / (l.s + l.t)
	return block{size: 2, s: rate, t: rate}
}

// alongSkew returns the derivative in the skew of pairBlock.
func (l block) alongSkew() block {
	if l.t == 0 {
		return block{size: 2, s: -1, t: 1}
	}
	return block{size: 2, s: -2 * l.s / (l.s + l.t), t: 2 * l.t / (l.s + l.t)}
}

// maximize finds the skew at which σ₂ₙ₋₁P, a unimodal function of it, is
// largest, and leaves the singular vectors there in f.bestLeast and
// f.bestSecond. It stops when the gain it expects is below negligible(σ).
func (f *factor) maximize(lambda complex128, residual float64, negligible func(sigma float64) float64) sample {
	best := sample{sigma: -1}
	try := func(skew float64) sample {
		s := f.sample(lambda, skew, residual)
		if s.sigma > best.sigma {
			best = s
			copy(f.bestLeast, f.least)
			copy(f.bestSecond, f.second)
		}
		return s
	}
	enough := func(s sample) bool { return math.IsInf(negligible(s.sigma), 1) }

	lo := try(0)
	if enough(best) {
		return best
	}
	hi := try(max((lo.sigma+math.Abs(imag(lambda)))/4, eps))
	for hi.slope > 0 && hi.sigma > lo.sigma {
		if hi.skew >= maxSkew || enough(best) {
			return best
		}
		lo, hi = hi, try(hi.skew*growth(lo, hi))
	}
	stalled := false
	for step := 0; step < maxSkewSteps && !settled(lo, hi, negligible(best.sigma)); step++ {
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
	return best
}

func (f *factor) sample(lambda complex128, skew, residual float64) sample {
	l := pairBlock(lambda, skew)
	sigma := f.secondSmallest(l, residual)
	slope := f.slope(l, l.alongSkew(), sigma, f.second)
	if skew == 0 {
		// The singular value is double and splits at rates ±c. The slopes of
		// two vectors 45° apart in its plane are c·cos φ and c·sin φ.
		for i, x := range f.least {
			f.between[i] = (x + f.second[i]) / math.Sqrt2
		}
		slope = math.Hypot(slope, f.slope(l, l.alongSkew(), sigma, f.between))
	}
	return sample{skew, sigma, slope}
}

// growth returns the factor by which to move hi so as to pass the peak.
func growth(lo, hi sample) float64 {
	const least, most = 1.5, 8
	if lo.slope <= hi.slope {
		return most
	}
	secant := (hi.skew - lo.skew) * hi.slope / (lo.slope - hi.slope)
	return min(max(1+2*secant/hi.skew, least), most)
}

// settled reports whether the peak between lo and hi is within tol of the
// higher of the two, by the parabola that their slopes define.
func settled(lo, hi sample, tol float64) bool {
	slope, width := lo.slope, hi.skew-lo.skew
	if hi.sigma > lo.sigma {
		slope = hi.slope
	}
	return width <= eps*(1+hi.skew) || slope*slope*width <= 2*tol*math.Abs(lo.slope-hi.slope)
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
