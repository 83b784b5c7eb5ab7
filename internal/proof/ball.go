package proof

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Ball is a complex number with its error: the true value is within Radius of Center.
// Each operation widens the result by its own rounding.
type Ball struct {
	Center complex128
	Radius float64
}

// Largest bounds the modulus.
func (a Ball) Largest() float64 { return dense.Abs(a.Center) + a.Radius }

// Plus returns a + b.
func (a Ball) Plus(b Ball) Ball {
	sum := a.Center + b.Center
	return Ball{sum, a.Radius + b.Radius + dense.Eps/2*dense.Abs(sum)}
}

// Times returns a·b. A complex product is off by √5/2·ε at most.
func (a Ball) Times(b Ball) Ball {
	product := a.Center * b.Center
	return Ball{product, a.Largest()*b.Radius + a.Radius*dense.Abs(b.Center) + 1.125*dense.Eps*dense.Abs(product)}
}

// Exp returns e^a. The library's exponential, sine and cosine are each off by under ε, and their product by ε/2 more.
// What underflows stays inside the ball, for an exponential is never zero.
func (a Ball) Exp() Ball {
	const rounding, underflow = 2.5 * dense.Eps, 1e-300
	value := cmplx.Exp(a.Center)
	return Ball{value, (dense.Abs(value)+underflow)*(math.Expm1(a.Radius)+rounding) + underflow}
}
