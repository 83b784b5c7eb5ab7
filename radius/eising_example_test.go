package radius_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A structure has three modes, at 2, 7 and 15 rad/s. The actuator barely reaches the last, but that one is well
// damped and needs no control. Among the modes with less than 5% damping, the one at 7 rad/s is the weakest.
func ExampleEising_poorlyDamped() {
	a, b := mat.NewDense(6, 6, nil), mat.NewDense(6, 1, nil)
	for k, mode := range []struct{ frequency, damping, force float64 }{{2, 0.01, 1}, {7, 0.02, 0.2}, {15, 0.4, 0.001}} {
		a.Set(2*k, 2*k+1, 1)
		a.Set(2*k+1, 2*k, -mode.frequency*mode.frequency)
		a.Set(2*k+1, 2*k+1, -2*mode.damping*mode.frequency)
		b.Set(2*k+1, 0, mode.force)
	}
	ctx, sys := context.Background(), system.StateSpace{A: a, B: b}
	poorlyDamped := &radius.Settings{Region: system.Underdamped(0.05)}
	for _, s := range []*radius.Settings{nil, poorlyDamped} {
		r, err := radius.Eising(ctx, sys, s)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.3g at %.3g, %v\n", r.Value, r.Lambda, r.Status)
	}
	modes, err := radius.Modes(ctx, sys, poorlyDamped)
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range modes {
		if imag(m.Lambda) > 0 {
			fmt.Println(m)
		}
	}
	// Output:
	// 6.64e-05 at (-6+13.7i), Certified
	// 0.0279 at (-0.14+7i), Certified
	// mode -0.14+6.9986i, margin 0.02794, 98% in state 2
	// mode -0.02+1.9999i, margin 0.4401, 81% in state 0
}

// Three equal tanks share one pump, so two differences of their levels are out of its reach.
func ExampleModes_repeated() {
	sys := system.StateSpace{A: mat.NewDiagDense(3, []float64{-1, -1, -1}), B: mat.NewVecDense(3, []float64{2, 2, 1})}
	modes, err := radius.Modes(context.Background(), sys, nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range modes {
		fmt.Printf("mode %g, copy %d of %d: %.3f\n", real(m.Lambda), m.Copy+1, m.Multiplicity, m.CopyMargin)
	}
	// Output:
	// mode -1, copy 1 of 3: 0.000
	// mode -1, copy 2 of 3: 0.000
	// mode -1, copy 3 of 3: 3.000
}
