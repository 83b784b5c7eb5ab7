// Package matpoly finds the scale and the roots of a matrix polynomial Σ λⁱ·K[i].
package matpoly

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Frequency returns a power of two, within 2^±limit, near the |λ| at which
// the first and last nonzero terms are of one size.
func Frequency(k []*dense.Complex, limit int) float64 {
	first, last := -1, -1
	for i, c := range k {
		if c.Norm() > 0 {
			if last = i; first < 0 {
				first = i
			}
		}
	}
	if first == last {
		return 1
	}
	exp := int(math.Round((math.Log2(k[first].Norm()) - math.Log2(k[last].Norm())) / float64(last-first)))
	return math.Ldexp(1, min(max(exp, -limit), limit))
}
