package dense

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Scalar is float64 or complex128.
type Scalar = kernel.Scalar

// Re returns the real part of z.
func Re[T Scalar](z T) float64 { return real(kernel.Widen(z)) }

// Im returns the imaginary part of z.
func Im[T Scalar](z T) float64 { return imag(kernel.Widen(z)) }

// FromReal returns x as a T.
func FromReal[T Scalar](x float64) T { return kernel.Narrow[T](complex(x, 0)) }

// Conjugate returns the complex conjugate of z.
func Conjugate[T Scalar](z T) T {
	c := kernel.Widen(z)
	return kernel.Narrow[T](complex(real(c), -imag(c)))
}

// Times returns s·z in at most two multiplications.
func Times[T Scalar](s float64, z T) T {
	c := kernel.Widen(z)
	return kernel.Narrow[T](complex(s*real(c), s*imag(c)))
}

// over returns z/s, also where 1/s overflows.
func over[T Scalar](z T, s float64) T {
	c := kernel.Widen(z)
	return kernel.Narrow[T](complex(real(c)/s, imag(c)/s))
}

// Abs2 returns |z|².
func Abs2[T Scalar](z T) float64 {
	c := kernel.Widen(z)
	if kernel.IsComplex[T]() {
		return real(c)*real(c) + imag(c)*imag(c)
	}
	return real(c) * real(c)
}

// Abs1 returns |Re z| + |Im z|, a cheap measure of size.
func Abs1[T Scalar](z T) float64 {
	c := kernel.Widen(z)
	return math.Abs(real(c)) + math.Abs(imag(c))
}

// Abs is [cmplx.Abs], but faster for numbers of ordinary size.
func Abs[T Scalar](z T) float64 {
	if !kernel.IsComplex[T]() {
		return math.Abs(Re(z))
	}
	if r := math.Sqrt(Abs2(z)); wellScaled(r) {
		return r
	}
	return cmplx.Abs(kernel.Widen(z))
}

// Phase returns z/|z|, and 1 for z = 0.
func Phase[T Scalar](z T) T {
	if z == 0 {
		return 1
	}
	if !kernel.IsComplex[T]() {
		return FromReal[T](math.Copysign(1, Re(z)))
	}
	r := math.Sqrt(Abs2(z))
	if !wellScaled(r) {
		z = over(z, max(math.Abs(Re(z)), math.Abs(Im(z))))
		r = math.Sqrt(Abs2(z))
	}
	return over(z, r)
}

// wellScaled reports whether a norm found as the root of a sum of squares
// is clear of overflow and underflow.
func wellScaled(norm float64) bool { return 1e-140 < norm && norm < 1e140 }

// negligible is a size that counts as zero in a matrix of norm 1. Dividing by it does not overflow.
const negligible = 0x1p-960
