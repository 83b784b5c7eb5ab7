package statespace

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/plants"
)

// plate is heat flow in a rectangle of width×height cells with cold edges, by central differences. A wind
// blows along the width at the given Péclet number for a cell, and two heaters sit at neighbouring corners.
func plate(width, height int, peclet float64) plants.Plant {
	const across = 0.7 // the conductivity along the height, which keeps the modes of a square apart
	n := width * height
	a, b := mat.NewDense(n, n, nil), mat.NewDense(n, 2, nil)
	for i := range n {
		a.Set(i, i, -2-2*across)
		if i%width > 0 {
			a.Set(i, i-1, 1+peclet/2)
			a.Set(i-1, i, 1-peclet/2)
		}
		if i >= width {
			a.Set(i, i-width, across)
			a.Set(i-width, i, across)
		}
	}
	b.Set(0, 0, 1)
	b.Set(width-1, 1, 1)
	return plants.Plant{Name: fmt.Sprint("plate-", n), A: a, B: b}
}

// densePlant has entries uniform in [−1, 1).
func densePlant(n, m int, seed uint64) plants.Plant {
	all := plants.Noise(seed, n, n+m)
	a, b := mat.DenseCopyOf(all.Slice(0, n, 0, n)), mat.DenseCopyOf(all.Slice(0, n, n, n+m))
	return plants.Plant{Name: fmt.Sprint("dense-", n), A: a, B: b}
}
