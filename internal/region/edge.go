package region

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// An Edge allows the points z = x + iy at which
//
//	square·|z|² + re·x + im·|y| + constant ≥ 0.
//
// In each half-plane that is one side of a line or a circle, and z → 1/z and z → s·z keep the form.
// The edge of a spiral has log z in the place of z.
type Edge struct {
	square, re, im, constant float64
	spiral                   bool
}

// rounding is the relative error of the sum that defines an edge, and of a point computed to lie on it.
const rounding = 8 * 0x1p-52

// capped keeps a coefficient finite, so that its product with 0 is 0.
func capped(x float64) float64 { return min(max(x, -1e300), 1e300) }

// at returns the sum at z, and how far rounding may have moved it.
func (e Edge) at(z complex128) (sum, noise float64) {
	var squared float64
	if e.spiral {
		z, noise = logarithm(z), rounding
	} else if e.square != 0 {
		modulus := cmplx.Abs(z)
		squared = capped(e.square * modulus * modulus)
	}
	x, y := e.re*real(z), e.im*math.Abs(imag(z))
	return squared + x + y + e.constant, noise + rounding*(math.Abs(squared)+math.Abs(x)+math.Abs(y)+math.Abs(e.constant))
}

func (e Edge) gradient(z complex128) complex128 {
	if e.spiral && z != 0 {
		return complex(e.re, math.Copysign(1, imag(z))*e.im) / cmplx.Conj(z)
	}
	return complex(capped(2*e.square*real(z))+e.re, capped(2*e.square*imag(z))+e.im*math.Copysign(1, imag(z)))
}

// normal returns the unit vector at z that points to the allowed side.
func (e Edge) normal(z complex128) complex128 {
	g := e.gradient(z)
	if g == 0 { // the centre of a circle
		return 1
	}
	length := cmplx.Abs(g)
	return complex(real(g)/length, imag(g)/length)
}

// Tangent returns a unit vector along the edge at its point z.
func (e Edge) Tangent(z complex128) complex128 { return 1i * e.normal(z) }

// Bend returns the second derivative of the edge by arc length at its point z.
func (e Edge) Bend(z complex128) complex128 {
	if e.spiral {
		return dense.Times(-e.re/cmplx.Abs(z), e.normal(z))
	}
	if e.square == 0 {
		return 0
	}
	return dense.Times(-2*e.square/cmplx.Abs(e.gradient(z)), e.normal(z))
}

// Foot returns the point of the edge that is nearest to z.
func (e Edge) Foot(z complex128) complex128 {
	if e.spiral {
		return e.spiralFoot(z, func(complex128) bool { return false })
	}
	if e.square != 0 && e.re == 0 { // a circle about 0, which a step from far away would miss by rounding
		return dense.Times(math.Copysign(math.Sqrt(math.Abs(e.constant))/math.Sqrt(math.Abs(e.square)), e.square), e.normal(z))
	}
	slopeOnEdge := math.Hypot(e.re, e.im)
	for range 2 { // the second step mends the cancellation in the first
		sum, _ := e.at(z)
		z += dense.Times(-2*sum/(cmplx.Abs(e.gradient(z))+slopeOnEdge), e.normal(z))
	}
	return z
}

// Along turns the gradient of a function at Foot(z) into that of the function of z.
func (e Edge) Along(z, gradient complex128) complex128 {
	foot := e.Foot(z)
	tangent := e.Tangent(foot)
	slope := real(gradient)*real(tangent) + imag(gradient)*imag(tangent)
	if lag := 1 - real((z-foot)*cmplx.Conj(e.Bend(foot))); lag > 0 { // the foot moves more slowly than a point outside the bend
		slope /= lag
	}
	return dense.Times(slope, tangent)
}

// above returns an affine function that is at least the sum on the rectangle,
// and exceeds it only by the square of the rectangle's size, except across the real axis.
func (e Edge) above(lo, hi complex128) func(z complex128) float64 {
	mid := dense.Times(0.5, lo+hi)
	sum, noise := e.at(mid)
	slope, half := e.gradient(mid), cmplx.Abs(hi-lo)/2
	sum += capped(max(e.square, 0) * half * half)
	if e.im > 0 && imag(lo) < 0 && imag(hi) > 0 { // |y| is below its chord
		chord := imag(lo+hi) / imag(hi-lo)
		slope += complex(0, e.im*(chord-math.Copysign(1, imag(mid))))
		sum += e.im * (-imag(lo) + chord*imag(mid-lo) - math.Abs(imag(mid)))
	}
	sum += noise + rounding*capped(cmplx.Abs(slope)*half)
	if e.spiral {
		sum, slope = e.spiralAbove(lo, hi)
	}
	return func(z complex128) float64 {
		return sum + capped(real(slope)*real(z-mid)) + capped(imag(slope)*imag(z-mid))
	}
}
