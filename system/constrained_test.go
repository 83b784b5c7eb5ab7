package system_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/system"
)

// ownCone hides the structure of a cone, as a user's own type does.
type ownCone struct{ cone.Cone }

func builtCone(c cone.Cone, err error) cone.Cone {
	if err != nil {
		panic(err)
	}
	return c
}

// inRandomBasis returns s after an orthogonal change of its states, and a scaling of A and of B.
func inRandomBasis(rng *rand.Rand, s system.Constrained, scaleA, scaleB float64) system.Constrained {
	n, _ := s.A.Dims()
	q := mat.NewDense(n, n, nil)
	q.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, q)
	var qr mat.QR
	qr.Factorize(q)
	qr.QTo(q)
	var a, b mat.Dense
	a.Product(q.T(), s.A, q)
	b.Mul(q.T(), s.B)
	a.Scale(scaleA, &a)
	b.Scale(scaleB, &b)
	return system.Constrained{A: &a, B: &b, Cone: s.Cone}
}

// pushedMasses returns k double integrators, with two opposed one-way inputs on each.
// Without the last of the inputs, the last mass can be pushed one way only.
func pushedMasses(k, inputs int) system.Constrained {
	a, b := mat.NewDense(2*k, 2*k, nil), mat.NewDense(2*k, inputs, nil)
	for j := range inputs {
		i := j / 2 * 2
		a.Set(i, i+1, 1)
		b.Set(i+1, j, float64(1-2*(j%2)))
	}
	return system.Constrained{A: a, B: b, Cone: cone.Orthant(inputs)}
}

func TestConstrainedControllable(t *testing.T) {
	square := func(data ...float64) *mat.Dense {
		n := int(math.Sqrt(float64(len(data))))
		return mat.NewDense(n, n, data)
	}
	push := func(data ...float64) *mat.VecDense { return mat.NewVecDense(len(data), data) }
	oneWay, bothWays := cone.Orthant(1), builtCone(cone.FromGenerators(push(1, -1)))
	chain := square(0, 1, 0, 0, 0, 1, 0, 0, 0)
	twins := square(0, 1, 0, 0, -1, 0, 0, 0, 0, 0, 0, 1, 0, 0, -1, 0)
	rng := rand.New(rand.NewPCG(1, 1))
	for _, test := range []struct {
		name string
		sys  system.Constrained
		want bool
	}{
		{"swing", system.Constrained{A: square(0, 1, -1, 0), B: push(0, 1), Cone: oneWay}, true},
		{"heated room", system.Constrained{A: square(-1), B: push(1), Cone: oneWay}, false},
		{"heated and cooled", system.Constrained{A: square(-1), B: push(1, -1).T(), Cone: cone.Orthant(2)}, true},
		{"no input", system.Constrained{A: square(0, 1, -1, 0), B: push(0, 0), Cone: oneWay}, false},
		{"chain pushed one way", system.Constrained{A: chain, B: push(0, 0, 1), Cone: oneWay}, false},
		{"chain pushed both ways", system.Constrained{A: chain, B: push(0, 0, 1), Cone: bothWays}, true},
		{"chain pushed in the middle", system.Constrained{A: chain, B: push(0, 1, 0), Cone: bothWays}, false},
		{"twin swings", system.Constrained{A: twins, B: push(0, 1, 0, 2), Cone: oneWay}, false},
		{"on the edge", system.Constrained{A: square(1, 0, 0, 2), B: square(1, -1, 1, 0), Cone: cone.Orthant(2)}, false},
		{"past the edge", system.Constrained{A: square(1, 0, 0, 2), B: square(1, -1, 1, -1e-9), Cone: cone.Orthant(2)}, true},
		{"3 masses", pushedMasses(3, 6), true},
		{"3 masses, 5 inputs", pushedMasses(3, 5), false},
		{"12 masses", pushedMasses(12, 24), true},
		{"12 masses, 23 inputs", pushedMasses(12, 23), false},
	} {
		own := test.sys
		own.Cone = ownCone{own.Cone}
		for i, sys := range []system.Constrained{
			test.sys,
			inRandomBasis(rng, own, 1, 1),
			inRandomBasis(rng, test.sys, 1e150, 1e-150),
			inRandomBasis(rng, test.sys, 1e-150, 1e150),
		} {
			if got, err := sys.Controllable(); got != test.want || err != nil {
				t.Errorf("%s, variant %d: got %v, %v; want %v", test.name, i, got, err, test.want)
			}
		}
	}
}

