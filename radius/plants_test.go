package radius_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

func TestPhysicalPlantsTakeFewEvaluations(t *testing.T) {
	zero, light, low := 0.0, 0.01, 200.0
	for _, p := range []plants.Plant{
		plants.Beam(10, 0.005, 0.31), plants.Tower(10), plate(5, 4, 0.3), plants.Network(20, 3, 1),
	} {
		for _, limits := range []regionLimits{{}, {RightOf: &zero}, {Underdamped: &light, Inside: &low}} {
			c := plantCase(p)
			c.Name, c.Region = p.Name, limits
			if r := c.certify(t); r.Evaluations > 3000 {
				t.Errorf("%s in %v took %d evaluations", p.Name, c.settings().Region, r.Evaluations)
			}
		}
	}
}

func TestWorkersDoNotChangeTheBitsOfALargePlant(t *testing.T) {
	for _, p := range []plants.Plant{plate(12, 11, 0.3), plants.Network(100, 10, 1)} {
		one, err := radius.Eising(t.Context(), p.System(), &radius.Settings{Concurrent: 1})
		if three, _ := radius.Eising(t.Context(), p.System(), &radius.Settings{Concurrent: 3}); err != nil ||
			!reflect.DeepEqual(one, three) {
			t.Errorf("%s: %v with one worker and %v with three: %v", p.Name, one, three, err)
		}
	}
}

// With A = diag(1, …, n) and B all ones, the least eigenvalue f² of diag(j − λ)² + B·Bᵀ at a
// mode deep inside solves f·tan(πf) = π as n grows. Every mode is then nearly the weakest.
func TestEquallyWeakModes(t *testing.T) {
	const n = 200
	a, b := mat.NewDense(n, n, nil), mat.NewDense(n, 1, nil)
	for i := range n {
		a.Set(i, i, float64(i))
		b.Set(i, 0, 1)
	}
	r, err := radius.Eising(t.Context(), system.StateSpace{A: a, B: b}, nil)
	if err != nil || r.Status != radius.Certified || math.Abs(math.Atan(math.Pi/r.Value)/math.Pi-r.Value) > 1e-3 {
		t.Error(r, err)
	}
}

// A force at the middle of a beam cannot move its even modes, but for the rounding of sin(π).
func TestTheBestWitnessUnderTheRoundingFloor(t *testing.T) {
	p := plants.Beam(40, 0.005, 0.5)
	r, err := radius.Eising(t.Context(), p.System(), nil)
	wave := math.Sqrt(cmplx.Abs(r.Lambda)) / math.Pi
	if err != nil || r.Value > eps*mat.Norm(p.A, 2) || math.Abs(wave/2-math.Round(wave/2)) > 1e-6 {
		t.Error(r, err)
	}
}

// The input reaches the first oscillator only through the coupling q. Cutting that costs q, and a complex change does with q/2.
func TestWeaklyCoupledOscillators(t *testing.T) {
	const q = 1e-10
	c := eisingCase(matrix{{0, 0, 1, 0}, {0, 0, 0, 1}, {-1, q, 0, 0}, {q, -1, 0, 0}}, matrix{{0}, {0}, {0}, {1}})
	for _, c.Function = range []string{"Eising", "Stabilizability"} {
		if r := c.certify(t); math.Abs(r.Value-q/2) > 1e-4*q {
			t.Errorf("%s: %v", c.Function, r)
		}
	}
	if modes, err := radius.Modes(t.Context(), c.stateSpace(), nil); err != nil || len(modes) != 4 || modes[0].Margin > q {
		t.Error(modes, err)
	}
}

// Only B·Bᵀ counts, and here that is 1 in the last state of a double integrator.
func TestVeryManyInputs(t *testing.T) {
	const m = 50_000
	sys := system.StateSpace{A: plants.Chain(2).A,
		B: mat.NewDense(2, m, append(make([]float64, m), slices.Repeat([]float64{1 / math.Sqrt(m)}, m)...))}
	if r, err := radius.Eising(t.Context(), sys, nil); err != nil || r.Status != radius.Certified ||
		math.Abs(r.Value-math.Sqrt(3)/2) > 1e-9 {
		t.Error(r, err)
	}
}

