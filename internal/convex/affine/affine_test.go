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
		for trial := range 300 {
			n := 2 + rng.IntN(20)
			a := dense.New[complex128](n, 2+rng.IntN(min(n-1, 4)))
			for i := range a.Data { // real and sparse data make ties
				a.Data[i] = complex(rng.NormFloat64(), float64(trial%2)*rng.NormFloat64())
				if trial%3 == 0 && i%(n+1) != 0 {
					a.Data[i] = complex(math.Round(real(a.Data[i])/2), 0)
				}
			}
			g, z := a.Col(0), dense.NewSVD(a.ColRange(1, a.Cols)).U
			s := Nearest(p, g, z, 0)
			dense.Axpy(s.Dual, -1, z.MulVec(z.MulVecH(s.Dual)))
			if gap := 1 - cmplx.Abs(dense.Dot(s.Dual, g))/p.Dual().Norm(s.Dual)/s.Norm; !(math.Abs(gap) < 1e-9) {
				t.Errorf("p = %v, trial %d, %d×%d: gap %g", p, trial, n, z.Cols, gap)
			}
		}
	}
}
