package cone_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
)

func gap(t *testing.T, c1, c2 cone.Cone) (lower, upper float64) {
	t.Helper()
	lower, upper, err := cone.Gap(c1, c2)
	if err != nil || !(0 <= lower && lower <= upper && upper <= 1) {
		t.Fatalf("gap in [%v, %v], error %v", lower, upper, err)
	}
	return lower, upper
}

// sampledGap returns the largest distance to c2 among random unit vectors of c1.
func sampledGap(rng *rand.Rand, c1, c2 cone.Cone) float64 {
	largest := 0.0
	for range 100 {
		x := must(c1.Project(gaussian(rng, c1.Dim())))
		if size := floats.Norm(x, 2); size > 1e-3 {
			largest = max(largest, must(cone.Distance(c2, x))/size)
		}
	}
	return largest
}

func TestGapOfTheDualsIsTheSame(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for trial := range 480 {
		m := 1 + rng.IntN(4)
		c1, c2 := randomCone(rng, m, trial), randomCone(rng, m, trial/4)
		lower, upper := gap(t, c1, c2)
		dual, _ := gap(t, c2.Dual(), c1.Dual())
		if upper-lower > 1e-9 || math.Abs(lower-dual) > 1e-9 {
			t.Fatalf("trial %d: gap in [%v, %v], but %v for the duals", trial, lower, upper, dual)
		}
		if sampled := sampledGap(rng, c1, c2); sampled > upper+1e-11 {
			t.Fatalf("trial %d: a point is %v away, beyond the gap %v", trial, sampled, upper)
		}
	}
}

func TestGapSearchBracketsTheExactGap(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for trial := range 48 {
		m := 2 + trial/32
		c1, c2 := randomCone(rng, m, trial), randomCone(rng, m, trial/4)
		want, _ := gap(t, c1, c2)
		lower, upper := gap(t, opaque{c1}, opaque{c2})
		width := 1e-9
		if want == 0 { // every ray is then a worst one, and no cell is clear by a margin
			width = 2e-3
		}
		if lower > want+1e-12 || upper < want-1e-12 || upper-lower > width {
			t.Errorf("trial %d: gap in [%v, %v], want %v", trial, lower, upper, want)
		}
	}
}

func TestKnownGaps(t *testing.T) {
	round := func(angle float64, axis ...float64) cone.Cone { return must(cone.Circular(axis, angle)) }
	generated := func(m int, data ...float64) cone.Cone {
		return must(cone.FromGenerators(mat.NewDense(len(data)/m, m, data)))
	}
	many := must(cone.FromGenerators(bundle(rand.New(rand.NewPCG(9, 9)), 7, 200, 1)))
	space := generated(2, 1, 0, 0, 1, -1, -1)
	for name, test := range map[string]struct {
		c1, c2 cone.Cone
		want   float64
	}{
		"nested":                     {round(0.2, 0, 0, 1), round(0.5, 0, 0, 1), 0},
		"wider":                      {round(0.5, 0, 0, 1), round(0.2, 0, 0, 1), math.Sin(0.3)},
		"tilted":                     {round(0.3, 0, 1, 1), round(0.4, 0, 0, 1), math.Sin(math.Pi/4 - 0.1)},
		"large orthant":              {cone.Orthant(40), cone.Orthant(40), 0},
		"few faces, many dimensions": {many, many, 0},
		"whole space":                {space, cone.Orthant(2), 1},
		"origin":                     {space.Dual(), cone.Orthant(2), 0},
		"into the whole space":       {cone.Orthant(2), space, 0},
		"between generators": {
			generated(3, 1, 1, 1, -1, 1, 1), generated(3, 1, 0, 0, -1, 0, 0, 0, 1, 0), math.Sqrt(0.5),
		},
	} {
		if lower, upper := gap(t, test.c1, test.c2); max(math.Abs(lower-test.want), math.Abs(upper-test.want)) > 1e-14 {
			t.Errorf("%s: gap in [%v, %v], want %v", name, lower, upper, test.want)
		}
	}
}

func FuzzGap(f *testing.F) {
	f.Add(uint64(1), uint8(2), uint8(6))
	f.Add(uint64(2), uint8(3), uint8(13))
	f.Fuzz(func(t *testing.T, seed uint64, size, kinds uint8) {
		rng, m := rand.New(rand.NewPCG(seed, 0)), 1+int(size%4)
		c1, c2 := randomCone(rng, m, int(kinds)), randomCone(rng, m, int(kinds/4))
		if _, upper := gap(t, c1, c2); sampledGap(rng, c1, c2) > upper+1e-9 {
			t.Fatalf("a point lies beyond the gap %v", upper)
		}
	})
}

func BenchmarkGap(b *testing.B) {
	rng := rand.New(rand.NewPCG(8, 8))
	c1, c2 := must(cone.FromGenerators(bundle(rng, 5, 5, 1))), cone.Orthant(5)
	for b.Loop() {
		if _, _, err := cone.Gap(c1, c2); err != nil {
			b.Fatal(err)
		}
	}
}
