package radius_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A current source feeds a capacitor at node 1. From there a resistor leads to node 2, which has no capacitor,
// and an inductor and a resistor lead from node 2 to the ground. The states are v₁, v₂ and the inductor's current.
// No input enters the equation of node 2, which is a loss at infinity. A region asks about the finite modes instead.
func ExampleHigherOrder_circuit() {
	sys, err := system.Descriptor{
		E: mat.NewDiagDense(3, []float64{1, 0, 1}),
		A: mat.NewDense(3, 3, []float64{-1, 1, 0, 1, -2, -1, 0, 1, 0}),
		B: mat.NewVecDense(3, []float64{1, 0, 0}),
	}.HigherOrder()
	if err != nil {
		log.Fatal(err)
	}
	for _, region := range []system.Region{{}, system.Finite(), system.RightOf(0)} {
		r, err := radius.HigherOrder(context.Background(), sys, []float64{1, 0}, &radius.Settings{Region: region})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%v: %.5f, %v, mode %.3f\n", region, r.Value, r.Status, r.Lambda)
	}
	// Output:
	// Region{}: 0.00000, Certified, mode (+Inf+Infi)
	// Finite(): 0.40923, Certified, mode (-0.417+0.000i)
	// RightOf(0): 0.54434, Certified, mode (0.000+0.000i)
}

// Two masses in a row, with a weak actuator on the first. The cheapest change
// takes the actuator away. If it is known to be there, a spring must give.
func ExampleHigherOrderFixedB() {
	sys := system.HigherOrder{
		K: []system.Matrix{
			mat.NewDense(2, 2, []float64{2, -1, -1, 1}), // stiffness
			mat.NewDiagDense(2, []float64{0.1, 0.1}),    // damping
			mat.NewDiagDense(2, []float64{1, 1}),        // mass
		},
		B: mat.NewVecDense(2, []float64{0.01, 0}),
	}
	stiffnessOnly := []float64{1, 0, 0}
	free, err := radius.HigherOrder(context.Background(), sys, stiffnessOnly, nil)
	if err != nil {
		log.Fatal(err)
	}
	fixed, err := radius.HigherOrderFixedB(context.Background(), sys, stiffnessOnly, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("B may change: %.5f, %v\n", free.Value, free.Status)
	fmt.Printf("B is fixed:   %.5f, %v\n", fixed.Value, fixed.Status)
	// Output:
	// B may change: 0.00526, Certified
	// B is fixed:   1.00000, Certified
}
