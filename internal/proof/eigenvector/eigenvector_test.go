package eigenvector

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

func integers(rng *rand.Rand, rows, cols int) *dense.Complex {
	a := dense.New[complex128](rows, cols)
	for i := range a.Data {
		a.Data[i] = complex(float64(rng.IntN(7)-3), 0)
	}
	return a
}

// A = T⁻¹·J·T is exact in floating point, and the last row of T for each Jordan block of J is a left eigenvector.
func TestPlantedEigenvectors(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var simple, tight int
	for trial := range 400 {
		n := 1 + rng.IntN(7)
		a, rows := dense.New[complex128](n, n), dense.Identity[complex128](n)
		var ends []int
		for i := range n {
			if i > 0 && rng.IntN(4) == 0 {
				a.Set(i-1, i, 1)
				a.Set(i, i, a.At(i-1, i-1))
				ends[len(ends)-1] = i
			} else {
				a.Set(i, i, complex(float64(rng.IntN(9)-4)+math.Ldexp(float64(rng.IntN(2)), -rng.IntN(30)),
					float64(trial%2*rng.IntN(2))))
				ends = append(ends, i)
			}
		}
		jordan := a.Clone()
		for range 2 * n {
			if i, j := rng.IntN(n), rng.IntN(n); i != j { // a shear
				dense.Axpy(a.Col(j), 1, a.Col(i))
				a.RowRange(i, i+1).AddScaled(-1, a.RowRange(j, j+1))
				dense.Axpy(rows.Col(j), 1, rows.Col(i))
			}
		}
		b, d := integers(rng, n, 1+rng.IntN(3)), integers(rng, n, 1+rng.IntN(n))
		modes, err := Modes(t.Context(), a, b, d)
		if err != nil {
			t.Fatal(err)
		}
		for _, i := range ends {
			y, lambda, alone := rows.RowRange(i, i+1).H().Data, jordan.At(i, i), true
			for k := range n {
				alone = alone && (k == i || dense.Abs(jordan.At(k, k)-lambda) > 1e-3)
			}
			for _, k := range ends { // any vector of the eigenspace will do
				if k != i && jordan.At(k, k) == lambda {
					dense.Axpy(y, complex(rng.NormFloat64(), 0), rows.RowRange(k, k+1).H().Data)
				}
			}
			lower, ratio := math.NaN(), dense.Norm(b.MulVecH(y))/dense.Norm(d.MulVecH(y))
			for _, m := range modes {
				if dense.Abs(m.Lambda-lambda) <= m.Radius && !(lower < m.Lower) {
					lower = m.Lower
				}
			}
			if math.IsNaN(lower) || lower > ratio {
				t.Errorf("trial %d: the mode %v costs %v, and has the bound %v", trial, lambda, ratio, lower)
			}
			if alone && ratio < math.Inf(1) {
				if simple++; lower >= ratio*(1-1e-6) {
					tight++
				}
			}
		}
	}
	if simple < 400 || tight < simple*95/100 {
		t.Errorf("the bound is tight for %d of %d simple modes", tight, simple)
	}
}
