package ctrlradius_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"
	gonum "gonum.org/v1/gonum/optimize"

	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
	"github.com/ctrlradius/ctrlradius/system/modelfile"
)

// From a file to a finding. Two tanks that drain at the same rate share one pump, which cannot move their difference.
func Example() {
	file, err := modelfile.Read(strings.NewReader(`
		states = {'left tank', 'right tank'};
		A = [-1 0; 0 -1];
		B = [1; 1];
	`)) // or modelfile.Open("tanks.mat")
	if err != nil {
		log.Fatal(err)
	}
	sys, err := file.StateSpace()
	if err != nil {
		log.Fatal(err)
	}
	report, err := radius.Diagnose(context.Background(), sys, file.StateNames(), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("controllable:", report.Controllable, "stabilizable:", report.Stabilizable)
	for _, f := range report.Findings { // fmt.Println(report) says this in full sentences
		fmt.Printf("mode %.3g: %v, in %d states\n", real(f.Lambda), f.Cause, len(f.States))
	}
	// Output:
	// controllable: false stabilizable: true
	// mode -1: repeated mode, in 2 states
}

// The distance of a damped oscillator from uncontrollability.
func Example_radius() {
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

// Which two of a beam's nine candidate points should get an actuator, and which of three can it not spare?
// The fourth mode has nodes at 0.25 and 0.5.
func Example_chooseActuators() {
	ctx := context.Background()
	best, err := radius.BestInputs(ctx, beam(0.1, 0.2, 0.3, 0.4, 0.5, 0.55, 0.65, 0.75, 0.85), 2, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("fit %v for a radius of %.4f, optimal: %v\n", best.Columns, best.Radius.Value, best.Optimal)

	worst, err := radius.WorstLoss(ctx, beam(0.25, 0.4, 0.5), 1, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("losing %v leaves %.4f\n", worst.Columns, worst.Radius.Value)
	// Output:
	// fit [1 3] for a radius of 0.7896, optimal: true
	// losing [1] leaves 0.0000
}

// beam is the first four modes of a lightly damped, pinned beam, with a force at each position.
// Mode k has the frequency (kπ)² and the shape sin(kπx), and its states are scaled to carry its energy.
func beam(positions ...float64) system.StateSpace {
	const modes, damping = 4, 0.005
	a, b := mat.NewDense(2*modes, 2*modes, nil), mat.NewDense(2*modes, len(positions), nil)
	for i := range modes {
		wave := float64(i+1) * math.Pi
		a.Set(2*i, 2*i+1, wave*wave)
		a.Set(2*i+1, 2*i, -wave*wave)
		a.Set(2*i+1, 2*i+1, -2*damping*wave*wave)
		for j, x := range positions {
			b.Set(2*i+1, j, math.Sin(wave*x))
		}
	}
	return system.StateSpace{A: a, B: b}
}

// The witness gives the gradient of the radius for nothing. With y = Left, a small change [dA dB] moves the radius by
//
//	−Re( yᴴ·[dA dB]·Deltaᴴ·y ) / Value,
//
// so the gradient with respect to the real entries of [A B] is −Re(Delta)/Value. Here it moves an actuator along a beam.
// The radius has a kink where two modes are equally weak, and that is where the best place is.
func Example_gradient() {
	const step = 1e-6 // for the derivative of B alone
	solve := func(x float64) radius.Result {
		r, err := radius.Eising(context.Background(), beam(x), nil)
		if err != nil {
			log.Fatal(err)
		}
		return r
	}
	problem := gonum.Problem{
		Func: func(x []float64) float64 { return -solve(x[0]).Value },
		Grad: func(grad, x []float64) {
			r, ahead, behind := solve(x[0]), beam(x[0]+step).B.(*mat.Dense), beam(x[0]-step).B.(*mat.Dense)
			n, _ := r.Delta.Dims()
			grad[0] = 0
			for i := range n {
				grad[0] += real(r.Delta.At(i, n)) / r.Value * (ahead.At(i, 0) - behind.At(i, 0)) / (2 * step)
			}
		},
	}
	method := &gonum.GradientDescent{Linesearcher: &gonum.Backtracking{}, StepSizer: gonum.ConstantStepSize{Size: 0.01}}
	// The kink may end it with an error.
	found, _ := gonum.Minimize(problem, []float64{0.05}, &gonum.Settings{MajorIterations: 20}, method)
	fmt.Printf("the radius grows from %.1f at 0.05 to %.1f at %.2f\n", solve(0.05).Value, -found.F, found.X[0])
	// Output:
	// the radius grows from 0.1 at 0.05 to 0.4 at 0.20
}

// Where should two thermometers go in a building of six rooms? Sensors are the inputs of the dual system.
func Example_sensorsForANetwork() {
	const rooms = 6
	a, c := mat.NewDense(rooms, rooms, nil), mat.NewDense(rooms, rooms, nil)
	for _, wall := range []struct {
		i, j int
		flow float64
	}{{0, 1, 1}, {1, 2, 2}, {1, 3, 1}, {3, 4, 0.5}, {3, 5, 1.5}, {2, 4, 1}} {
		for _, end := range [][2]int{{wall.i, wall.j}, {wall.j, wall.i}} {
			a.Set(end[0], end[1], wall.flow)
			a.Set(end[0], end[0], a.At(end[0], end[0])-wall.flow)
		}
	}
	for i := range rooms {
		c.Set(i, i, 1) // a candidate sensor in each room
	}
	best, err := radius.BestInputs(context.Background(), system.Dual(a, c), 2, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("rooms %v, %.4f from unobservable, optimal: %v\n", best.Columns, best.Radius.Value, best.Optimal)
	// Output:
	// rooms [0 2], 0.3196 from unobservable, optimal: true
}

// A micromirror in SI units reads as lost. In the sizes that its angle, its rate and its torque really have, it is far
// from that.
func Example_units() {
	const inertia, frequency = 1e-15, 2e5
	mirror := system.StateSpace{
		A: mat.NewDense(2, 2, []float64{0, 1, -frequency * frequency, -0.01 * frequency}),
		B: mat.NewVecDense(2, []float64{0, 1 / inertia}),
	}
	r, err := radius.Eising(context.Background(), mirror, nil)
	fmt.Println(r.BelowFloor, err)

	mirror, err = mirror.Rescale([]float64{0.1, 0.1 * frequency}, []float64{1e-6})
	if err != nil {
		log.Fatal(err)
	}
	r, err = radius.Eising(context.Background(), mirror, nil)
	fmt.Printf("%.3f of its frequency, %v %v\n", r.Value/frequency, r.Status, err)
	// Output:
	// true <nil>
	// 0.176 of its frequency, Certified <nil>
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

// A unit test can assert that a plant has no finding, and that it keeps a margin.
// Compare Lower with the margin, since Lower is what is proved.
func Example_unitTest() {
	var t printer // in a real test, its *testing.T
	// The report is the failure message: it names the mode, the states and the cause.
	report, err := radius.Diagnose(context.Background(), tanks(), []string{"left tank", "right tank", "sensor"}, nil)
	if err != nil || len(report.Findings) > 0 {
		t.Errorf("%v %v", report, err)
	}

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
