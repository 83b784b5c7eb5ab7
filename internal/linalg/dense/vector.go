package dense

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Zeros returns n zeros, in the storage of x if that is large enough.
func Zeros[T Scalar](x []T, n int) []T {
	if cap(x) < n {
		return make([]T, n)
	}
	clear(x[:n])
	return x[:n]
}

// Ones returns n ones.
func Ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// Dot returns xᴴy.
func Dot[T Scalar](x, y []T) T {
	var dot [1]T
	kernel.MulH(dot[:], x, len(x), y)
	return dot[0]
}

// Axpy computes y += s·x.
func Axpy[T Scalar](y []T, s T, x []T) {
	kernel.AddOuter(y, len(y), x, []T{s})
}

// Norm returns the Euclidean norm of x, without overflow or underflow.
func Norm[T Scalar](x []T) float64 {
	if norm := math.Sqrt(Re(Dot(x, x))); wellScaled(norm) {
		return norm
	}
	var big, sum float64
	for _, v := range kernel.Floats(x) {
		big = max(big, math.Abs(v))
	}
	if big == 0 || math.IsInf(big, 1) {
		return big
	}
	for _, v := range kernel.Floats(x) {
		sum += (v / big) * (v / big)
	}
	return big * math.Sqrt(sum)
}

// Scale multiplies x by s.
func Scale[T Scalar](x []T, s float64) {
	for i, v := range x {
		x[i] = Times(s, v)
	}
}

// Normalize scales x to unit length, unless it is zero, and returns the length it had.
func Normalize[T Scalar](x []T) float64 {
	norm := Norm(x)
	if wellScaled(norm) {
		Scale(x, 1/norm)
	} else if norm > 0 {
		Scale(x, UnitScale(norm)) // a subnormal norm has too few digits to divide by
		Scale(x, 1/Norm(x))
	}
	return norm
}

// Conj conjugates x.
func Conj[T Scalar](x []T) {
	for i, v := range x {
		x[i] = Conjugate(v)
	}
}

// UnitScale returns the power of two that brings x into [½, 1), or 1 if x is
// zero. Multiplying by it is exact. It stays within 2^±1020, so that it and its inverse are normal numbers.
func UnitScale(x float64) float64 {
	_, exp := math.Frexp(min(x, math.MaxFloat64))
	return math.Ldexp(1, min(max(-exp, -1020), 1020))
}
