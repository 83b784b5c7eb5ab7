package radius_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// An RLC circuit has four uncertain parameters. Its other entries are
// Kirchhoff's laws, which cannot change.
func ExampleRealStructured() {
	const c1, c2, l, r = 2, 3.5, 1.2, 4
	circuit, err := system.Descriptor{
		E: mat.NewDiagDense(4, []float64{c1, c2, -l, 0}),
		A: mat.NewDense(4, 4, []float64{
			0, 0, 0, 1,
			0, 0, 1, 0,
			-1, 1, 0, 0,
			1, 0, 0, r,
		}),
		B: mat.NewVecDense(4, []float64{0, 0, 0, -1}),
	}.HigherOrder()
	if err != nil {
		log.Fatal(err)
	}
	parameters := system.Entries(mat.NewDense(4, 9, []float64{ // laid out as [−A E B]
		0, 0, 0, 0, 1, 0, 0, 0, 0, // C₁
		0, 0, 0, 0, 0, 1, 0, 0, 0, // C₂
		0, 0, 0, 0, 0, 0, 1, 0, 0, // L
		0, 0, 0, 1, 0, 0, 0, 0, 0, // R
	}))

	result, err := radius.RealStructured(context.Background(), circuit, parameters, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4g, %v\n", result.Value, result.Status)
	fmt.Printf("controllability is lost at L = %.4f\n", math.Abs(-l+result.Parameters[2])) // row by row
	// Output:
	// 1.2, Certified
	// controllability is lost at L = 0.0000
}

// The stiffness and the actuator of two coupled masses are uncertain, but not the masses.
func ExampleRealStructured_blocks() {
	masses := system.HigherOrder{
		K: []system.Matrix{
			mat.NewDense(2, 2, []float64{2, -0.2, -0.2, 1}), mat.NewDense(2, 2, nil), mat.NewDiagDense(2, []float64{5, 5}),
		},
		B: mat.NewVecDense(2, []float64{0, 1}),
	}
	result, err := radius.RealStructured(context.Background(), masses, system.Blocks(0, system.InputBlock), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f, %v\n", result.Value, result.Status)
	// Output: 0.1390, Certified
}

// At which speed can steering no longer control a bicycle? Its lean and steer angles q obey
//
//	M·q″ + v·C·q′ + (g·K₀ + v²·K₂)·q = (0, torque).
//
// The speed v is no linear parameter of that. But with the distance travelled in place
// of time the stiffness is K₂ + w·K₀, for w = g/v², and nothing else depends on v.
// The matrices are those of Meijaard, Papadopoulos, Ruina and Schwab's benchmark bicycle.
func ExampleRealStructured_bicycle() {
	const g, speed = 9.81, 5.0
	m := mat.NewDense(2, 2, []float64{80.81722, 2.31941332208709, 2.31941332208709, 0.29784188199686})
	c := mat.NewDense(2, 2, []float64{0, 33.86641391492494, -0.85035641456978, 1.68540397397560})
	k0 := mat.NewDense(2, 2, []float64{-80.95, -2.59951685249872, -2.59951685249872, -0.80329488458618})
	k2 := mat.NewDense(2, 2, []float64{0, 76.59734589573222, 0, 2.65431523794604})

	w := g / (speed * speed)
	var stiffness mat.Dense
	stiffness.Scale(w, k0)
	stiffness.Add(&stiffness, k2)
	bicycle := system.HigherOrder{K: []system.Matrix{&stiffness, c, m}, B: mat.NewVecDense(2, []float64{0, 1})}

	perUnitOfW := mat.NewDense(2, 7, nil) // laid out as [stiffness damping mass B]
	perUnitOfW.Copy(k0)
	result, err := radius.RealStructured(context.Background(), bicycle, system.Span(perUnitOfW), nil)
	if err != nil {
		log.Fatal(err)
	}
	critical := math.Sqrt(g / (w + result.Parameters[0]))
	fmt.Printf("%v: control is lost at %.3f m/s, and at no higher speed\n", result.Status, critical)
	fmt.Printf("the lost mode is %.2f per second\n", real(result.Lambda)*critical)
	// Output:
	// Certified: control is lost at 1.411 m/s, and at no higher speed
	// the lost mode is -3.13 per second
}
