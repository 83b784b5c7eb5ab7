package basin

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

func random(rng *rand.Rand, rows, cols int) *dense.Complex {
	a := dense.New[complex128](rows, cols)
	for i := range a.Data {
		a.Data[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	return a
}

// sigmaMin is by gonum's SVD of the real form.
func sigmaMin(a *dense.Complex) float64 {
	form := mat.NewDense(2*a.Rows, 2*a.Cols, nil)
	form.Apply(func(i, j int, _ float64) float64 {
		return real(a.At(i/2, j/2) * []complex128{1, 1i, -1i, 1}[i%2*2+j%2])
	}, form)
	var svd mat.SVD
	svd.Factorize(form, mat.SVDNone)
	return svd.Values(nil)[2*a.Rows-1]
}

func TestBoundIsTrueAndOfSecondOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 150 {
		n := 1 + rng.IntN(5)
		w0, w1 := random(rng, n, n+1), random(rng, n, n+1)
		b, sag := New(t.Context(), 5, w0, w1, 1e-13), float64(trial%2)
		for _, reach := range []float64{1e-4, 1e-2, 0.1, 0.5} {
			var triangle []complex128
			for range 3 {
				triangle = append(triangle, 5+cmplx.Rect(reach, 7*rng.Float64()))
			}
			least := math.Inf(1)
			for i := range 16 {
				u, v := complex(float64(i%4)/3, 0), complex(float64(i/4)/3, 0)
				delta := u*triangle[0] + (1-u)*(v*triangle[1]+(1-v)*triangle[2]) - 5
				least = min(least, sigmaMin(w0.Clone().AddScaled(delta, w1))-sag*dense.Abs2(delta))
			}
			bound := b.Bound(triangle, sag)
			if bound > max(least, 0)+1e-12 || reach == 1e-4 && b.sigma2 > 0 && bound < min(least, sigmaMin(w0))-1e3*reach*reach {
				t.Errorf("trial %d: the bound within %g is %v, and the least value %v", trial, reach, bound, least)
			}
		}
	}
}

func TestLeastQuadratic(t *testing.T) {
	square := []complex128{0, 2, 2 + 2i, 2i}
	for _, test := range []struct {
		slope           complex128
		curvature, want float64
		polygon         []complex128
	}{
		{-1 + 1i, 1, -2, square},             // inside
		{-1 - 1i, 1, -1, square},             // on a side
		{1, 1, 0, square},                    // at a corner
		{0, -1, -8, square},                  // concave
		{-1, 0, -4, square},                  // linear
		{-1, 1, 3, []complex128{3}},          // a point
		{-1, 1, 0, []complex128{1i, 2 + 1i}}, // a segment
	} {
		if got := leastQuadratic(test.slope, test.curvature, test.polygon); got != test.want {
			t.Errorf("%+v: got %v", test, got)
		}
	}
}

// Where σ₁ is double, the first start has nothing left in its space once y is taken out, and would miss σ₂ = σ₁.
func TestADoubleSingularValueIsSeen(t *testing.T) {
	w0 := dense.New[complex128](3, 5)
	for _, e := range [][3]float64{{1, 2, 1.66}, {2, 1, -1.1}, {0, 3, 1.66}, {2, 4, 2.84}} {
		w0.Set(int(e[0]), int(e[1]), complex(e[2], 0))
	}
	w1 := dense.New[complex128](3, 5)
	w1.ColRange(0, 3).AddDiagonal(-1)
	b := New(t.Context(), 0, w0, w1, 1e-15)
	if bound, f := b.Bound([]complex128{0.71i}, 0),
		sigmaMin(w0.Clone().AddScaled(0.71i, w1)); bound > f || b.sigma2 > b.sigma1*(1+1e-12) {
		t.Errorf("the bound is %v for %v, and σ₂ is put at %v for %v", bound, f, b.sigma2, b.sigma1)
	}
}
