package realmode

import (
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// split returns the real and imaginary parts of phase·y, as columns.
func split(y []complex128, phase complex128) *dense.Real {
	parts := dense.New[float64](len(y), 2)
	for i, v := range y {
		parts.Set(i, 0, real(phase*v))
		parts.Set(i, 1, imag(phase*v))
	}
	return parts
}

// join returns γ·z₀ + i·z₁ for the columns of z.
func join(z *dense.Real, gamma float64) []complex128 {
	y := make([]complex128, z.Rows)
	for i := range y {
		y[i] = complex(gamma*z.At(i, 0), z.At(i, 1))
	}
	return y
}

// axes returns the major and minor axes of the ellipse that the real parts of the unit multiples of y lie on.
func axes(y []complex128) *dense.Real { return split(y, cmplx.Rect(1, -cmplx.Phase(bilinear(y, y))/2)) }

// halves returns the two vectors of states that a left vector of P(Λ) interleaves, as columns.
func halves(x []float64) *dense.Real {
	return (&dense.Real{Rows: 2, Cols: len(x) / 2, Stride: 2, Data: x}).H()
}

// bilinear returns xᵀy, without conjugation.
func bilinear(x, y []complex128) (sum complex128) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}
