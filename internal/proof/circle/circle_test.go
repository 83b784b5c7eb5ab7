package circle

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

func random[T dense.Scalar](rng *rand.Rand, rows, cols int) *dense.Matrix[T] {
	a := dense.New[complex128](rows, cols)
	for i := range a.Data {
		a.Data[i] = complex(rng.NormFloat64(), rng.NormFloat64()) / complex(float64(2*rows), 0)
	}
	return dense.Convert[T](a)
}

func sigmaMin[T dense.Scalar](t *testing.T, a, b *dense.Matrix[T], z complex128) float64 {
	w := dense.Convert[complex128](dense.Beside(a, b))
	w.ColRange(0, a.Rows).AddDiagonal(-z)
	sigma, err := dense.SingularValues(t.Context(), w)
	if err != nil {
		t.Fatal(err)
	}
	return sigma[a.Rows-1]
}

func decidesBothWays[T dense.Scalar](t *testing.T) {
	rng := rand.New(rand.NewPCG(22, 1))
	for trial := range 25 {
		n := 1 + rng.IntN(5)
		a, b, r := random[T](rng, n, n), random[T](rng, n, 1+rng.IntN(2)), rng.Float64()
		least, angle := math.Inf(1), 0.0
		for step, half := math.Pi/50, 50; step > 1e-6; step, half = step/4, 4 {
			for middle, k := angle, -half; k <= half; k++ {
				if f := sigmaMin(t, a, b, cmplx.Rect(r, middle+float64(k)*step)); f < least {
					least, angle = f, middle+float64(k)*step
				}
			}
		}
		if test := newTest(a, b); test.exceeds(r, least*least) || !test.exceeds(r, least*least*(1-1e-6)) {
			t.Errorf("trial %d: the least value on the circle is %v", trial, least)
		}
	}
}

func TestACircleIsDecidedBothWays(t *testing.T) {
	decidesBothWays[float64](t)
	decidesBothWays[complex128](t)
}

// A chain of n integrators has the radius sin(π/(n + 1)), on the circle of radius cos(π/(n + 1)).
func TestARingCoversAChainAndStopsBeforeALowerPoint(t *testing.T) {
	const n = 5
	a, b := dense.New[complex128](n+1, n+1), dense.New[complex128](n+1, 2)
	a.Slice(0, n-1, 1, n).AddDiagonal(1)
	a.Set(n, n, 2) // a mode of its own, as hard to lose as its input is strong
	b.Set(n-1, 0, 1)
	value, r := math.Sincos(math.Pi / (n + 1))
	for _, input := range []float64{1, 0.4} {
		b.Set(n, 1, complex(input, 0))
		level := value * (1 - 1e-6)
		ring := Grow[float64](t.Context(), a, b, 0, complex(0, r), value, level, 5)
		if !ring.Clears(-1-1i, 1+1i, level) || ring.Clears(-1-1i, 1+1i, value) ||
			ring.Clears(1.7001, 1.7001, level) != (input > value) {
			t.Errorf("input %v: got %+v", input, ring)
		}
	}
}