// vehicle returns q″ = stiffness·q + damping·q′ + forces·u. Each matrix is a list of row, column and value.
func vehicle(k, m int, stiffness, damping, forces [][3]float64) system.Constrained {
	a, b := mat.NewDense(2*k, 2*k, nil), mat.NewDense(2*k, m, nil)
	for i := range k {
		a.Set(i, k+i, 1)
	}
	for block, entries := range [][][3]float64{stiffness, damping, forces} {
		for _, e := range entries {
			[]*mat.Dense{a, a, b}[block].Set(k+int(e[0]), int(e[1])+k*(block%2), e[2])
		}
	}
	return system.Constrained{A: a, B: b, Cone: cone.Orthant(m)}
}

// rotorcraft returns the hover of a craft whose rotors turn in the given senses, 0 for one that is out. Gravity is the
// last input.
func rotorcraft(drag float64, senses ...float64) system.Constrained {
	forces := [][3]float64{{2, float64(len(senses)), -0.5}}
	for j, sense := range senses {
		sin, cos := math.Sincos(2 * math.Pi * float64(j) / float64(len(senses)))
		for i, force := range []float64{0.5, -7 * sin, 6 * cos, 0.3 * sense} {
			forces = append(forces, [3]float64{float64(2 + i), float64(j), force * math.Abs(sense)})
		}
	}
	drags := [][3]float64{{0, 0, -drag}, {1, 1, -drag}, {2, 2, -drag}, {3, 3, -2 * drag}, {5, 5, -300 * drag}}
	return vehicle(6, len(senses)+1, [][3]float64{{0, 4, 9.81}, {1, 3, -9.81}}, drags, forces)
}

// orbiter returns a satellite in metres, radians and seconds, with thrusters along the track of the given signs.
func orbiter(signs ...float64) system.Constrained {
	const radius, rate, mass = 4.2e7, 7.3e-5, 1500
	var forces [][3]float64
	for j, sign := range signs {
		forces = append(forces, [3]float64{1, float64(j), sign / mass / radius})
	}
	return vehicle(2, len(signs), [][3]float64{{0, 0, 3 * rate * rate}},
		[][3]float64{{0, 1, 2 * rate * radius}, {1, 0, -2 * rate / radius}}, forces)
}

// inRandomUnits returns s with each state and input in a unit from 10^−decades to 10^decades.
func inRandomUnits(rng *rand.Rand, s system.Constrained, decades float64) system.Constrained {
	n, m := s.B.Dims()
	unit := make([]float64, n+m)
	for i := range unit {
		unit[i] = math.Pow(10, decades*(2*rng.Float64()-1))
	}
	var a, b mat.Dense
	a.Apply(func(i, j int, x float64) float64 { return x * (unit[j] / unit[i]) }, s.A)
	b.Apply(func(i, j int, x float64) float64 { return x * (unit[n+j] / unit[i]) }, s.B)
	return system.Constrained{A: &a, B: &b, Cone: builtCone(cone.FromNormals(mat.NewDiagDense(m, unit[n:])))}
}

