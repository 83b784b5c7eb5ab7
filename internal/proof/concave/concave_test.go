package concave

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// For one state f² = |λ − a|² + b², and the concavity bound on a rectangle is exact.
func TestBoundsOnAParaboloid(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 3))
	for range 2000 {
		a, b := complex(3*rng.NormFloat64(), 3*rng.NormFloat64()), rng.Float64()
		f := func(z complex128) float64 { return math.Hypot(cmplx.Abs(z-a), b) }
		w, h := 3*rng.Float64(), float64(rng.IntN(4))*rng.Float64()
		want := f(complex(min(max(real(a), 0), w), min(max(imag(a), 0), h)))
		if got := Rectangle([4]float64{f(0), f(complex(w, 0)), f(complex(w, h)), f(complex(0, h))}, w, h); got > want ||
			got < want-1e-7 {
			t.Fatalf("rectangle: got %v, want %v", got, want)
		}
		turn := cmplx.Rect(1, 7*rng.Float64())
		corners := []complex128{0, complex(w, 0), complex(w, h), complex(0, h)}
		values := make([]float64, len(corners))
		for i, z := range corners {
			values[i], corners[i] = f(z), z*turn
		}
		if got := Polygon(corners, values); got > want || got < want-1e-7 {
			t.Fatalf("polygon: got %v, want %v", got, want)
		}
	}
}
