package radius_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// Two masses joined by springs, with a force on the first. The masses are known
// exactly; stiffness, damping and the input matrix are not.
func ExampleSumOfSquares() {
	sys := system.HigherOrder{
		K: []system.Matrix{
			mat.NewDense(2, 2, []float64{2, -1, -1, 1}),
			mat.NewDiagDense(2, []float64{0.1, 0.1}),
			mat.NewDiagDense(2, []float64{1, 2}),
		},
		B: mat.NewVecDense(2, []float64{1, 0}),
	}
	alpha := []float64{1, 1, 0}

	proof, err := radius.SumOfSquares(context.Background(), sys, alpha, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("lower bound: %.4f\n", proof.Lower)

	// Whoever is handed the certificate need not trust the solver.
	fmt.Println("holds:", proof.Check(sys, alpha) == nil)

	proof.Lower *= 1.001
	fmt.Println("a higher claim is refused:", errors.Is(proof.Check(sys, alpha), radius.ErrCertificate))
	// Output:
	// lower bound: 0.4472
	// holds: true
	// a higher claim is refused: true
}
