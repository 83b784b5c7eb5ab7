package plants

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Beam is the first modes of a pinned Euler–Bernoulli beam of unit length, mass and stiffness, with
// the given damping ratio and a point force at each position. Mode k has the frequency (kπ)² and the
// shape √2·sin(kπx), and states 2k − 2 and 2k − 1 are its amplitude and its rate.
func Beam(modes int, damping float64, positions ...float64) Plant {
	a, b := mat.NewDense(2*modes, 2*modes, nil), mat.NewDense(2*modes, len(positions), nil)
	for k := range modes {
		wave := float64(k+1) * math.Pi
		frequency := wave * wave
		a.Set(2*k, 2*k+1, 1)
		a.Set(2*k+1, 2*k, -frequency*frequency)
		a.Set(2*k+1, 2*k+1, -2*damping*frequency)
		for j, x := range positions {
			b.Set(2*k+1, j, math.Sqrt2*math.Sin(wave*x))
		}
	}
	return Plant{fmt.Sprint("beam-", 2*modes), a, b}
}

// Tower is a shear building with a force on its roof. Its floors weigh the same, its columns grow
// softer with height, and its damping is light and of Rayleigh's kind. The displacements come first.
func Tower(floors int) Plant {
	const baseStiffness, massDamping, stiffnessDamping = 2000.0, 0.02, 2e-4
	a, b := mat.NewDense(2*floors, 2*floors, nil), mat.NewDense(2*floors, 1, nil)
	stiffness := mat.NewDense(floors, floors, nil)
	for i := range floors {
		k := baseStiffness * (1 - 0.3*float64(i)/float64(floors))
		if i == 0 {
			stiffness.Set(0, 0, -k)
		} else {
			link(stiffness, i-1, i, k)
		}
	}
	for i := range floors {
		a.Set(i, floors+i, 1)
		for j, k := range stiffness.RawRowView(i) {
			a.Set(floors+i, j, k)
			a.Set(floors+i, floors+j, stiffnessDamping*k)
		}
		a.Set(floors+i, floors+i, a.At(floors+i, floors+i)-massDamping)
	}
	b.Set(2*floors-1, 0, 1)
	return Plant{fmt.Sprint("tower-", 2*floors), a, b}
}

// Network is consensus on a ring with a chord at every third node, and random weights. A is the negated
// Laplacian, and the inputs are spread evenly round the ring.
func Network(nodes, inputs int, seed uint64) Plant {
	a, b := mat.NewDense(nodes, nodes, nil), mat.NewDense(nodes, inputs, nil)
	draws := Noise(seed, nodes, 3)
	for i := range nodes {
		draw := draws.RawRowView(i)
		link(a, i, (i+1)%nodes, 2+draw[0])
		if far := int((draw[1] + 1) / 2 * float64(nodes)); i%3 == 0 && far != i {
			link(a, i, far, 2+draw[2])
		}
	}
	for j := range inputs {
		b.Set(j*nodes/inputs, j, 1)
	}
	return Plant{fmt.Sprint("network-", nodes), a, b}
}

// link adds an edge to a negated Laplacian.
func link(a *mat.Dense, i, j int, weight float64) {
	for _, end := range [2][2]int{{i, j}, {j, i}} {
		a.Set(end[0], end[1], a.At(end[0], end[1])+weight)
		a.Set(end[0], end[0], a.At(end[0], end[0])-weight)
	}
}
