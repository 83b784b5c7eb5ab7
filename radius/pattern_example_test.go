package radius_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// An RLC circuit has four uncertain parameters. Its other entries are
// Kirchhoff's laws, which cannot change.
func ExampleRealStructured() {
	const c1, c2, l, r = 2, 3.5, 1.2, 4
	circuit, err := system.Descriptor{
		E: mat.NewDiagDense(4, []float64{c1, c2, -l, 0}),
		A: mat.NewDense(4, 4, []float64{
			0, 0, 0, 1,
			0, 0, 1, 0,
			-1, 1, 0, 0,
			1, 0, 0, r,
		}),
		B: mat.NewVecDense(4, []float64{0, 0, 0, -1}),
	}.HigherOrder()
	if err != nil {
		log.Fatal(err)
	}
	parameters := system.Entries(mat.NewDense(4, 9, []float64{ // laid out as [−A E B]
		0, 0, 0, 0, 1, 0, 0, 0, 0, // C₁
		0, 0, 0, 0, 0, 1, 0, 0, 0, // C₂
		0, 0, 0, 0, 0, 0, 1, 0, 0, // L
		0, 0, 0, 1, 0, 0, 0, 0, 0, // R
	}))

	result, err := radius.RealStructured(context.Background(), circuit, parameters, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4g, %v\n", result.Value, result.Status)
	fmt.Printf("controllability is lost at L = %.4f\n", l-result.Delta.At(2, 6))
	// Output:
	// 1.2, Bounded
	// controllability is lost at L = 0.0000
}

// The stiffness and the actuator of two coupled masses are uncertain, but not the masses.
func ExampleRealStructured_blocks() {
	masses := system.HigherOrder{
		K: []system.Matrix{mat.NewDense(2, 2, []float64{2, -0.2, -0.2, 1}), mat.NewDense(2, 2, nil), mat.NewDiagDense(2, []float64{5, 5})},
		B: mat.NewVecDense(2, []float64{0, 1}),
	}
	result, err := radius.RealStructured(context.Background(), masses, system.Blocks(0, system.InputBlock), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f, %v\n", result.Value, result.Status)
	// Output: 0.1390, Certified
}
