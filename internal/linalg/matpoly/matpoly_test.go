package matpoly

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// mixed returns size·[p p; 0 q] for p = μ² + 4 and q = μ − 3, where λ = unit·μ.
func mixed(size, unit float64) (k []*dense.Complex) {
	for i, pq := range [][2]complex128{{4, -3}, {0, 1}, {1, 0}} {
		c := dense.New[complex128](2, 2)
		copy(c.Col(0), pq[:1])
		copy(c.Col(1), pq[:])
		k = append(k, c.Scale(size/math.Pow(unit, float64(i))))
	}
	return k
}

func TestRootsWithASingularLeadingCoefficient(t *testing.T) {
	for _, size := range []float64{1e-150, 1, 1e150} {
		for _, unit := range []float64{1e-9, 1, 1e9} {
			k := mixed(size, unit)
			roots := Roots(t.Context(), k, Frequency(k, 100))
			for _, want := range []complex128{2i, -2i, 3} {
				if !slices.ContainsFunc(roots, func(z complex128) bool { return cmplx.Abs(z/complex(unit, 0)-want) < 1e-12 }) {
					t.Errorf("size %g, unit %g: %v lacks %v", size, unit, roots, want)
				}
			}
		}
	}
}

func TestFrequencyKeepsToItsLimit(t *testing.T) {
	if got := Frequency(mixed(1, 1e9), 10); got != 1024 {
		t.Errorf("the frequency is %g, want the limit of 1024", got)
	}
}
