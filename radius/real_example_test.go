package radius_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A complex perturbation can take one mode of an oscillator from the input and
// leave its conjugate. A real one must take both, and costs more: here it has
// to cancel B altogether.
func ExampleReal() {
	oscillator := system.StateSpace{
		A: mat.NewDense(2, 2, []float64{0, -10, 10, 0}),
		B: mat.NewVecDense(2, []float64{1, 0}),
	}
	anyDelta, err := radius.Eising(context.Background(), oscillator, nil)
	if err != nil {
		log.Fatal(err)
	}
	realDelta, err := radius.Real(context.Background(), oscillator, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("complex: %.4f, %v\n", anyDelta.Value, anyDelta.Status)
	fmt.Printf("real:    %.4f, %v\n", realDelta.Value, realDelta.Status)
	fmt.Printf("lost at %.1f rad/s by ΔB[0] = %.4f\n", imag(realDelta.Lambda), realDelta.Delta.At(0, 2))
	// Output:
	// complex: 0.7067, Certified
	// real:    1.0000, Certified
	// lost at 10.0 rad/s by ΔB[0] = -1.0000
}
