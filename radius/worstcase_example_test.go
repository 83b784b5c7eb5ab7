package radius_test

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A flexible wing twists against its aileron, which at some speed has no effect on roll. Every node of
// the table has the margin that we ask for, and control is lost between two of them.
//
// In a unit test, call t.Errorf where this prints.
func ExampleWorstCase() {
	speeds := []float64{20, 30, 40, 50, 60} // m/s
	table := system.Schedule{Axes: [][]float64{speeds}}
	for _, v := range speeds {
		table.Nodes = append(table.Nodes, system.StateSpace{ // bank angle and roll rate
			A: mat.NewDense(2, 2, []float64{0, 1, 0, -v / 20}),
			B: mat.NewDense(2, 1, []float64{0, v * v / 100 * (1 - v*v/2000)}),
		})
	}

	const margin = 0.1
	ctx, settings := context.Background(), &radius.Settings{Threshold: margin}
	for i, node := range table.Nodes {
		if r, err := radius.Eising(ctx, node, settings); err != nil || r.Lower < margin {
			fmt.Println("at", speeds[i], "m/s:", r, err)
		}
	}
	r, err := radius.WorstCase(ctx, table, settings)
	if err != nil {
		fmt.Println(err)
	} else if r.Lower < margin {
		fmt.Printf("the margin is under %g at %.0f m/s\n", margin, r.Point[0])
	}
	// Output:
	// the margin is under 0.1 at 43 m/s
}
