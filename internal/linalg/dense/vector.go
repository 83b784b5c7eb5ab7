package dense

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Zeros returns n zeros, in the storage of x if that is large enough.
func Zeros(x []complex128, n int) []complex128 {
	if cap(x) < n {
		return make([]complex128, n)
	}
	clear(x[:n])
	return x[:n]
}

// Abs2 returns |z|².
func Abs2(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// Abs is [cmplx.Abs], but faster for numbers of ordinary size.
func Abs(z complex128) float64 {
	if r := math.Sqrt(Abs2(z)); wellScaled(r) {
		return r
	}
	return cmplx.Abs(z)
}

// Times returns s·z in two multiplications.
func Times(s float64, z complex128) complex128 { return complex(s*real(z), s*imag(z)) }

// Phase returns z/|z|, and 1 for z = 0.
func Phase(z complex128) complex128 {
	r := math.Sqrt(Abs2(z))
	if !wellScaled(r) {
		if z == 0 {
			return 1
		}
		big := max(math.Abs(real(z)), math.Abs(imag(z)))
		z = complex(real(z)/big, imag(z)/big)
		r = math.Sqrt(Abs2(z))
	}
	return complex(real(z)/r, imag(z)/r)
}

// wellScaled reports whether a norm found as the root of a sum of squares
// is clear of overflow and underflow.
func wellScaled(norm float64) bool { return 1e-140 < norm && norm < 1e140 }

// Dot returns xᴴy.
func Dot(x, y []complex128) complex128 {
	var dot [1]complex128
	kernel.MulH(dot[:], x, len(x), y)
	return dot[0]
}

// Axpy computes y += s·x.
func Axpy(y []complex128, s complex128, x []complex128) {
	kernel.AddOuter(y, len(y), x, []complex128{s})
}

// Norm returns the Euclidean norm of x, without overflow or underflow.
func Norm(x []complex128) float64 {
	if norm := math.Sqrt(real(Dot(x, x))); wellScaled(norm) {
		return norm
	}
	var big, sum float64
	for _, v := range x {
		big = max(big, math.Abs(real(v)), math.Abs(imag(v)))
	}
	if big == 0 || math.IsInf(big, 1) {
		return big
	}
	for _, v := range x {
		sum += Abs2(complex(real(v)/big, imag(v)/big))
	}
	return big * math.Sqrt(sum)
}

// Scale multiplies x by s.
func Scale(x []complex128, s float64) {
	for i, v := range x {
		x[i] = Times(s, v)
	}
}

// Normalize scales x to unit length, unless it is zero, and returns the length it had.
func Normalize(x []complex128) float64 {
	norm := Norm(x)
	if wellScaled(norm) {
		Scale(x, 1/norm)
	} else if norm > 0 {
		for i, v := range x {
			x[i] = complex(real(v)/norm, imag(v)/norm)
		}
	}
	return norm
}

// Conj conjugates x.
func Conj(x []complex128) {
	for i, v := range x {
		x[i] = cmplx.Conj(v)
	}
}

// UnitScale returns the power of two that brings x into [½, 1), or 1 if x is
// zero. Multiplying by it is exact. It stays within 2^±1020, so that it and its inverse are normal numbers.
func UnitScale(x float64) float64 {
	_, exp := math.Frexp(min(x, math.MaxFloat64))
	return math.Ldexp(1, min(max(-exp, -1020), 1020))
}
