package largescale

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/sparse"
	"github.com/ctrlradius/ctrlradius/optimize"
)

func TestCellBoundsHoldUnderADenseSVD(t *testing.T) {
	rng, useful := rand.New(rand.NewPCG(16, 2)), 0
	for trial := range 400 {
		n, m := 1+rng.IntN(8), 1+rng.IntN(2)
		var ofFixed, ofE []sparse.Entry
		fixed, e := dense.New[complex128](n+m, n), dense.New[complex128](n+m, n)
		add := func(list *[]sparse.Entry, a *dense.Complex, i, j int, v float64) {
			*list = append(*list, sparse.Entry{Row: int32(i), Col: int32(j), Value: complex(v, 0)})
			a.Col(j)[i] += complex(v, 0)
		}
		for k := range 4 * n {
			add(&ofFixed, fixed, rng.IntN(n+m), k%n, rng.NormFloat64())
		}
		for k := range 2 * n { // of very unlike sizes, and often singular
			add(&ofE, e, rng.IntN(n), k%n, math.Pow(10, -3*rng.Float64()))
		}
		p, err := newPlant(context.Background(), sparse.New(n+m, n, ofFixed), sparse.New(n, n, ofE))
		if err != nil {
			t.Fatal(err)
		}
		corner, size := complex(3*rng.NormFloat64(), 3*rng.NormFloat64()), math.Pow(10, 1-3*rng.Float64())
		cell := optimize.Rect{Min: corner, Max: corner + complex(size, size*rng.Float64())}
		corners := optimize.Cell{Rect: cell}.Corners()
		lower, _ := (&objective{plant: p}).boundHull(cell, corners[:], math.Inf(1))
		if lower > 0 {
			useful++
		}
		for range 20 {
			z := cell.Clamp(corner + complex(size*rng.Float64(), size*rng.Float64()))
			sigma, _ := dense.SingularValues(t.Context(), fixed.Clone().AddScaled(-dense.Conjugate(z), e))
			if f := sigma[n-1]; lower > f+1e-13 {
				t.Fatalf("trial %d: the bound is %v, but f(%v) = %v", trial, lower, z, f)
			}
		}
	}
	if useful < 200 {
		t.Errorf("only %d bounds are positive", useful)
	}
}
