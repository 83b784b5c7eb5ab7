package cone_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
)

// A foot on the ground with a friction coefficient of 0.5 cannot push as far sideways as it is asked to.
func ExampleCircular() {
	friction, err := cone.Circular([]float64{0, 0, 1}, math.Atan(0.5))
	if err != nil {
		log.Fatal(err)
	}
	force, err := friction.Project([]float64{10, 0, 10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("nearest force that does not slip: %.1f\n", force)
	// Output: nearest force that does not slip: [6.0 0.0 12.0]
}

// How much is lost when a friction cone is replaced by the four-sided pyramid inside it?
func ExampleGap() {
	friction, err := cone.Circular([]float64{0, 0, 1}, math.Atan(0.5))
	if err != nil {
		log.Fatal(err)
	}
	pyramid, err := cone.FromGenerators(mat.NewDense(4, 3, []float64{
		0.5, 0, 1,
		0, 0.5, 1,
		-0.5, 0, 1,
		0, -0.5, 1,
	}))
	if err != nil {
		log.Fatal(err)
	}
	lower, upper, err := cone.Gap(friction, pyramid)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("between %.4f and %.4f\n", lower, upper)
	// Output: between 0.1235 and 0.1235
}

// signs is the cone of the inputs that are free where it holds 0, not negative
// where it holds 1, and zero where it holds 2.
type signs []int

func (s signs) Dim() int { return len(s) }

func (s signs) Project(x []float64) ([]float64, error) {
	if len(x) != len(s) {
		return nil, fmt.Errorf("got %d inputs, want %d", len(x), len(s))
	}
	p := make([]float64, len(x))
	for i, v := range x {
		p[i] = [3]float64{v, max(v, 0), 0}[s[i]]
	}
	return p, nil
}

func (s signs) Dual() cone.Cone {
	dual := make(signs, len(s))
	for i := range s {
		dual[i] = 2 - s[i]
	}
	return dual
}

// A cone of one's own: a motor that turns both ways, and two heaters.
func ExampleCone() {
	d, err := cone.Distance(signs{0, 1, 1}, []float64{-7, -3, -4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(d)
	// Output: 5
}
