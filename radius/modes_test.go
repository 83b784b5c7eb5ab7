package radius_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

func TestModesKeepsAZeroOnTheEdge(t *testing.T) {
	for name, test := range map[string]struct {
		a, b  []float64
		zeros int
	}{
		"a sensitive zero": {[]float64{-5, -5, 0, 8, 6, 2, -2, 2, -4}, []float64{0, 1, -2}, 1},
		"two free masses": {
			[]float64{0, 0, 1, 0, 0, 0, 0, 1, -1, 1, -0.1, 0.1, 0.5, -0.5, 0.05, -0.05}, []float64{0, 0, 1, 0}, 2,
		},
		"a slow neighbour": {[]float64{0, 1, 0, -1e-9}, []float64{0, 1}, 1},
	} {
		n := len(test.b)
		sys := system.StateSpace{A: mat.NewDense(n, n, test.a), B: mat.NewDense(n, 1, test.b)}
		modes, err := radius.Modes(t.Context(), sys, &radius.Settings{Region: system.RightOf(0)})
		if err != nil || len(modes) != test.zeros {
			t.Errorf("%s: got %v, %v", name, modes, err)
		}
		for _, m := range modes {
			if cmplx.Abs(m.Lambda) > 1e-12 || m.Multiplicity != test.zeros {
				t.Errorf("%s: got %v", name, m)
			}
		}
	}
}

// In a turned basis, rounding scatters the zeros of k integrators by the k-th root of the precision.
func TestModesOfTurnedIntegrators(t *testing.T) {
	rng := rand.New(rand.NewPCG(20, 4))
	for trial := range 60 {
		k := 1 + trial%4
		n := k + 2
		a, basis := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
		for i := range n - 1 {
			a.Set(i, i+1, 1)
		}
		a.Set(k, k, -1)
		a.Set(k+1, k+1, -2)
		basis.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, basis)
		var qr mat.QR
		qr.Factorize(basis)
		qr.QTo(basis)
		var turned mat.Dense
		turned.Product(basis, a, basis.T())
		sys := system.StateSpace{A: &turned, B: basis.Slice(0, n, n-1, n)}
		for region, want := range map[system.Region]int{system.RightOf(0): k, {}: n} {
			if modes, err := radius.Modes(t.Context(), sys, &radius.Settings{Region: region}); err != nil || len(modes) != want {
				t.Errorf("%d integrators in %v: got %v, %v", k, region, modes, err)
			}
		}
	}
}

func TestModesBlamesAModesOwnState(t *testing.T) {
	sys := system.StateSpace{A: mat.NewDense(2, 2, []float64{0, 0, 0, -0.006}), B: mat.NewDense(2, 1, []float64{0, 1})}
	modes, err := radius.Modes(t.Context(), sys, nil)
	if err != nil || len(modes) != 2 {
		t.Fatal(modes, err)
	}
	if !strings.HasSuffix(modes[0].String(), "100% in state 0") || !strings.HasSuffix(modes[1].String(), "100% in state 1") ||
		math.Abs(modes[1].Margin-0.006) > 1e-15 {
		t.Error(modes)
	}
}

func TestChoiceStringRoundsOutwards(t *testing.T) {
	r := radius.Result{Bracket: radius.Bracket{Value: 2, Lower: 2, Status: radius.Certified}}
	for bound, want := range map[float64]string{2.50000001: "pass 2.500001:", 1.49999999: "pass 1.499999:"} {
		if got := (radius.Choice{Columns: []int{0}, Radius: r, Bound: bound}).String(); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
