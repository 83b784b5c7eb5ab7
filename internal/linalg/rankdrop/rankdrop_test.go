package rankdrop

import (
	"math"
	"math/cmplx"
	"testing"
)

// power probes the 1×1 matrix (z − i)ᵏ.
func power(k complex128) Probe {
	return func(z complex128) (float64, complex128) { return cmplx.Abs(cmplx.Pow(z-1i, k)), -(z - 1i) / k }
}

func TestFindReachesZerosOfAnyMultiplicity(t *testing.T) {
	for k := 1.0; k <= 8; k++ {
		z, residual := Find(t.Context(), 0.5+1i, 1, 1e-15, power(complex(k, 0)))
		if residual > 1e-15 || cmplx.Abs(z-1i) > math.Pow(1e-15, 1/k) {
			t.Errorf("multiplicity %v: got %v with the residual %g", k, z, residual)
		}
	}
}

func TestFindStaysWhereNoZeroIsInReach(t *testing.T) {
	for name, probe := range map[string]Probe{
		"far":      power(1),
		"no slope": func(complex128) (float64, complex128) { return 1, cmplx.NaN() },
		"flat":     func(complex128) (float64, complex128) { return 1, 0.1 },
	} {
		if z, _ := Find(t.Context(), 3, 1, 0, probe); z != 3 {
			t.Errorf("%s: moved to %v", name, z)
		}
	}
}
