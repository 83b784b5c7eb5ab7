package exact

import (
	"errors"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// entries returns a 2×width matrix with ones at the given places, counted row by row.
func entries(width int, places ...int) *dense.Complex {
	a := dense.New[complex128](2, width)
	for _, k := range places {
		a.Set(k/width, k%width, 1)
	}
	return a
}

// proportional reports whether p has the given degrees, and coefficients in the given ratios.
func proportional(p Polynomial, degrees []int, want ...float64) bool {
	if !slices.Equal(p.Degrees, degrees) {
		return false
	}
	last := len(want) - 1
	for k, c := range p.Coefficients {
		left, right := new(big.Rat).SetFloat64(want[last]), new(big.Rat).SetFloat64(want[k])
		if left.Mul(left, new(big.Rat).SetInt(c)).Cmp(right.Mul(right, new(big.Rat).SetInt(p.Coefficients[last]))) != 0 {
			return false
		}
	}
	return p.Coefficients[last].Sign() != 0
}

func TestLocusOfOneInput(t *testing.T) {
	// Two masses of 3 and 0.7 with a spring of 0.1 between them, and a force on the first.
	masses := []*dense.Complex{fromRows([]complex128{0.1, -0.1, 0, 0, 3, 0, 1}, []complex128{-0.1, 0.1, 0, 0, 0, 0.7, 0})}
	spring := entries(7, 0, 8).AddScaled(-1, entries(7, 1, 7))
	for name, test := range map[string]struct {
		family  Family
		degrees []int
		want    []float64
	}{
		"spring":      {Family{2, masses, []*dense.Complex{spring}, false}, []int{1}, []float64{0.1, 1}},
		"far mass":    {Family{2, masses, []*dense.Complex{entries(7, 12)}, false}, []int{1}, []float64{0.7, 1}},
		"driven mass": {Family{2, masses, []*dense.Complex{entries(7, 4)}, false}, []int{0}, []float64{1}},
		"spring and gain": {Family{2, masses, []*dense.Complex{spring, entries(7, 4), entries(7, 6)}, false},
			[]int{1, 0, 1}, []float64{0.1, 1, 0.1, 1}},
		"with an offset": {Family{2, append(masses, entries(7, 6)), []*dense.Complex{entries(7, 6).Scale(1e-300)}, true},
			[]int{1}, []float64{2, 1e-300}},
	} {
		got, err := FindLocus(t.Context(), test.family, 1e8)
		if err != nil || len(got.Rest) > 0 || !proportional(got.Surface, test.degrees, test.want...) {
			t.Errorf("%s: got %v, %v, want %v", name, got, err, test.want)
		}
	}
}

func TestLocusOfTwoInputs(t *testing.T) {
	// The first mode has the input (θ₀ − 2, θ₁ − 3), and the second has (0, 1).
	family := Family{Order: 1, Moving: []*dense.Complex{entries(6, 4), entries(6, 5)}}
	family.Fixed = append(family.Fixed, fromRows([]complex128{1, 0, 1, 0, -2, -3}, []complex128{0, 5, 0, 1, 0, 1}))
	got, err := FindLocus(t.Context(), family, 1e8)
	if err != nil || !proportional(got.Surface, []int{0, 0}, 1) || len(got.Rest) != 3 {
		t.Fatalf("got %v, %v", got, err)
	}
	for _, p := range got.Rest {
		for theta, critical := range map[[2]float64]bool{{2, 3}: true, {2, 4}: false, {1, 3}: false} {
			sum := new(big.Int)
			for k, c := range p.Coefficients {
				monomial := math.Pow(theta[0], float64(k%(p.Degrees[0]+1))) * math.Pow(theta[1], float64(k/(p.Degrees[0]+1)))
				sum.Add(sum, new(big.Int).Mul(c, big.NewInt(int64(monomial))))
			}
			if (sum.Sign() == 0) != critical {
				t.Errorf("%v is %v at %v", p, sum, theta)
			}
		}
	}
	if _, err := FindLocus(t.Context(), family, 1e3); !errors.Is(err, ErrNoLocus) {
		t.Errorf("with too little work: %v", err)
	}
}

func TestImmunity(t *testing.T) {
	chain := []*dense.Complex{fromRows([]complex128{0, -1, 1, 0, 0}, []complex128{0, 0, 0, 1, 1})}
	// The input of the first mode is (θ, 1 + θ), which is never zero, though no entry is fixed.
	shared := []*dense.Complex{fromRows([]complex128{1, 0, 1, 0, 0, 1}, []complex128{0, 5, 0, 1, 1, 0})}
	for name, test := range map[string]struct {
		family Family
		want   bool
	}{
		"feedback":        {Family{1, chain, []*dense.Complex{entries(5, 5), entries(5, 6), entries(5, 8)}, false}, true},
		"link":            {Family{1, chain, []*dense.Complex{entries(5, 1)}, false}, false},
		"inertia":         {Family{1, chain, []*dense.Complex{entries(5, 2)}, false}, false},
		"inertia, finite": {Family{1, chain, []*dense.Complex{entries(5, 2)}, true}, true},
		"two inputs":      {Family{1, shared, []*dense.Complex{entries(6, 4, 5)}, false}, true},
		"one of them":     {Family{1, shared, []*dense.Complex{entries(6, 5)}, false}, false},
	} {
		if got, err := Immune(t.Context(), test.family); got != test.want || err != nil {
			t.Errorf("%s: got %t, %v", name, got, err)
		}
	}
}
