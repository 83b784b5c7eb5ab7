package radius_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/cmplxs"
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

// A sampled plant has a valve that can only open. Its pair of modes swings back by itself, and so does a mode at −0.4,
// which changes sign at each step. A unit test would pass the message to t.Error.
func ExampleConstrained_discrete() {
	const margin = 0.05
	for _, pole := range []float64{-0.4, -0.02} {
		plant := system.Constrained{
			A:        mat.NewDense(3, 3, []float64{0.6, 0.5, 0, -0.5, 0.6, 0, 0, 0, pole}),
			B:        mat.NewDense(3, 1, []float64{0, 1, 1}),
			Cone:     cone.Orthant(1),
			Discrete: true,
		}
		r, err := radius.Constrained(context.Background(), plant, 0, nil)
		switch {
		case err != nil:
			log.Fatal(err)
		case r.Lower >= margin:
			fmt.Printf("pole %v: the radius is %.3f\n", pole, r.Value)
		case r.Normal == nil:
			fmt.Printf("pole %v: a change of %.3f cuts the mode %.2f off from the input\n", pole, r.Value, r.Lambda)
		default:
			state := cmplxs.MaxAbsIdx(r.Left)
			fmt.Printf("pole %v: a change of %.3f leaves the mode %.2f, mostly in state %d, pushed one way only\n",
				pole, r.Value, real(r.Lambda), state)
		}
	}
	// Output:
	// pole -0.4: the radius is 0.400
	// pole -0.02: a change of 0.020 leaves the mode 0.00, mostly in state 2, pushed one way only
}
