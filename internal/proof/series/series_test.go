package series

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof"
)

func near(got, want, tol float64) bool { return math.Abs(got-want) <= tol*want }

func TestResolve(t *testing.T) {
	r := &dense.Real{Rows: 2, Cols: 2, Stride: 2, Data: []float64{0.5, 1e20, 1e-21, 0.5}}
	s := []float64{1, 1e-20}
	if !resolve(t.Context(), r.Clone(), s) || !near(s[0], 10, 1e-13) || !near(s[1], 4e-20, 1e-13) {
		t.Errorf("got %v", s)
	}
	if r.Set(0, 1, 3e-21); resolve(t.Context(), r, s) {
		t.Error("a spectral radius above 1 passes")
	}
}

func TestTaylorHoldsTheFactor(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	draw := func() complex128 { return complex(rng.NormFloat64(), rng.NormFloat64()) }
	for trial := range 2000 {
		f := Factor{Scale: proof.Ball{Center: draw(), Radius: float64(trial%2) * rng.Float64()},
			Origin: draw(), Power: rng.IntN(3), Rate: 2 * rng.NormFloat64()}
		radius, order, at := rng.Float64(), rng.IntN(proof.MaxOrder), cmplx.Rect(1, 7*rng.Float64())
		var s Taylor
		s.Set(f, radius, proof.MaxOrder)
		delta := complex(radius, 0) * at
		miss := (f.Scale.Center + cmplx.Rect(0.99*f.Scale.Radius, 7*rng.Float64())) * cmplx.Exp(complex(f.Rate, 0)*delta)
		for range f.Power {
			miss *= f.Origin + delta
		}
		for k, power := 0, complex128(1); k <= order && k < len(s.Coef); k, power = k+1, power*at {
			miss -= s.Coef[k] * power
		}
		if allowed := s.Tail[order+1] + s.Noise; cmplx.Abs(miss) > allowed+8*dense.Eps*s.Tail[0] {
			t.Fatalf("%+v to order %d is off by %g, and allows %g", f, order, cmplx.Abs(miss), allowed)
		}
	}
}