// For one state f = √(|λ − a|² + b²), so the minimiser is the point of the region nearest to a.
func TestEisingOnEdgesAndCorners(t *testing.T) {
	const a, b = -3 + 4i, 0.5
	sys := eisingCase(matrix{{a}}, matrix{{b}}).stateSpace()
	for region, want := range map[system.Region]complex128{
		system.RightOf(-1): -1 + 4i, system.Inside(1): a / 5, system.Outside(10): 2 * a, system.Underdamped(0): 4i,
		system.RightOf(0).And(system.Inside(2)): 2i, system.Underdamped(0.28).And(system.Outside(25)): -7 + 24i,
	} {
		r, err := radius.Eising(t.Context(), sys, &radius.Settings{Region: region})
		if err != nil || r.Status != radius.Certified || cmplx.Abs(r.Lambda-want) > 1e-6 ||
			math.Abs(r.Value-math.Hypot(cmplx.Abs(want-a), b)) > 1e-13 {
			t.Errorf("%v: got %v at %v, want the mode %v: %v", region, r, r.Lambda, want, err)
		}
	}
}

// A star of ten nodes has the mode −1 eight times, and inputs at two leaves reach two of its directions.
func TestModesOfARepeatedEigenvalue(t *testing.T) {
	a := build(10, 10, func(i, j int) complex128 {
		switch {
		case i+j == 0:
			return -9
		case i == j:
			return -1
		case i*j == 0:
			return 1
		}
		return 0
	})
	c := eisingCase(a, eye(10).columns(1, 2))
	modes, err := radius.Modes(t.Context(), c.stateSpace(), nil)
	if err != nil || len(modes) != 10 {
		t.Fatal(modes, err)
	}
	want, copies := beside(a.plus(1, eye(10)), c.B).singularValues(), 0
	shares := make([]float64, 10)
	for _, m := range modes {
		if cmplx.Abs(m.Lambda+1) > 1e-9 {
			continue
		}
		if m.Multiplicity != 8 || m.Margin > 1e-14 || math.Abs(m.CopyMargin-want[9-m.Copy]) > 1e-13 ||
			!strings.Contains(m.String(), "of 8") {
			t.Errorf("got %v, want the margin %v", m, want[9-m.Copy])
		}
		for i := 0; i < 10 && m.Copy < 6; i++ {
			shares[i] += m.Participation[i]
		}
		copies |= 1 << m.Copy
	}
	// The six lost directions are the differences of the seven other leaves.
	if copies != 0xff || shares[0]+shares[1]+shares[2] > 1e-12 || math.Abs(slices.Min(shares[3:])-6.0/7) > 1e-12 {
		t.Errorf("the copies are %b, and the lost ones lie in the states by %v", copies, shares)
	}
}

func TestModesInARegion(t *testing.T) {
	for _, test := range []struct {
		plant  plants.Plant
		region system.Region
		want   int
	}{
		{plants.Beam(5, 0.01, 0.3), system.Inside(50), 4},
		{plants.Beam(5, 0.01, 0.3), system.RightOf(0), 0},
		{plants.Beam(5, 0.01, 0.3), system.Underdamped(0.01), 10}, // all on the edge
		{plants.Network(12, 1, 1), system.RightOf(0), 1},
	} {
		if modes, err := radius.Modes(t.Context(), test.plant.System(),
			&radius.Settings{Region: test.region}); err != nil || len(modes) != test.want {
			t.Errorf("%s in %v: got %v, want %d modes: %v", test.plant.Name, test.region, modes, test.want, err)
		}
	}
}

func TestLandscapeRefusesARegion(t *testing.T) {
	_, err := radius.Landscape(context.Background(), plants.Chain(2).System(), optimize.Rect{Max: 1 + 1i},
		2, 2, &radius.Settings{Region: system.RightOf(0)})
	if !errors.Is(err, radius.ErrSettings) {
		t.Error(err)
	}
}
