package radius_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// One cart balances two pendulums. It cannot tell them apart once their lengths agree.
// Each coefficient g/l is known to ±10%, and the kinematics are exact.
func ExampleParametric() {
	const long, short = 9.81 / 1.0, 9.81 / 0.7
	pendulums := system.StateSpace{
		A: mat.NewDense(4, 4, []float64{
			0, 1, 0, 0,
			long, 0, 0, 0,
			0, 0, 0, 1,
			0, 0, short, 0,
		}),
		B: mat.NewVecDense(4, []float64{0, -1, 0, -1 / 0.7}),
	}
	bounds := mat.NewDense(4, 5, nil) // laid out as [A B]
	bounds.Set(1, 0, 0.1*long)
	bounds.Set(3, 2, 0.1*short)

	unstable := &radius.Settings{Region: system.RightOf(0)}
	margin, err := radius.Parametric(context.Background(), pendulums, system.EntryBounds(bounds), unstable)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(margin)
	fmt.Println("the stated errors are harmless:", margin.Lower > 1)
	fmt.Printf("the worst combination: %.2f\n", margin.Parameters)
	// Output:
	// bears 174% of the stated errors, but 177% loses the mode 3.3972, Certified
	// the stated errors are harmless: true
	// the worst combination: [1.76 -1.76]
}
