// Package rankdrop is Newton's method for a point z at which a matrix function W(z) loses rank.
package rankdrop

import (
	"context"
	"math/cmplx"
)

// A Probe measures how far W(z) is from the lower rank, by a residual r = yᴴ·W(z)·x with
// approximate null vectors y and x: the least singular value, or the last pivot of an
// elimination. It returns |r| and Newton's step, −r / (yᴴ·W′(z)·x).
type Probe func(z complex128) (residual float64, step complex128)

// Find takes Newton's steps from start until the residual is at most goal, and returns the best point with
// its residual. The last call of probe need not be at that point.
//
// Near a zero of multiplicity k a step multiplies the residual by (1 − 1/k)ᵏ < 1/e. So a step that does not
// halve it, or that ends further than reach from start, shows that no zero is near, and ends the search.
func Find(ctx context.Context, start complex128, reach, goal float64, probe Probe) (z complex128, residual float64) {
	const maxSteps = 40 // e⁻⁴⁰ is below ε
	z = start
	residual, step := probe(z)
	for range maxSteps {
		next := z + step
		if residual <= goal || cmplx.IsInf(next) || !(cmplx.Abs(next-start) <= reach) || ctx.Err() != nil {
			break
		}
		lower, further := probe(next)
		if !(lower <= residual/2) {
			break
		}
		z, residual, step = next, lower, further
	}
	return z, residual
}
