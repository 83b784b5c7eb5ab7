package system_test

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/system"
)

// hexacopter returns the hover of a craft in SI units. The states are height, roll, pitch and yaw, and then their
// rates. The inputs are the thrusts of its rotors, which turn clockwise (P) or against the clock (N).
func hexacopter(layout string, mass float64) system.Limited {
	const inertia, arm, twist, fullThrust, gravity = 0.04, 0.275, 0.1, 6.125, 9.8
	a, b := mat.NewDense(8, 8, nil), mat.NewDense(8, 6, nil)
	craft := system.Limited{A: a, B: b, Load: []float64{4: -gravity, 7: 0}}
	for i := range 4 {
		a.Set(i, 4+i, 1)
	}
	for j, turn := range layout {
		sin, cos := math.Sincos(float64(j) * math.Pi / 3)
		sense := map[rune]float64{'P': 1, 'N': -1}[turn]
		b.SetCol(j, []float64{4: 1 / mass, -arm * sin / inertia, arm * cos / inertia, sense * twist / (2 * inertia)})
		craft.Min, craft.Max = append(craft.Min, 0), append(craft.Max, fullThrust)
	}
	return craft
}

// checkTrim returns an error that says why a plant cannot be held with the wanted reserve. A unit test passes it to t.Error.
func checkTrim(plant system.Limited, want float64) error {
	trim, err := plant.Trim()
	switch {
	case err != nil:
		return err
	case trim.Input == nil:
		return fmt.Errorf("no input at all balances the load")
	}
	for j, u := range trim.Input {
		low, high := plant.Min[j], plant.Max[j]
		if low < high && trim.Reserve < want && min(u-low, high-u) <= (trim.Reserve+1e-6)*(high-low)/2 {
			return fmt.Errorf("the reserve is %.3f, want %v: input %d must be %.2f, and its limits are %v and %v",
				trim.Reserve, want, j, u, low, high)
		}
	}
	if !trim.Controllable {
		return fmt.Errorf("the inputs %.2f hold the load, but do not reach every mode", trim.Input)
	}
	return nil
}

// Can a hexacopter hover with a tenth of its half range to spare, when one of its rotors has failed?
func ExampleLimited_Trim() {
	for _, test := range []struct {
		layout string
		mass   float64
		out    int
	}{{"PPNNPN", 1.535, 0}, {"PPNNPN", 2.6, 0}, {"PPNNPN", 1.535, 4}, {"PNPNPN", 1.535, 0}} {
		craft := hexacopter(test.layout, test.mass)
		craft.Max[test.out] = 0
		fmt.Printf("%s, %v kg, rotor %d out: %v\n", test.layout, test.mass, test.out, checkTrim(craft, 0.1))
	}
	// Output:
	// PPNNPN, 1.535 kg, rotor 0 out: <nil>
	// PPNNPN, 2.6 kg, rotor 0 out: the reserve is -0.080, want 0.1: input 1 must be 6.37, and its limits are 0 and 6.125
	// PPNNPN, 1.535 kg, rotor 4 out: the reserve is -0.456, want 0.1: input 3 must be 7.52, and its limits are 0 and 6.125
	// PNPNPN, 1.535 kg, rotor 0 out: the reserve is 0.000, want 0.1: input 3 must be 0.00, and its limits are 0 and 6.125
}

// A valve can only open, and its controller is sampled. A mode that changes sign at each step needs no push back.
func ExampleConstrained_Controllable_discrete() {
	for _, pole := range []float64{-0.5, 0, 0.5} {
		sys := system.Constrained{
			A:        mat.NewDense(1, 1, []float64{pole}),
			B:        mat.NewDense(1, 1, []float64{1}),
			Cone:     cone.Orthant(1),
			Discrete: true,
		}
		ok, err := sys.Controllable()
		fmt.Println(pole, ok, err)
	}
	// Output:
	// -0.5 true <nil>
	// 0 false <nil>
	// 0.5 false <nil>
}
