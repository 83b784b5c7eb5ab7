package system_test

import (
	"errors"
	"fmt"
	"log"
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
				t.Fatalf("form %d of %v: got %v, %v, want %v", i, fmt.Sprint(companion.E, companion.A, companion.B),
					got, err, want)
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

func ExampleDescriptor_Controllability() {
	// A capacitor, and a node without one, whose voltage an algebraic equation sets.
	circuit := system.Descriptor{
		E: mat.NewDiagDense(2, []float64{1e-9, 0}),
		A: mat.NewDense(2, 2, []float64{-1e-3, 1e-3, 1e-3, -2e-3}),
		B: mat.NewVecDense(2, []float64{1, 0}),
	}
	c, err := circuit.Controllability(0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%+v\n", c)
	// Output:
	// {Lost:[] Impulse:true Complete:false}
}

// unimodular returns a sparse matrix of whole numbers with determinant ±1.
func unimodular(random *rand.Rand, n int) *mat.Dense {
	u := identity(n)
	for range random.IntN(2 * n) {
		i, j, s := random.IntN(n), random.IntN(n), float64(2*random.IntN(2)-1)
		u = product(u, tabulate(n, n, func(k, l int) float64 { return when(k == l, 1) + when(i != j && k == i && l == j, s) }))
	}
	u.PermuteRows(random.Perm(n), false)
	return u
}

// plantedDescriptor returns a system in Weierstrass form, with its answers.
func plantedDescriptor(random *rand.Rand) (e, a, b *mat.Dense, want system.Controllability) {
	reached, lost, infinite := random.IntN(4), random.IntN(3), random.IntN(4)
	n := max(reached+lost+infinite, 1)
	e, a, b = identity(n), identity(n), smallIntegers(random, n, 1+random.IntN(2))
	finite := reached + lost
	nullOfE := mat.NewDense(n, n, nil)
	for i := range n {
		switch {
		case i < reached:
			// A chain from the first input, which the lost modes disturb.
			a.Set(i, i, float64(random.IntN(5)-2))
			if b.Set(i, 0, when(i == 0, 1)); i > 0 {
				a.Set(i, i-1, 1)
			}
			a.Set(i, finite-1, a.At(i, finite-1)+float64(random.IntN(2)))
		case i < finite:
			a.Set(i, i, float64(random.IntN(5)-2))
			clear(b.RawRowView(i))
			want.Lost = append(want.Lost, complex(a.At(i, i), 0))
		default:
			if e.Set(i, i, 0); i > finite && random.IntN(2) == 0 {
				e.Set(i-1, i, 1)
			} else {
				nullOfE.Set(i, i, 1)
			}
		}
	}
	want.Impulse, want.Complete = exactRank(e, nullOfE, b) == n, lost == 0 && exactRank(e, b) == n
	return e, a, b, want
}

func TestControllabilityOfPlantedSystems(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 1))
	for range 300 * *rounds {
		e, a, b, want := plantedDescriptor(random)
		n, m := b.Dims()
		left, right, feedback := unimodular(random, n), unimodular(random, n), product(b, smallIntegers(random, m, n))
		if !want.Complete || random.IntN(2) == 0 { // feedback changes no answer, and may make the pencil singular
			a.Add(a, feedback)
		}
		equations, _ := randomUnits(random, n, 10)
		states, _ := randomUnits(random, n, 10)
		for name, sides := range map[string][2]*mat.Dense{
			"as it is": {left, right}, "in other units": {product(equations, left), product(right, states)},
			"rotated": {randomRotation(random, n), randomRotation(random, n)},
		} {
			l, r := sides[0], sides[1]
			sys := system.Descriptor{E: product(l, e, r), A: product(l, a, r), B: product(l, b)}
			if name == "in other units" { // the whole numbers come first, so that zeros are exact
				sys = system.Descriptor{E: product(equations, product(left, e, right), states),
					A: product(equations, product(left, a, right), states), B: product(equations, product(left, b))}
			}
			got, err := sys.Controllability(0)
			if err != nil || got.Impulse != want.Impulse || got.Complete != want.Complete ||
				!sameModes(got.Lost, want.Lost, 1e-5) {
				t.Errorf("%s: got %+v, %v, want %+v\nE = %v\nA = %v\nB = %v", name, got, err, want,
					mat.Formatted(product(left, e, right), mat.FormatMATLAB()),
					mat.Formatted(product(left, a, right), mat.FormatMATLAB()),
					mat.Formatted(product(left, b), mat.FormatMATLAB()))
			}
		}
	}
}

func TestASatelliteInSIUnits(t *testing.T) {
	// The radius and the angle of a geostationary orbit, with their rates. Radial thrust cannot change the angular momentum.
	const radius, rate, mass = 4.2164e7, 7.2921e-5, 3500.0
	a := mat.NewDense(4, 4, []float64{
		0, 0, 1, 0, 0, 0, 0, 1, 3 * rate * rate, 0, 0, 2 * radius * rate, 0, 0, -2 * rate / radius, 0,
	})
	for order, b := range map[int][]float64{3: {0, 0, 1 / mass, 0}, 4: {0, 0, 0, 1 / (mass * radius)}} {
		if err := checkOrder(a, mat.NewDense(4, 1, b), order); err != nil {
			t.Error(err)
		}
	}
}

func TestAStiffCircuit(t *testing.T) {
	// Three RC branches on one source, with time constants from femtoseconds to minutes.
	for third, want := range map[float64]bool{50: true, 100: false} {
		sys := system.Descriptor{
			E: mat.NewDiagDense(3, []float64{1e-15, 100, third}),
			A: mat.NewDiagDense(3, []float64{-1, -1, -1}),
			B: mat.NewVecDense(3, []float64{1, 1, 1}),
		}
		if got, err := sys.Controllable(0); got != want || err != nil {
			t.Errorf("with %g F: got %v, %v", third, got, err)
		}
	}
}
