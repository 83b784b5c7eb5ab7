package radius_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/norm"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// The double integrator is √3/2 from an uncontrollable system.
func ExampleEising() {
	sys := system.StateSpace{A: mat.NewDense(2, 2, []float64{0, 1, 0, 0}), B: mat.NewVecDense(2, []float64{0, 1})}
	r, err := radius.Eising(context.Background(), sys, &radius.Settings{RelTol: 1e-9})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r)
	// Output:
	// radius in [0.8660254, 0.8660255], Certified, mode 0.5
}

// The input misses the second mode, but that mode is stable.
func ExampleStabilizability() {
	sys := system.StateSpace{A: mat.NewDiagDense(2, []float64{1.2, 0.6}), B: mat.NewVecDense(2, []float64{1, 0}), Discrete: true}
	r, err := radius.Stabilizability(context.Background(), sys, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f at %.4f\n", r.Value, real(r.Lambda))
	// Output:
	// 0.4000 at 1.0000
}

// The drum brake of Şicleru and Dumitrescu has no damping, and none is allowed to appear.
func ExampleHigherOrder() {
	const friction = 0.15
	s, c := math.Sincos(math.Pi / 100)
	stiffness := mat.NewDense(2, 2, []float64{
		(s + friction*c) * s, -friction - (s+friction*c)*c,
		(friction*s - c) * s, 1 + (c-friction*s)*c,
	})
	brake := system.HigherOrder{
		K: []system.Matrix{stiffness, mat.NewDense(2, 2, nil), mat.NewDiagDense(2, []float64{5, 5})},
		B: mat.NewVecDense(2, []float64{0, 1}),
	}
	r, err := radius.HigherOrder(context.Background(), brake, []float64{1, 0, 1}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f, %v\n", r.Value, r.Status)
	// Output:
	// 0.147018, Certified
}

// With E singular and fixed, the cheapest loss here is at infinity: 0.2 is all that ties the input to the algebraic equation.
func ExampleHigherOrder_descriptor() {
	sys, err := system.Descriptor{
		E: mat.NewDense(3, 3, []float64{0, 2.1, 0, 1, 0, 0, 0, 0, 0}),
		A: mat.NewDense(3, 3, []float64{1, 3, 0, 2, 1, 1, 3, 1, 5}),
		B: mat.NewVecDense(3, []float64{1, 0, 0.2}),
	}.HigherOrder()
	if err != nil {
		log.Fatal(err)
	}
	r, err := radius.HigherOrder(context.Background(), sys, []float64{1, 0}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f, %v, mode %v\n", r.Value, r.Status, r.Lambda)
	// Output:
	// 0.200000, Certified, mode (+Inf+Infi)
}

// (s + 1)(s + 2) and s + 1.01 nearly share a root.
func ExampleBehavioral() {
	polynomial := func(coefficients ...float64) (p []system.Matrix) {
		for _, c := range coefficients {
			p = append(p, mat.NewDense(1, 1, []float64{c}))
		}
		return p
	}
	r, err := radius.Behavioral(context.Background(), system.Behavioral{P: polynomial(2, 3, 1), Q: polynomial(1.01, 1)}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a change of %.6f gives the common root %.4f\n", r.Value, real(r.Lambda))
	// Output:
	// a change of 0.004434 gives the common root -1.0061
}

// One uncertain parameter: D picks its row, and E its column of [A B].
func ExampleStructured() {
	sys := system.StateSpace{A: mat.NewDense(2, 2, []float64{1, 2, 3, 4}), B: mat.NewVecDense(2, []float64{1, 1})}
	firstEntry := system.Structure{D: mat.NewVecDense(2, []float64{1, 0}), E: mat.NewDense(1, 3, []float64{1, 0, 0})}
	r, err := radius.Structured(context.Background(), sys, firstEntry, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("adding %.4g to A[0][0] loses the mode %.4g\n", real(r.Delta.At(0, 0)), real(r.Lambda))
	// Output:
	// adding 4 to A[0][0] loses the mode 2
}

// Example 3.8 of Thuan, "The structured controllability radius of linear delay systems", in the max norm.
func ExampleDelay() {
	sys := system.Delay{
		A: []system.Matrix{mat.NewDense(2, 2, []float64{1, 1, 0, 0}), mat.NewDense(2, 2, []float64{0, 0, 1, 1})},
		H: []float64{1},
		B: mat.NewVecDense(2, []float64{0, 1}),
	}
	maxNorm := norm.P(math.Inf(1))
	st := system.Structure{
		D:    mat.NewVecDense(2, []float64{1, 1}),
		E:    mat.NewDense(2, 5, []float64{1, 1, 0, 0, 0, 0, 0, 1, 1, 1}),
		Norm: norm.Operator{From: maxNorm, To: maxNorm},
	}
	r, err := radius.Delay(context.Background(), sys, st, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f at %.4f, %v\n", r.Value, real(r.Lambda), r.Status)
	// Output:
	// 0.5000 at 1.0000, Certified
}

// The same system is controllable, yet its radius is 0 once the delayed matrix
// may change: far along a chain of modes, an ever smaller change will do.
func ExampleDelayWeighted() {
	sys := system.Delay{
		A: []system.Matrix{mat.NewDense(2, 2, []float64{1, 1, 0, 0}), mat.NewDense(2, 2, []float64{0, 0, 1, 1})},
		H: []float64{1},
		B: mat.NewVecDense(2, []float64{0, 1}),
	}
	for _, alpha := range [][]float64{{1, 0}, {1, 1}} {
		r, err := radius.DelayWeighted(context.Background(), sys, alpha, 2, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("weights %v: %.4f at %.4f\n", alpha, r.Value, real(r.Lambda))
	}
	// Output:
	// weights [1 0]: 0.6154 at 1.3659
	// weights [1 1]: 0.0000 at +Inf
}

// The Mach number in a wind tunnel answers the guide vanes with a delay. Far along
// its chains the system is as near to uncontrollable as one likes, but those modes die
// out at once. The region asks how far it is from losing a mode that needs control.
func ExampleDelayWeighted_stabilizability() {
	sys := system.Delay{
		A: []system.Matrix{
			mat.NewDense(3, 3, []float64{-0.509, 0, 0, 0, 0, 1, 0, -36, -9.6}),
			mat.NewDense(3, 3, []float64{0, -0.006, 0, 0, 0, 0, 0, 0, 0}),
		},
		H: []float64{0.33},
		B: mat.NewVecDense(3, []float64{0, 0, 36}),
	}
	for _, region := range []system.Region{{}, system.RightOf(0)} {
		r, err := radius.DelayWeighted(context.Background(), sys, nil, 2, &radius.Settings{Region: region})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.4f at %.4f, %v\n", r.Value, real(r.Lambda), r.Status)
	}
	// Output:
	// 0.0000 at +Inf, Certified
	// 0.3599 at 0.0000, Certified
}

func ExampleLandscape() {
	sys := system.StateSpace{A: mat.NewDiagDense(2, []float64{-1, 1}), B: mat.NewVecDense(2, []float64{1, 0.1})}
	g, err := radius.Landscape(context.Background(), sys, optimize.Rect{Min: -1, Max: 1}, 3, 1, nil)
	if err != nil {
		log.Fatal(err)
	}
	cols, _ := g.Dims()
	for c := range cols {
		fmt.Printf("σmin at %2g is %.3f\n", g.X(c), g.Z(c, 0))
	}
	// Output:
	// σmin at -1 is 0.998
	// σmin at  0 is 1.000
	// σmin at  1 is 0.089
}
