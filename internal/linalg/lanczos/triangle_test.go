package lanczos

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

func TestLeastOfATriangle(t *testing.T) {
	t.Run("real", testLeast[float64])
	t.Run("complex", testLeast[complex128])
}

func testLeast[T dense.Scalar](t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 1))
	var triangle Triangle[T]
	for n := 1; n < 20; n++ {
		for _, pivot := range []float64{-1, 1e-60} { // the second is out of range
			r, left := dense.New[T](n, n), make([]T, n)
			for j := range n {
				for i := range j {
					r.Set(i, j, kernel.Narrow[T](complex(rng.NormFloat64(), rng.NormFloat64())))
				}
				r.Set(j, j, dense.FromReal[T](2+rng.Float64()))
			}
			r.Set(n/2, n/2, dense.FromReal[T](pivot))
			triangle.R.Resize(n)
			for j := range n {
				triangle.R.InvDiag[j] = 1 / dense.Re(r.At(j, j))
				dense.Axpy(dense.Zeros(triangle.R.U.Col(j), j), 1/r.At(j, j), r.Col(j)[:j])
			}
			sigma, _ := dense.SingularValues(t.Context(), r)
			want, got := sigma[n-1], triangle.Least(left)
			attained := dense.Norm(r.MulVecH(left)) / dense.Norm(left)
			lo, hi := triangle.Bounds(want / 2)
			if !(math.Abs(got-want) < 1e-13 && math.Abs(attained-want) < 1e-13 && lo < want+1e-13 && want < hi+1e-13) {
				t.Errorf("n = %d: σ = %g in [%g, %g] and the vector gives %g, want %g", n, got, lo, hi, attained, want)
			}
		}
	}
}
