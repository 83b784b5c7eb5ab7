package analytic

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Factor is the scalar function φ(z) = z^Power·e^(−Delay·z).
type Factor struct {
	Power int
	Delay float64

	// Slack, if not nil, stands instead for any φ with |φ(z)| ≤ Slack(|z|), and
	// must not decrease. Bounds then hold for every such φ, and values for φ = 0.
	Slack func(modulus float64) float64
}

// logModulus returns log|φ(z)|.
func (f Factor) logModulus(z complex128) float64 {
	if f.Slack != nil {
		return math.Inf(-1)
	}
	log := -f.Delay * real(z)
	if f.Power > 0 {
		log += float64(f.Power) * math.Log(cmplx.Abs(z))
	}
	return log
}

// A taylor is a factor on a disc, as a series in t = (z − centre)/radius.
type taylor struct {
	coef  []complex128
	tail  []float64 // tail[k] bounds the terms past order k on the disc
	total float64   // bounds φ on the disc
	slack float64   // bounds a φ that has no series
	// roundoff is the relative error of the coefficients, which grows with the phase of the exponential.
	roundoff float64

	power []complex128 // the series of z^Power alone
}

// expand finds the series of f to the given order.
func (s *taylor) expand(f Factor, center complex128, radius float64, order int) {
	s.coef, s.tail = dense.Zeros(s.coef, order+1), append(s.tail[:0], make([]float64, order+1)...)
	s.total, s.slack, s.roundoff = 0, 0, 0
	if f.Slack != nil {
		s.slack = f.Slack(cmplx.Abs(center) + radius)
		return
	}
	s.power = dense.Zeros(s.power, f.Power+1)
	s.power[0] = 1
	for degree := 1; degree <= f.Power; degree++ {
		for i := degree; i > 0; i-- {
			s.power[i] = center*s.power[i] + dense.Times(radius, s.power[i-1])
		}
		s.power[0] *= center
	}
	first, rate, peak := complex(1, 0), -f.Delay*radius, 1.0
	s.roundoff = float64(f.Power) * dense.Eps
	if f.Delay != 0 {
		exponent := dense.Times(-f.Delay, center)
		first, peak = cmplx.Exp(exponent), math.Exp(real(exponent)+math.Abs(rate))
		s.roundoff += 2 * dense.Eps * cmplx.Abs(exponent)
	}
	for i, p := range s.power {
		// Past order k, the series of the exponential is at most peak·|rate|^(k+1)/(k+1)!.
		next, size, share := p*first, cmplx.Abs(p)*peak, 1.0
		s.total += size
		for k := range s.coef {
			if k >= i {
				s.coef[k] += next
				step := rate / float64(k-i+1)
				next, share = dense.Times(step, next), share*math.Abs(step)
			}
			s.tail[k] += size * min(share, 1)
		}
	}
}
