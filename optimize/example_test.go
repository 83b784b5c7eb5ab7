package optimize_test

import (
	"context"
	"fmt"
	"log"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/optimize"
)

// How near does z³ come to 8i on the unit square? On the square the
// derivative 3z² is at most 6 in size, which gives a bound on each cell.
func ExampleBranchAndBound() {
	p := optimize.Problem{
		Region: optimize.Rect{Min: 0, Max: 1 + 1i},
		Func:   func(z complex128) float64 { return cmplx.Abs(z*z*z - 8i) },
		Bound: func(c optimize.Cell, _ float64) (float64, bool) {
			return slices.Min(c.Values[:]) - 6*c.Radius(), false
		},
	}
	r, err := optimize.BranchAndBound{}.Minimize(context.Background(), p, optimize.Settings{RelTol: 1e-4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f ≤ minimum ≤ %.2f, at %.2f\n", r.Lower, r.Value, r.X)
	// Output:
	// 6.17 ≤ minimum ≤ 6.17, at (1.00+0.84i)
}
