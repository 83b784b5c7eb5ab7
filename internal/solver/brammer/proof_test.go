package brammer

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/convex"
)

func gaussian(rng *rand.Rand, rows, cols int, size float64) *mat.Dense {
	data := make([]float64, rows*cols)
	for i := range data {
		data[i] = size * rng.NormFloat64()
	}
	return mat.NewDense(rows, cols, data)
}

// randomSlice returns a slice with its best point, for a cone and a level that vary with the trial.
func randomSlice(t *testing.T, rng *rand.Rand, trial int) *slice {
	n, m := 2+rng.IntN(4), 2+rng.IntN(3)
	rows := convex.Columns(gaussian(rng, m, m+1, 0.4), 0, m+1)
	for _, row := range rows {
		row[0]++
		convex.Normalize(row)
	}
	dual := []convex.Cone{convex.Orthant{M: m}, convex.Polyhedral{Rows: rows}, convex.Polyhedral{Rows: rows[:1]}}[trial%3]
	region := convex.NewRegion(dual, []float64{0, 0.1, 0.3, 0.6}[trial%4])
	p, err := NewPlant(t.Context(), gaussian(rng, n, n, 0.1), gaussian(rng, n, m, math.Pow(10, -rng.Float64())), region, math.MaxInt)
	if err != nil {
		t.Fatal(err)
	}
	s, err := p.newSlice(0.1 * rng.NormFloat64())
	if err != nil {
		t.Fatal(err)
	}
	s.explore()
	return s
}

func TestSecularEquationMatchesTheSVD(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 200 {
		s := randomSlice(t, rng, trial)
		if want, err := s.plant.triple(s.best); err != nil || math.Abs(s.best.value-want.value) > 1e-14 {
			t.Fatalf("trial %d: F = %v, want %v", trial, s.best.value, want.value)
		}
	}
}

// The descents nearly always find the minimum, so a proof of too much would go unseen in a radius.
func TestProofsHoldOnlyBelowTheMinimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var tried int
	var proved [2]int
	for trial := range 300 {
		s := randomSlice(t, rng, trial)
		if s.best.value*0.99 <= s.values[len(s.values)-1] {
			continue
		}
		tried++
		for i, method := range []func(*hazard) bool{(*hazard).separate, (*hazard).subdivide} {
			proves := func(share float64) bool {
				h, ok := s.hazard(share * s.best.value)
				if !ok {
					return false
				}
				splits := 0
				h.exceeded = func() bool { splits++; return splits > 200 }
				return method(h)
			}
			if proves(1+1e-6) || proves(1.05) {
				t.Errorf("trial %d: method %d proves more than the value at a point", trial, i)
			}
			if proves(0.99) {
				proved[i]++
			}
		}
	}
	if tried < 100 || min(proved[0], proved[1]) < tried*3/4 {
		t.Errorf("the methods prove %v of %d true bounds", proved, tried)
	}
}
