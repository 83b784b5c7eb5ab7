package proof

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Ball is a complex number with its error: the true value is within Radius of Center.
type Ball struct {
	Center complex128
	Radius float64
}

// Largest bounds the modulus.
func (a Ball) Largest() float64 { return dense.Abs(a.Center) + a.Radius }

// Exp returns e^a. The library's exponential, sine and cosine are each off by under ε, and their product by ε/2 more.
// What underflows stays inside the ball, for an exponential is never zero.
func (a Ball) Exp() Ball {
	const rounding, underflow = 2.5 * dense.Eps, 1e-300
	value := cmplx.Exp(a.Center)
	return Ball{value, (dense.Abs(value)+underflow)*(math.Expm1(a.Radius)+rounding) + underflow}
}