func TestConstrainedControllableOnVehiclesInAnyUnits(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for _, test := range []struct {
		name       string
		sys        system.Constrained
		free, want bool // the verdicts without the cone, and with it
	}{
		{"quadrotor", rotorcraft(0.01, 1, -1, 1, -1), true, true},
		{"quadrotor, faint drag", rotorcraft(1e-8, 1, -1, 1, -1), true, true},
		{"quadrotor, a rotor out", rotorcraft(0.01, 0, -1, 1, -1), true, false},
		{"hexacopter", rotorcraft(0, 1, -1, 1, -1, 1, -1), true, true},
		{"hexacopter, a rotor out", rotorcraft(1e-3, 0, -1, 1, -1, 1, -1), true, false},
		{"hexacopter of paired rotors, one out", rotorcraft(1e-3, 0, 1, -1, -1, 1, -1), true, true},
		{"two rotors", rotorcraft(0.01, 1, 0, -1, 0), false, false},
		{"satellite", orbiter(1, -1), true, true},
		{"satellite that can only speed up", orbiter(1, 2), true, false},
	} {
		for _, decades := range []float64{0, 3, 12, 12, 40} {
			sys := inRandomUnits(rng, test.sys, decades)
			free, _ := system.StateSpace{A: sys.A, B: sys.B}.Controllable(0)
			if got, err := sys.Controllable(); got != test.want || free != test.free || err != nil {
				t.Errorf("%s over %v decades: got %v and %v without the cone (%v)", test.name, decades, got, free, err)
			}
		}
	}
}

func TestConstrainedValidate(t *testing.T) {
	a, b := mat.NewDense(2, 2, []float64{0, 1, 1, 0}), mat.NewDense(2, 3, []float64{1, 2, 3, 4, 5, 6})
	rows := func(data ...float64) *mat.Dense { return mat.NewDense(len(data)/3, 3, data) }
	for name, test := range map[string]struct {
		cone  cone.Cone
		solid bool
	}{
		"half-space":         {builtCone(cone.FromNormals(rows(1, 2, 3))), true},
		"thin wedge":         {builtCone(cone.FromNormals(rows(1, 1e-9, 0, -1, 1e-9, 0))), true},
		"thin spike":         {builtCone(cone.FromGenerators(rows(1, 1, 1, 1, 1+1e-9, 1, 1, 1, 1+1e-9))), true},
		"thin circular cone": {builtCone(cone.Circular([]float64{1, 2, 3}, 1e-9)), true},
		"plane":              {builtCone(cone.FromNormals(rows(1, 2, 3, -2, -4, -6))), false},
		"line":               {builtCone(cone.FromNormals(rows(0.1, 0.2, 0.3, 0.7, -0.1, 0.4, -0.8, -0.1, -0.7))), false},
		"flat fan":           {builtCone(cone.FromGenerators(rows(1, 2, 3, 4, 5, 6, 7, 8, 9))), false},
		"ray":                {builtCone(cone.Circular([]float64{1, 2, 3}, math.Pi/2)).Dual(), false},
	} {
		for _, c := range []cone.Cone{test.cone, ownCone{test.cone}} {
			err := system.Constrained{A: a, B: b, Cone: c}.Validate()
			refused := errors.Is(err, system.ErrValue) && strings.Contains(err.Error(), "empty interior")
			if test.solid && err != nil || !test.solid && !refused {
				t.Errorf("%s as a %T: got %v", name, c, err)
			}
		}
	}
	for _, test := range []struct {
		sys   system.Constrained
		cause error
		text  string
	}{
		{system.Constrained{}, system.ErrNil, "system: A is nil"},
		{system.Constrained{A: a, B: b}, system.ErrNil, "system: Cone is nil"},
		{system.Constrained{A: a, B: b, Cone: (*ownCone)(nil)}, system.ErrNil, "Cone is nil"},
		{system.Constrained{A: a, B: b, Cone: cone.Orthant(2)}, system.ErrShape, "dimension 2, want 3"},
		{system.Constrained{A: a, B: b, Cone: cone.Orthant(0)}, system.ErrShape, "dimension 0"},
		{system.Constrained{A: a, B: b.T(), Cone: cone.Orthant(2)}, system.ErrShape, "B is 3×2"},
		{system.Constrained{A: a, B: mat.NewVecDense(2, []float64{1, math.NaN()}), Cone: cone.Orthant(1)},
			system.ErrNotFinite, "B has NaN"},
	} {
		if _, err := test.sys.Controllable(); !errors.Is(err, test.cause) || !strings.Contains(fmt.Sprint(err), test.text) {
			t.Errorf("got %q, want %q", err, test.text)
		}
	}
}

