package radius_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A cooling fin of 10,000 cells, heated at one end. How large an error in the model could hide an unstable mode from the heater?
func ExampleSparse() {
	const n, conduction, loss = 10_000, 1e4, 0.5
	var (
		i, j []int
		v    []float64
	)
	for k := range n {
		i, j, v = append(i, k), append(j, k), append(v, -loss*(1+float64(k)))
		if k > 0 { // repeated positions add up
			i, j = append(i, k, k, k-1, k-1), append(j, k, k-1, k, k-1)
			v = append(v, -conduction, conduction, conduction, -conduction)
		}
	}
	a, err := system.NewSparse(n, n, i, j, v)
	if err != nil {
		log.Fatal(err)
	}
	b := mat.NewVecDense(n, nil)
	b.SetVec(0, 100)
	r, err := radius.Sparse(context.Background(), system.Descriptor{A: a, B: b}, &radius.Settings{Region: system.RightOf(0)})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f, %v, at the mode %.0f\n", r.Value, r.Status, real(r.Lambda))
	// Output:
	// 22.7498, Certified, at the mode 0
}
