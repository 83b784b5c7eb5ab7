package radius_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A puck on an air table has three thrusters that only push: east, north and south-west.
// How much may the set of their thrusts shrink before some direction is out of reach?
func ExampleConeGap() {
	puck := system.Constrained{
		A: mat.NewDense(4, 4, []float64{ // the position, then the velocity
			0, 0, 1, 0,
			0, 0, 0, 1,
			0, 0, 0, 0,
			0, 0, 0, 0,
		}),
		B: mat.NewDense(4, 3, []float64{
			0, 0, 0,
			0, 0, 0,
			1, 0, -0.6,
			0, 2, -0.8,
		}),
		Cone: cone.Orthant(3),
	}
	r, err := radius.ConeGap(context.Background(), puck, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("gap %.4f, %v\n", r.Value, r.Status)
	fmt.Printf("lost if the thrusts must keep %.2f·u ≥ 0\n", r.Normal)
	// Output:
	// gap 0.3244, Certified
	// lost if the thrusts must keep [-0.17 0.95 -0.28]·u ≥ 0
}

// A swing needs pushing one way only, so long as it swings: the radius is the change that stops it oscillating.
func ExampleBrammer() {
	swing := system.Constrained{
		A:    mat.NewDense(2, 2, []float64{0, 1, -0.25, 0}),
		B:    mat.NewDense(2, 1, []float64{0, 1}),
		Cone: cone.Orthant(1),
	}
	r, err := radius.Brammer(context.Background(), swing, 0, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("radius %.4f, %v; the stiffness falls by %.4f\n", r.Value, r.Status, r.Delta.At(1, 0))
	// Output: radius 0.2500, Certified; the stiffness falls by 0.2500
}

// The example of Son and Thuan, with two inputs that cannot be negative.
func ExampleConstrained() {
	ctx := context.Background()
	a, b := mat.NewDense(2, 2, []float64{0, 1, 1, 0}), mat.NewDense(2, 2, []float64{2, -3, 0, 2})
	sys := system.Constrained{A: a, B: b, Cone: cone.Orthant(2)}

	gap, err := radius.ConeGap(ctx, sys, nil)
	if err != nil {
		log.Fatal(err)
	}
	free, err := radius.Real(ctx, system.StateSpace{A: a, B: b}, nil)
	if err != nil {
		log.Fatal(err)
	}
	both, err := radius.Constrained(ctx, sys, 0.25, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("the cone alone:         %.4f, which is 2/√29\n", gap.Value)
	fmt.Printf("A and B, with no cone:  %.2f\n", free.Value)
	fmt.Printf("A, B and a gap of 0.25: %.2f\n", both.Value)
	fmt.Println("the cone binds:", both.Normal != nil)
	// Output:
	// the cone alone:         0.3714, which is 2/√29
	// A and B, with no cone:  1.14
	// A, B and a gap of 0.25: 0.18
	// the cone binds: true
}

// A hexacopter hovers with one rotor out. Can the other five still control its height, roll, pitch and yaw?
// Rotors only push up, and gravity, which they can let act by easing off, is one more input that only pulls down.
// The answer depends on the order in which the rotors turn clockwise (P) and against the clock (N).
func ExampleConstrained_hexacopter() {
	const mass, inertia, arm, twist = 1.5, 0.04, 0.275, 0.1 // in SI units; twist is a rotor's torque over its thrust
	for _, layout := range []string{"PNPNPN", "PPNNPN"} {
		for _, out := range []int{0, 4} {
			a, b := mat.NewDense(8, 8, nil), mat.NewDense(8, 6, nil) // four positions, then their rates
			for i := range 4 {
				a.Set(i, 4+i, 1)
			}
			for j, turn := range layout {
				sin, cos := math.Sincos(float64(j) * math.Pi / 3)
				sense := map[rune]float64{'P': 1, 'N': -1}[turn]
				b.SetCol(j, []float64{4: 1 / mass, -arm * sin / inertia, arm * cos / inertia, sense * twist / (2 * inertia)})
			}
			b.SetCol(out, []float64{4: -1 / mass, 7: 0}) // gravity takes the column of the lost rotor
			craft := system.Constrained{A: a, B: b, Cone: cone.Orthant(6)}

			ok, err := craft.Controllable()
			if err != nil {
				log.Fatal(err)
			}
			r, err := radius.Constrained(context.Background(), craft, 0, nil)
			if err != nil {
				log.Fatal(err)
			}
			free, err := system.StateSpace{A: a, B: b}.Controllable(0)
			if err != nil {
				log.Fatal(err)
			}
			fmt.Printf("%s, rotor %d out: %v, radius %.3f, %v; if rotors could pull: %v\n", layout, out, ok, r.Value, r.Status, free)
		}
	}
	// Output:
	// PNPNPN, rotor 0 out: false, radius 0.000, Certified; if rotors could pull: true
	// PNPNPN, rotor 4 out: false, radius 0.000, Certified; if rotors could pull: true
	// PPNNPN, rotor 0 out: true, radius 0.545, Certified; if rotors could pull: true
	// PPNNPN, rotor 4 out: false, radius 0.000, Certified; if rotors could pull: true
}
