package radius_test

import (
	"context"
	"fmt"
	"log"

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
