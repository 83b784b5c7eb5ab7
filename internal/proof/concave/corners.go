package concave

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Corners bounds a radius on a box of plants W that are linear along each axis, from lower bounds at its corners.
// Bit k of a corner's index says at which end of axis k it lies, and W changes by at most changes[k], in norm, along that axis.
//
// A squared radius is a minimum of ‖yᴴW‖², so at the share t of an axis it is at least its chord less t·(1 − t)·change².
func Corners(radii, changes []float64) float64 {
	g := make([]float64, len(radii))
	for i, r := range radii {
		g[i] = r * r
	}
	cancellation := 8 * dense.Eps * (slices.Max(g) + dense.Dot(changes, changes)) * float64(len(changes))
	for _, change := range changes {
		for i := range len(g) / 2 {
			_, g[i] = edgeMin(g[2*i], g[2*i+1], change*change)
		}
		g = g[:len(g)/2]
	}
	return math.Sqrt(max(g[0]-cancellation, 0))
}
