package system

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/input"
)

// Delay is the system with k ≥ 0 delays
//
//	x′(t) = A[0]·x(t) + A[1]·x(t − H[0]) + … + A[k]·x(t − H[k−1]) + B·u(t)
//
// where each A[i] is n×n, B is n×m, and the delays are positive and in
// ascending order. Equal delays may have a matrix each, to be perturbed separately.
type Delay struct {
	A []Matrix
	H []float64
	B Matrix
}

// Validate reports the first fault in s, or nil.
func (s Delay) Validate() error {
	var c check
	c.fit("B", s.B, c.squares("A", s.A, 1), input.Any, "A[0]")
	c.require(len(s.H) == len(s.A)-1, ErrShape, "H has %d delays, want %d to match the %d matrices in A", len(s.H), len(s.A)-1, len(s.A))
	for i, h := range s.H {
		c.require(!math.IsNaN(h) && !math.IsInf(h, 0), ErrNotFinite, "H[%d] is %v, want a finite delay", i, h)
		c.require(h > 0, ErrValue, "H[%d] is %v, want a positive delay", i, h)
		if i > 0 {
			c.require(h >= s.H[i-1], ErrValue, "H[%d] is %v after %v, want the delays in increasing order", i, h, s.H[i-1])
		}
	}
	return c.result()
}
