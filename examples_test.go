package ctrlradius_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// The distance of a damped oscillator from uncontrollability.
func Example() {
	a := mat.NewDense(2, 2, []float64{0, 1, -2, -3})
	b := mat.NewVecDense(2, []float64{0, 1})
	r, err := radius.Eising(context.Background(), system.StateSpace{A: a, B: b}, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.5f, %v, losing the mode %.3f\n", r.Value, r.Status, real(r.Lambda))
	// Output:
	// 0.37320, Certified, losing the mode -0.632
}

// tanks is two tanks that drain at nearly the same rate from one pump, and a sensor behind the first.
func tanks() system.StateSpace {
	return system.StateSpace{
		A: mat.NewDense(3, 3, []float64{-1, 0, 0, 0, -1.01, 0, 4, 0, -5}),
		B: mat.NewVecDense(3, []float64{1, 1, 0}),
	}
}

// printer stands in for a *testing.T.
type printer struct{}

func (printer) Errorf(format string, args ...any) { fmt.Printf("FAIL: "+format+"\n", args...) }

// A unit test can assert a margin. Compare Lower with it, since Lower is what is proved.
func Example_unitTest() {
	var t printer // in a real test, its *testing.T
	requireMargin := func(sys system.StateSpace, margin float64) {
		// With a Threshold the search stops as soon as it knows either way.
		r, err := radius.Eising(context.Background(), sys, &radius.Settings{Threshold: margin})
		if err != nil {
			t.Errorf("%v", err)
		} else if r.Lower < margin {
			t.Errorf("want a margin of %g, but a change of %.2g loses the mode %.3f", margin, r.Value, real(r.Lambda))
		}
	}
	requireMargin(tanks(), 0.001)
	requireMargin(tanks(), 0.1)
	// Output:
	// FAIL: want a margin of 0.1, but a change of 0.0041 loses the mode -1.007
}

// Which mode is lost, and which states are at fault? Left is the combination
// of states that the input can hardly move: here the difference of two tanks.
func Example_atFault() {
	r, err := radius.Eising(context.Background(), tanks(), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("a change of %.4f loses the mode %.3f\n", r.Value, real(r.Lambda))
	for i, y := range r.Left {
		fmt.Printf("state %d: %.2f\n", i, math.Abs(real(y)))
	}
	modes, err := radius.Modes(context.Background(), tanks(), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range modes {
		fmt.Println(m)
	}
	// Output:
	// a change of 0.0041 loses the mode -1.007
	// state 0: 0.71
	// state 1: 0.71
	// state 2: 0.00
	// mode -1.01, margin 0.004994, 50% in state 1
	// mode -1, margin 0.007071, 50% in state 0
	// mode -5, margin 0.6802, 51% in state 2
}

// Observability and detectability are controllability and stabilizability of the dual system.
func Example_observability() {
	a := mat.NewDense(2, 2, []float64{1, 0, 0, -2})
	c := mat.NewDense(1, 2, []float64{1, 0}) // the stable state is not measured
	observable, err := radius.Eising(context.Background(), system.Dual(a, c), nil)
	if err != nil {
		log.Fatal(err)
	}
	detectable, err := radius.Stabilizability(context.Background(), system.Dual(a, c), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("to unobservable: %.3f\nto undetectable: %.3f\n", observable.Value, detectable.Value)
	// Output:
	// to unobservable: 0.000
	// to undetectable: 1.000
}

// A long search can show its progress and keep to a deadline. The bracket is true whenever it stops.
func Example_progress() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	digits := 0
	r, err := radius.Eising(ctx, tanks(), &radius.Settings{Progress: func(p optimize.Progress) {
		for ; digits < 6 && p.Value-p.Lower <= math.Pow10(-digits-2)*p.Value; digits += 2 {
			fmt.Println(digits+2, "digits proved")
		}
	}})
	if err != nil && !errors.Is(err, context.DeadlineExceeded) {
		log.Fatal(err)
	}
	fmt.Println(r.Status)
	// Output:
	// 2 digits proved
	// 4 digits proved
	// 6 digits proved
	// Certified
}

// grid is a Method that tries an even grid of points.
type grid struct{ side int }

func (g grid) Minimize(ctx context.Context, p optimize.Problem, _ optimize.Settings) (optimize.Result, error) {
	var best optimize.Result // its Lower stays 0, for a grid proves nothing
	best.Value = math.Inf(1)
	step := (p.Region.Max - p.Region.Min) / complex(float64(g.side-1), 0)
	for i := 0; i < g.side*g.side && ctx.Err() == nil; i++ {
		z := p.Region.Min + complex(float64(i%g.side)*real(step), float64(i/g.side)*imag(step))
		if f := p.Func(z); f < best.Value {
			best.X, best.Value = z, f
		}
		best.Evaluations++
	}
	return best, ctx.Err()
}

// A search of your own plugs into every radius. Its best point is polished and gets a witness.
func Example_ownMethod() {
	r, err := radius.Eising(context.Background(), tanks(), &radius.Settings{Method: grid{side: 30}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%g ≤ radius ≤ %.4f, %v\n", r.Lower, r.Value, r.Status)
	// Output:
	// 0 ≤ radius ≤ 0.0041, Bounded
}
