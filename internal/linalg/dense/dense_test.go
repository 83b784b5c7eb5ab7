package dense

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
)

func random(rng *rand.Rand, rows, cols int) *Complex {
	a := New[complex128](rows, cols)
	for i := range a.Data {
		a.Data[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	return a
}

func near(t *testing.T, what string, got, want *Complex) {
	t.Helper()
	if miss := got.Clone().AddScaled(-1, want).Norm(); !(miss <= 1e-12*want.Norm()) {
		t.Errorf("%s, %d×%d: off by %g", what, got.Rows, got.Cols, miss)
	}
}

func TestMulAgainstTheDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	a, b := random(rng, 9, 40).Slice(1, 8, 2, 39), random(rng, 37, 3)
	want := New[complex128](7, 3)
	for i := range 7 {
		for j := range 3 {
			for k := range 37 {
				want.Set(i, j, want.At(i, j)+a.At(i, k)*b.At(k, j))
			}
		}
	}
	near(t, "product", Mul(a, b), want)
}

func TestFactorisations(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, scale := range []float64{1, 1e-200, 1e200} {
		for rows := range 7 {
			for cols := range 7 {
				a := random(rng, rows, cols).Scale(scale)
				svd := NewSVD(a)
				near(t, "VᴴV", Mul(svd.V.H(), svd.V), Identity[complex128](cols))
				near(t, "A·A⁺·A", Mul(a, Mul(svd.Inverse(svd.Rank(1e-9*scale)), a)), a)
				if cols > rows {
					continue
				}
				var f QR[complex128]
				f.Factor(a.Clone(), 0)
				q := f.Q(new(Complex), rows)
				near(t, "QᴴQ", Mul(q.H(), q), Identity[complex128](rows))
				inverse := Mul(q.ColRange(0, cols).H(), a)
				for j := range cols {
					f.R.Solve(inverse.Col(j))
				}
				near(t, "R⁻¹QᴴA", inverse, Identity[complex128](cols))
			}
		}
	}
}

func TestEigenvaluesOfADisguisedTriangle(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 3))
	for n := 1; n < 12; n++ {
		triangle := random(rng, n, n)
		for j := range n {
			clear(triangle.Col(j)[j+1:])
		}
		q := NewSVD(random(rng, n, n)).V
		values, err := Eigenvalues(Mul(q, Mul(triangle, q.H())))
		if err != nil {
			t.Fatal(err)
		}
		for j := range n {
			miss := math.Inf(1)
			for _, v := range values {
				miss = min(miss, cmplx.Abs(v-triangle.At(j, j)))
			}
			if miss > 1e-9 {
				t.Errorf("n = %d: eigenvalue %v missed by %g", n, triangle.At(j, j), miss)
			}
		}
	}
}

func TestBalanceDoesNotDriftOnSparseMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 7))
	for range 5000 {
		n := 2 + rng.IntN(10)
		a := New[complex128](n, n)
		for range 2 * n {
			a.Data[rng.IntN(n*n)] = complex(float64(rng.IntN(5)), 0)
		}
		if units := Balance([]*Complex{a}); slices.Max(units) > 1e4 || slices.Min(units) < 1e-4 {
			t.Fatalf("got %v for %v", units, a.Data)
		}
	}
}
