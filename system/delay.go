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
// There may be at most 200 delays, and (k + 1)·n may be at most 10,000.
type Delay struct {
	A []Matrix
	H []float64
	B Matrix
}

// The perturbation has (k + 1)·n columns, and the work on it grows with their square.
const maxDelays, maxDelayColumns = 200, 10_000

// Validate reports the first fault in s, or nil.
func (s Delay) Validate() error {
	var c check
	c.require(len(s.H) <= maxDelays, ErrTooLarge, "H has %d delays, past the limit of %d", len(s.H), maxDelays)
	n := c.squares("A", s.A, 1)
	c.fit("B", s.B, n, input.Any, "A[0]")
	c.require(len(s.A)*n <= maxDelayColumns, ErrTooLarge,
		"A has %d matrices of order %d, past the limit of %d columns in all", len(s.A), n, maxDelayColumns)
	c.require(len(s.H) == len(s.A)-1, ErrShape,
		"H has %d delays, want %d to match the %d matrices in A", len(s.H), len(s.A)-1, len(s.A))
	for i, h := range s.H {
		c.require(!math.IsNaN(h) && !math.IsInf(h, 0), ErrNotFinite, "H[%d] is %v, want a finite delay", i, h)
		c.require(h > 0, ErrValue, "H[%d] is %v, want a positive delay", i, h)
		if i > 0 {
			c.require(h >= s.H[i-1], ErrValue, "H[%d] is %v after %v, want the delays in increasing order", i, h, s.H[i-1])
		}
	}
	return c.result()
}
