package mu

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// best returns the largest Sigma that the iteration reaches on a box.
func best(t *testing.T, f *Family, lo, hi []float64) (sigma float64) {
	var scaling Scaling
	for range 60 {
		test := f.Test(t.Context(), lo, hi, scaling, 1e-14)
		sigma, scaling = max(sigma, test.Sigma), test.Next
	}
	return sigma
}

func TestNoBoxWithALostRankPasses(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	draw := func(rows, cols int) *dense.Real {
		a := dense.New[float64](rows, cols)
		for i := range a.Data {
			a.Data[i] = random.NormFloat64()
		}
		return a
	}
	for trial := range 60 {
		n, count := 2+trial%3, 1+trial%5
		f := Family{Base: dense.Convert[complex128](dense.Mul(draw(n, n-1), draw(n-1, n+1)))}
		lo, hi := make([]float64, count), make([]float64, count)
		for j := range count {
			rank, s := 1+random.IntN(n), random.NormFloat64()
			m, phase := dense.Mul(draw(n, rank), draw(rank, n+1)), []complex128{1, 1i}[random.IntN(2)]
			f.Base.AddScaled(-phase*complex(s, 0), dense.Convert[complex128](m))
			f.Add(phase, m)
			// The rank is lost at a vertex, where the bound comes nearest to 1.
			lo[j], hi[j] = s, s+math.Pow(10, -float64(trial%7))
		}
		if sigma := best(t, &f, lo, hi); sigma > 1 {
			t.Errorf("trial %d: Sigma is %v", trial, sigma)
		}
	}
}

// [1 + s, 2 + t] vanishes at (−1, −2), and 1 + i + s never does, which only the G scaling can see.
func TestBoundIsSharpOnOneRow(t *testing.T) {
	row := Family{Base: &dense.Complex{Rows: 1, Cols: 2, Stride: 1, Data: []complex128{1, 2}}}
	row.AddEntry(0, 0, 1)
	row.AddEntry(0, 1, 1)
	if sigma := best(t, &row, []float64{-1.9, -1.9}, []float64{1.9, 1.9}); math.Abs(sigma-2/1.9) > 1e-3 {
		t.Errorf("Sigma is %v, want 2/1.9", sigma)
	}
	turned := Family{Base: &dense.Complex{Rows: 1, Cols: 1, Stride: 1, Data: []complex128{1 + 1i}}}
	turned.AddEntry(0, 0, 1)
	if sigma := best(t, &turned, []float64{-3}, []float64{3}); sigma <= 1 {
		t.Errorf("Sigma is %v, want more than 1", sigma)
	}
}
