package series

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof"
)

// A Factor is one φⱼ at the distance δ from the centre of a cell:
//
//	Scale·(Origin + δ)^Power·e^(Rate·δ).
//
// Scale may take any value in its ball, and another at each point of the cell.
type Factor struct {
	Scale  proof.Ball
	Origin complex128
	Power  int
	Rate   float64
	// Offset, if not nil, holds the corners of a polygon. Any point of it may be added to the factor, whatever δ is.
	// The bound follows that to first order, and a ball not at all.
	Offset []complex128
}

// A Taylor is a factor on a disc, as a polynomial in t = δ/radius.
type Taylor struct {
	Coef []complex128
	// Tail[k] bounds the terms from order k on for |t| ≤ 1, so Tail[0] bounds the factor itself.
	Tail []float64
	// Noise bounds what the ball adds to the factor, and what rounding adds to a product with it.
	Noise float64
	// Offset bounds the polygon of the factor, which Corners holds.
	Offset  float64
	Corners []complex128
}

// Variation bounds the distance of the factor from Coef[0].
func (s *Taylor) Variation() float64 { return s.Tail[1] + s.Offset + s.Noise }

// Set expands a factor. Tail has entries up to order + 1 at least.
func (s *Taylor) Set(f Factor, radius float64, order int) {
	s.Coef = append(s.Coef[:0], f.Scale.Center)
	var remainder float64
	rate, blur := f.Rate*radius, f.Scale.Radius
	if rate != 0 { // e^x less its terms below order k is at most e^|x|·|x|ᵏ/k!
		share := rate
		for k := 1; k <= order && (k == 1 || math.Abs(share) > dense.Eps/16); k++ {
			s.Coef, share = append(s.Coef, dense.Times(share, f.Scale.Center)), share*rate/float64(k+1)
		}
		growth := math.Exp(math.Abs(rate))
		remainder, blur = growth*math.Abs(share)*dense.Abs(f.Scale.Center), growth*blur
	}
	for range f.Power {
		s.Coef = append(s.Coef, 0)
		for i := len(s.Coef) - 1; i > 0; i-- {
			s.Coef[i] = f.Origin*s.Coef[i] + dense.Times(radius, s.Coef[i-1])
		}
		s.Coef[0] *= f.Origin
		growth := dense.Abs(f.Origin) + radius
		remainder, blur = growth*remainder, growth*blur
	}
	s.Tail = dense.Zeros(s.Tail, max(len(s.Coef), order+1)+1)
	for k, c := range slices.Backward(s.Coef) {
		s.Tail[k] = s.Tail[k+1] + dense.Abs(c)
	}
	s.Offset, s.Corners = 0, f.Offset
	for _, corner := range f.Offset {
		s.Offset = max(s.Offset, dense.Abs(corner))
	}
	// One rounding for the product and one for the sum, and one for each multiplication in a coefficient.
	s.Noise = blur + remainder + (2+float64(f.Power)+math.Abs(rate))*dense.Eps*(s.Tail[0]+s.Offset)
}
