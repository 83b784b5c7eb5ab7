package system_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/system"
)

// withNoise returns a with noise of 1e-17 to 1e-8 in some of its zeros, as a finite difference leaves it.
func withNoise(random *rand.Rand, a *mat.Dense) *mat.Dense {
	rows, cols := a.Dims()
	level, share := math.Pow(10, -8-9*random.Float64()), random.Float64()
	return tabulate(rows, cols, func(i, j int) float64 {
		return a.At(i, j) + when(a.At(i, j) == 0 && random.Float64() < share*share, level*random.NormFloat64())
	})
}

// checkSound checks that every test calls a noisy copy of a controllable pair controllable, with noise in E too.
func checkSound(t *testing.T, random *rand.Rand, a, b *mat.Dense) {
	t.Helper()
	n, _ := a.Dims()
	a = withNoise(random, a)
	if err := checkOrder(a, b, n); err != nil {
		t.Errorf("%v\nA = %v\nB = %v", err, mat.Formatted(a, mat.FormatMATLAB()), mat.Formatted(b, mat.FormatMATLAB()))
	}
	if ok, err := (system.Descriptor{E: withNoise(random, identity(n)), A: a,
		B: withNoise(random, b)}).Controllable(0); !ok || err != nil {
		t.Errorf("with noise in E: got %v, %v", ok, err)
	}
}

func TestNoiseInventsNoModeInACascade(t *testing.T) {
	a := mat.NewDense(5, 5, []float64{
		0, 0, 0, 0, 0,
		-1, -1, 0, 0, 0,
		0, 0, -10, 1, 0,
		0, 1e-13, 0, 0, 0.1,
		1, 1e-13, 0, 0, 0,
	})
	if err := checkOrder(a, mat.NewDense(5, 1, []float64{1, 0, 0, 0, 0}), 5); err != nil {
		t.Error(err)
	}
}

func TestNoiseInventsNoUnstableMode(t *testing.T) {
	a := mat.NewDense(8, 8, []float64{
		0, 0, 0, 0, 0, 0, 0, 0,
		-0.1, 0, 0, 0, 0, 0, 0, 0,
		0, 0, 0, 30, 1000, 0, 0, 0,
		0, 1, 0.1, -30, 0, 0, 0, 0,
		0, 0, 0, 0, 0, 1, 0, 0,
		0, 1, 0, 0, 0, 0, 0, 0,
		0, 0, 0, 0, 1e-8, 0, -1, 1,
		1, 0, 1e-12, 1e-10, 0, 0, 0, -0.1,
	})
	if err := checkOrder(a, tabulate(8, 1, func(i, _ int) float64 { return when(i == 0, 1) }), 8); err != nil {
		t.Error(err)
	}
}

func TestNoiseInventsNoModeInSparsePlants(t *testing.T) {
	random := rand.New(rand.NewPCG(10, 1))
	for range 400 * *rounds {
		n := 3 + random.IntN(8)
		sparse := func(i, j int) float64 {
			return when(i == j+1 || random.IntN(n) == 0, []float64{1, -1, 2, 10, -30}[random.IntN(5)])
		}
		if a, b := tabulate(n, n, sparse),
			tabulate(n, 1, func(i, _ int) float64 { return when(i == 0, 1) }); exactOrder(a, b) == n {
			checkSound(t, random, a, b)
		}
	}
}

func TestNoiseInventsNoModeInAPowerGrid(t *testing.T) {
	// The swing equations of 80 machines, of which every fourth has an input.
	const n = 80
	random := rand.New(rand.NewPCG(11, 1))
	lines, a := laplacian(random, n, n/2), mat.NewDense(2*n, 2*n, nil)
	for i := range n {
		inertia := 1 + 9*random.Float64()
		a.Set(i, n+i, 377)
		a.Set(n+i, n+i, -random.Float64()/inertia)
		for j := range n {
			a.Set(n+i, j, lines.At(i, j)/inertia)
		}
	}
	checkSound(t, random, a, tabulate(2*n, n/4, func(i, j int) float64 { return when(i == n+4*j, 1) }))
}

func TestTheLimitsOfExactAnswers(t *testing.T) {
	// 131836323/93222358 is within 3e-17 of √2, where the mode −√2 is lost. Whole numbers get the exact answer, and
	// rounded ones do not.
	for scale, want := range map[float64]bool{1: true, 0.1: false} {
		sys := system.StateSpace{A: mat.NewDense(2, 2, []float64{0, 2, 1, 0}),
			B: mat.NewVecDense(2, []float64{scale * 131836323, scale * 93222358})}
		if got, err := sys.Controllable(0); got != want || err != nil {
			t.Errorf("B times %v: got %v, %v", scale, got, err)
		}
	}
}