// With one input that acts one way, a system of two states is controllable just when it oscillates.
func FuzzConstrainedControllable(f *testing.F) {
	f.Add(0.0, 1.0, -1.0, 0.0, 1.0)
	f.Add(1.1, -1.0, 1.0, -0.9, 1e-200)
	f.Add(1e300, 1e-300, 0.0, math.Inf(1), 0.0)
	f.Fuzz(func(t *testing.T, p, q, r, s, gain float64) {
		sys := system.Constrained{A: mat.NewDense(2, 2, []float64{p, q, r, s}),
			B: mat.NewVecDense(2, []float64{gain, gain}), Cone: cone.Orthant(1)}
		got, err := sys.Controllable()
		if (err != nil) != (sys.Validate() != nil) {
			t.Fatalf("the error is %v, but Validate says %v", err, sys.Validate())
		}
		size := mat.Norm(sys.A, 2)
		discriminant := math.Pow((p-s)/size, 2) + 4*(q/size)*(r/size)
		if err == nil && gain != 0 && math.Abs(discriminant) > 1e-9 && got != (discriminant < 0) {
			t.Fatalf("got %v with the discriminant %v", got, discriminant)
		}
	})
}

// A mass on a rail needs two opposed thrusters, but a mass on a spring swings back by itself.
func ExampleConstrained_Controllable() {
	for _, stiffness := range []float64{0, 1} {
		sys := system.Constrained{
			A:    mat.NewDense(2, 2, []float64{0, 1, -stiffness, 0}),
			B:    mat.NewDense(2, 1, []float64{0, 1}),
			Cone: cone.Orthant(1),
		}
		fmt.Println(sys.Controllable())
	}
	// Output:
	// false <nil>
	// true <nil>
}

// Two links of 1e-13 lead balancing astray, and must not cost this plant its verdict.
func TestConstrainedControllableWithNoisyZeros(t *testing.T) {
	a := mat.NewDense(5, 5, []float64{0, 0, 0, 0, 0, -1, -1, 0, 0, 0, 0, 0, -10, 1, 0, 0, 1e-13, 0, 0, 0.1, 1, 1e-13, 0, 0, 0})
	sys := system.Constrained{A: a, B: mat.NewDense(5, 2, []float64{1, -1, 9: 0}), Cone: cone.Orthant(2)}
	if ok, err := sys.Controllable(); !ok || err != nil {
		t.Errorf("got %v, %v", ok, err)
	}
}

// In a turned basis, rounding scatters the modes of a long chain far apart. That gets an error, and never a bare no.
func TestConstrainedControllableAdmitsDoubt(t *testing.T) {
	const n, m = 60, 12
	rng, a, b := rand.New(rand.NewPCG(3, 3)), mat.NewDense(n, n, nil), mat.NewDense(n, m, nil)
	for i := range n - 1 {
		a.Set(i, i+1, 1)
	}
	b.Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, b)
	sys := system.Constrained{A: a, B: b, Cone: cone.Orthant(m)}
	if ok, err := sys.Controllable(); !ok || err != nil {
		t.Errorf("the chain gives %v, %v", ok, err)
	}
	if ok, err := inRandomBasis(rng, sys, 1, 1).Controllable(); ok || !strings.Contains(fmt.Sprint(err), "undecided") {
		t.Errorf("the turned chain gives %v, %v", ok, err)
	}
}
