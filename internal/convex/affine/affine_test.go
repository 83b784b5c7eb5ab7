package affine

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/norm"
)

// Any y orthogonal to Z proves that the least norm is at least |yᴴg|/‖y‖*, so a small gap shows both to be optimal.
func TestDualityGapCloses(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 1))
	for _, p := range []norm.P{1, 1.5, 3, norm.P(math.Inf(1))} {
		for trial := range 150 {
			n := 2 + rng.IntN(20)
			a := dense.New[complex128](n, 2+rng.IntN(min(n-1, 4)))
			for i := range a.Data { // real and sparse data make ties
				a.Data[i] = complex(rng.NormFloat64(), float64(trial%2)*rng.NormFloat64())
				if trial%3 == 0 && i%(n+1) != 0 {
					a.Data[i] = complex(math.Round(real(a.Data[i])/2), 0)
				}
			}
			g, z := a.Col(0), basis(t, a.ColRange(1, a.Cols))
			for _, normal := range []bool{false, true} {
				if gap := dualityGap(t, p, g, Subspace{z, normal}); !(math.Abs(gap) < 1e-9 || normal && math.Abs(gap) < 1e-7) {
					t.Errorf("p = %v, trial %d, %d×%d, normal %v: gap %g", p, trial, n, z.Cols, normal, gap)
				}
			}
		}
	}
}

func TestLongVectors(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 2))
	for trial := range 12 {
		a := dense.New[complex128](2000, 3+trial%2)
		for i := range a.Data {
			a.Data[i] = complex(rng.NormFloat64(), float64(trial%3)*rng.NormFloat64())
			if trial%4 < 2 {
				a.Data[i] = complex(math.Round(real(a.Data[i])), 0)
			}
		}
		g, z := a.Col(0), basis(t, a.ColRange(1, a.Cols))
		sum, most := dualityGap(t, 1, g, Subspace{z, true}), dualityGap(t, norm.P(math.Inf(1)), g, Subspace{z, false})
		if !(math.Abs(sum) < 1e-7 && math.Abs(most) < 1e-9) {
			t.Errorf("trial %d: gaps %g and %g", trial, sum, most)
		}
	}
}

func dualityGap(t *testing.T, p norm.P, g []complex128, z Subspace) float64 {
	s := Nearest(t.Context(), p, g, z, 0)
	moved, dual := dense.Column(s.X).Clone().AddScaled(-1, dense.Column(g)).Data, dense.Column(s.Dual).Clone()
	z.Reject(moved)
	z.Reject(dual.Data)
	if dense.Norm(moved) > 1e-13*dense.Norm(g) || dual.AddScaled(-1, dense.Column(s.Dual)).Norm() > 1e-13*dense.Norm(s.Dual) {
		t.Errorf("p = %v: X is off the set, or Dual is not orthogonal to it", p)
	}
	if s.Norm < 1e-14*dense.Norm(g) {
		return 0
	}
	return 1 - cmplx.Abs(dense.Dot(s.Dual, g))/p.Dual().Norm(s.Dual)/s.Norm
}

func basis(t *testing.T, a *dense.Complex) *dense.Complex {
	svd, err := dense.ThinSVD(t.Context(), a)
	if err != nil {
		t.Fatal(err)
	}
	return svd.U
}
