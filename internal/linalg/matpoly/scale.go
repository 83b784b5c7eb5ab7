// Package matpoly finds the scale and the roots of a matrix polynomial Σ λⁱ·K[i].
package matpoly

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Frequency returns a power of two, within 2^±limit, near the |λ| at which
// the first and last nonzero terms are of one size.
func Frequency(k []*dense.Complex, limit int) float64 {
	return math.Ldexp(1, min(max(frequencyExp(k), -limit), limit))
}

func frequencyExp(k []*dense.Complex) int {
	first, last := -1, -1
	for i, c := range k {
		if c.Norm() > 0 {
			if last = i; first < 0 {
				first = i
			}
		}
	}
	if first == last {
		return 0
	}
	return int(math.Round((math.Log2(k[first].Norm()) - math.Log2(k[last].Norm())) / float64(last-first)))
}

// Equilibrate overwrites each K[i] with c·γⁱ·K[i], such that the first and last
// nonzero coefficients have like norms and the largest norm is about one.
func Equilibrate(k []*dense.Complex) []*dense.Complex {
	slope, largest := frequencyExp(k), math.MinInt
	exponents := make(map[int]int) // of two, as γⁱ could overflow
	for i, c := range k {
		if norm := c.Norm(); norm > 0 {
			unit := dense.UnitScale(norm)
			c.Scale(unit)
			exponents[i] = slope*i - math.Ilogb(unit)
			largest = max(largest, exponents[i])
		}
	}
	for i, exponent := range exponents {
		k[i].Scale(math.Ldexp(1, exponent-largest))
	}
	return k
}
