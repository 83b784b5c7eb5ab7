package region

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// The modes of a sampled plant with a given damping ratio ζ lie on a logarithmic spiral: the edge of the sector
// for log λ. As an Edge it allows re·ln|z| + im·|arg z| + constant ≥ 0, with re = ±√(1 − ζ²) and im = ζ.

// logarithm returns log z, with a finite real part at 0.
func logarithm(z complex128) complex128 {
	return complex(max(math.Log(cmplx.Abs(z)), -1e3), cmplx.Phase(z))
}

// onSpiral returns the point of the spiral at an angle from 0 to π.
func (e Edge) onSpiral(angle float64) complex128 {
	return cmplx.Rect(capped(math.Exp(-(e.constant+e.im*angle)/e.re)), angle)
}

// spiralFoot is Foot among the points that are not barred. The distance can have several local minima, and the ends count too.
func (e Edge) spiralFoot(z complex128, barred func(complex128) bool) complex128 {
	if imag(z) < 0 {
		return cmplx.Conj(e.spiralFoot(cmplx.Conj(z), barred))
	}
	recedes := func(angle float64) bool {
		p := e.onSpiral(angle)
		return real((p-z)*cmplx.Conj(p*complex(-e.im/e.re, 1))) > 0
	}
	const steps, overrun = 32, 1e-3 // a foot just past an end tells that the end is nearest
	foot := cmplx.Inf()
	try := func(angle float64) {
		if p := e.onSpiral(angle); cmplx.Abs(p-z) < cmplx.Abs(foot-z) && !barred(p) {
			foot = p
		}
	}
	if recedes(0) {
		try(-overrun)
	}
	if !recedes(math.Pi) {
		try(math.Pi + overrun)
	}
	for k := range steps {
		from, to := math.Pi*float64(k)/steps, math.Pi*float64(k+1)/steps
		if !recedes(from) && recedes(to) {
			try(bisect(from, to, recedes))
		}
	}
	return foot
}

// spiralAbove is above. In either half-plane the sum is the real part of a unit multiple of log z,
// so its slope is 1/|z| and its curvature at most 1/|z|².
func (e Edge) spiralAbove(lo, hi complex128) (value float64, slope complex128) {
	mid, half := dense.Times(0.5, lo+hi), cmplx.Abs(hi-lo)/2
	sum, noise := e.at(mid)
	nearest := cmplx.Abs(complex(max(real(lo), -real(hi), 0), max(imag(lo), -imag(hi), 0)))
	switch span := half / nearest; {
	case !(span < 1) && e.re < 0:
		return 1, 0
	case !(span < 1):
		return e.re*math.Log(cmplx.Abs(mid)+half) + max(e.im, 0)*math.Pi + e.constant + 4*noise, 0
	case imag(lo) < 0 && imag(hi) >= 0: // |arg z| has a kink on the real axis
		return sum + noise + span*(1+rounding), 0
	default:
		return sum + noise + span*(span/2+rounding), e.gradient(mid)
	}
}

// spiralCrossings returns the ends of the spiral, and the points where it meets the other limits of s.
func (s Spec) spiralCrossings(e Edge) []complex128 {
	points := []complex128{1, complex(real(e.onSpiral(math.Pi)), 0)}
	for _, r := range []float64{s.inner, s.outer} {
		if angle := -e.re * math.Log(r) / e.im; 0 < angle && angle < math.Pi {
			points = append(points, cmplx.Rect(r, angle))
		}
	}
	// The real part is monotone on each side of the angle with tan = −im/re.
	turn := math.Mod(math.Pi-math.Atan(e.im/e.re), math.Pi)
	isLeft := func(angle float64) bool { return real(e.onSpiral(angle)) < s.left }
	for _, end := range []float64{0, math.Pi} {
		if isLeft(end) != isLeft(turn) {
			angle := bisect(turn, end, func(angle float64) bool { return isLeft(angle) == isLeft(end) })
			points = append(points, complex(s.left, imag(e.onSpiral(angle))))
		}
	}
	return points
}

// bisect returns the point between from and to at which passed turns true.
func bisect(from, to float64, passed func(float64) bool) float64 {
	for range 60 {
		if mid := (from + to) / 2; passed(mid) {
			to = mid
		} else {
			from = mid
		}
	}
	return to
}
