package system_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/system"
)

func TestToeplitzLayout(t *testing.T) {
	got, err := system.Descriptor{
		E: mat.NewDense(2, 2, []float64{1, 2, 3, 4}),
		A: mat.NewDense(2, 2, []float64{5, 6, 7, 8}),
		B: mat.NewVecDense(2, []float64{9, 10}),
	}.Toeplitz()
	want := mat.NewDense(4, 4, []float64{
		-5, -6, 9, 0,
		-7, -8, 10, 0,
		1, 2, 0, 9,
		3, 4, 0, 10,
	})
	if err != nil || !mat.Equal(got.(mat.Matrix), want) {
		t.Errorf("got %v, %v", got, err)
	}
}

// smallIntegers makes exact rank loss common and its detection easy.
func smallIntegers(random *rand.Rand, rows, cols int) *mat.Dense {
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(int, int, float64) float64 { return float64(random.IntN(2) * (random.IntN(5) - 2)) }, a)
	return a
}

func toeplitzHasFullRank(t *testing.T, s system.Descriptor) bool {
	toeplitz, err := s.Toeplitz()
	if err != nil {
		t.Fatal(err)
	}
	var svd mat.SVD
	svd.Factorize(toeplitz.(mat.Matrix), mat.SVDNone)
	rows, _ := toeplitz.Dims()
	return svd.Rank(1e-12) == rows
}

func TestControllableAgreesWithToeplitzRank(t *testing.T) {
	random, count := rand.New(rand.NewPCG(1, 1)), map[bool]int{}
	for range 1000 {
		n, m, k := 1+random.IntN(3), 1+random.IntN(2), 1+random.IntN(2)
		s := system.HigherOrder{B: smallIntegers(random, n, m)}
		rescaled := system.HigherOrder{B: s.B}
		force, time := math.Pow(10, 200*random.Float64()-100), math.Pow(10, 40*random.Float64()-20)
		for i := range k + 1 {
			coefficient, scaled := smallIntegers(random, n, n), &mat.Dense{}
			scaled.Scale(force*math.Pow(time, float64(i)), coefficient)
			s.K, rescaled.K = append(s.K, coefficient), append(rescaled.K, scaled)
		}
		companion, err := s.Companion()
		if err != nil {
			t.Fatal(err)
		}
		want := toeplitzHasFullRank(t, companion)
		count[want]++
		for i, form := range []interface{ Controllable(float64) (bool, error) }{companion, s, rescaled} {
			if got, err := form.Controllable(0); got != want || err != nil {
				t.Fatalf("form %d of %v: got %v, %v, want %v", i, fmt.Sprint(companion.E, companion.A, companion.B), got, err, want)
			}
		}
	}
	if count[true] < 100 || count[false] < 100 {
		t.Errorf("the sample is one-sided: %v", count)
	}
}

func TestControllableWithComplexData(t *testing.T) {
	// The left eigenvectors of A are (1, ±i).
	s := system.Descriptor{E: mat.NewCDense(2, 2, []complex128{1i, 0, 0, 1i}), A: mat.NewDense(2, 2, []float64{0, 1, -1, 0})}
	for second, want := range map[complex128]bool{1i: false, -1i: false, 2i: true} {
		s.B = mat.NewCDense(2, 1, []complex128{1, second})
		if got, err := s.Controllable(0); got != want || err != nil {
			t.Errorf("B = (1, %v): got %v, %v, want %v", second, got, err, want)
		}
	}
}

func TestControllableAndToeplitzRefuseBadInput(t *testing.T) {
	square := mat.NewDiagDense(100, nil)
	large := system.Descriptor{E: square, A: square, B: square}
	if _, err := large.Toeplitz(); !errors.Is(err, system.ErrTooLarge) {
		t.Errorf("a large Toeplitz matrix: %v", err)
	}
	if _, err := large.Controllable(math.NaN()); !errors.Is(err, system.ErrValue) {
		t.Errorf("a NaN tolerance: %v", err)
	}
	if _, err := (system.Descriptor{}).Toeplitz(); !errors.Is(err, system.ErrNil) {
		t.Errorf("no matrices: %v", err)
	}
	if _, err := (system.HigherOrder{}).Controllable(0); !errors.Is(err, system.ErrShape) {
		t.Errorf("no coefficients: %v", err)
	}
}

func FuzzControllable(f *testing.F) {
	f.Add(1.0, 0.0, 2.0, 1.0, 0.0)
	f.Add(1e300, 5e-324, -1e-300, 0.0, 0.5)
	f.Fuzz(func(t *testing.T, a, b, c, d, tol float64) {
		// Neither the input nor the first state reaches the second.
		block := func(p, q, r float64) *mat.Dense { return mat.NewDense(2, 2, []float64{p, q, 0, r}) }
		s := system.HigherOrder{K: []system.Matrix{block(a, b, c), block(b, c, d)}, B: mat.NewVecDense(2, []float64{d, 0})}
		if got, err := s.Controllable(tol); got {
			t.Errorf("%v is called controllable (error %v)", s, err)
		}
		descriptor := system.Descriptor{E: s.K[1], A: s.K[0], B: s.B}
		if _, err := descriptor.Toeplitz(); (err == nil) != (descriptor.Validate() == nil) {
			t.Errorf("Toeplitz and Validate disagree on %v: %v", s, err)
		}
	})
}
