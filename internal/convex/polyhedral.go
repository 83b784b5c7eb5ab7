package convex

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Polyhedral is the cone that its rows generate or, if byNormals is set, the dual {u : row·u ≥ 0 for every row}.
type Polyhedral struct {
	rows      [][]float64 // of unit length
	exact     [][]float64 // the same directions with no rounding, and with lengths near 1
	byNormals bool
	tilt      float64 // by what angle the rounding of the rows may turn a face
}

// NewPolyhedral returns the cone of some rows, none of which is zero. It is an orthant if they are the axes in their order.
func NewPolyhedral(rows [][]float64, byNormals bool) Cone {
	c := Polyhedral{byNormals: byNormals}
	for _, row := range rows {
		row, _ = NearOne(row)
		c.exact, c.rows = append(c.exact, row), append(c.rows, unit(slices.Clone(row)))
	}
	if len(rows) == c.Dim() && slices.EqualFunc(c.rows, Axes(c.Dim()), slices.Equal) {
		return Orthant{M: c.Dim()}
	}
	// A unit mixture of rows that nearly oppose each other has weights that sum to as much as 1/inradius.
	if r := inradius(c.rows); r > dependent {
		c.tilt = eps / r
	}
	return c
}

func (c Polyhedral) Dim() int { return len(c.rows[0]) }

func (c Polyhedral) Project(x []float64) []float64 {
	if c.byNormals {
		return scaled(-1, leastResidual(c.exact, scaled(-1, x)))
	}
	return difference(x, leastResidual(c.exact, x))
}

// tilt returns the angle by which a proof about c must allow for the rounding of its faces.
func tilt(c Cone) float64 {
	p, _ := c.(Polyhedral)
	return p.tilt
}

// dependent is how near a unit vector must be to a subspace to count as lying in it.
const dependent = 64 * eps

// separation is the least distance from a cone that shows a unit vector to be outside it.
const separation = 16 * dependent

// leastResidual returns the shortest x − Σ tᵢ·generators[i] with every tᵢ ≥ 0,
// by the active-set method of Lawson and Hanson. The residual comes from an
// orthonormal basis of the face and never from the weights, which are huge
// when generators nearly oppose each other.
func leastResidual(generators [][]float64, x []float64) []float64 {
	var f face
	residual, size := slices.Clone(x), dense.Norm(x)
	for range 10 * (len(generators) + len(x)) { // the cap only stops a cycle caused by rounding
		left := dense.Norm(residual)
		if left <= rounding*size || len(f.basis) == len(x) {
			return make([]float64, len(x))
		}
		gains := Dots(generators, residual)
		best := floats.MaxIdx(gains)
		if gains[best] <= dependent*left || !f.admit(generators[best], x) {
			break
		}
		residual = reject(f.basis, x)
	}
	return residual
}

// A face is a set of independent generators with positive weights.
type face struct {
	generators [][]float64
	weights    []float64
	basis      [][]float64 // orthonormal; its first k vectors span the first k generators
}

// admit adds the generator g, and drops others until the least-squares fit of x
// has positive weights. It reports false, and changes nothing, if g is of no use.
func (f *face) admit(g, x []float64) bool {
	grown := face{append(f.generators, g), append(f.weights, 0), extend(f.basis, f.outside(g), 0)}
	if len(grown.basis) == len(f.basis) {
		return false
	}
	fit := grown.fit(x)
	if fit[len(fit)-1] <= 0 {
		return false
	}
	for *f = grown; f.stepToward(fit); {
		fit = f.fit(x)
	}
	return true
}

// outside returns a vector that adds to the basis what g adds. If g is nearly dependent, the rounding of the basis would
// turn its small remainder far, so that is formed from the generators themselves, in twice the precision.
func (f *face) outside(g []float64) []float64 {
	const nearly = 1e-3
	if rest := reject(f.basis, g); dense.Norm(rest) > nearly {
		return rest
	}
	weights, rows := append(f.fit(g), -1), fromColumns(append(slices.Clip(f.generators), g)).H()
	rest, zeros := make([]float64, len(g)), make([]float64, len(weights))
	for i := range rest {
		hi, lo := kernel.DotWide(weights, zeros, rows.Col(i), zeros)
		rest[i] = -hi - lo
	}
	return rest
}

// fit returns the weights, of any sign, that bring the generators nearest to x.
func (f *face) fit(x []float64) []float64 {
	fit := Dots(f.basis, x)
	for i := len(fit) - 1; i >= 0; i-- {
		for j := i + 1; j < len(fit); j++ {
			fit[i] -= floats.Dot(f.basis[i], f.generators[j]) * fit[j]
		}
		fit[i] /= floats.Dot(f.basis[i], f.generators[i])
	}
	return fit
}

// stepToward moves the weights toward fit. If one reaches zero on the way,
// it stops there, drops that generator and reports true.
func (f *face) stepToward(fit []float64) (blocked bool) {
	step, first := 1.0, -1
	for i, t := range fit {
		if w := f.weights[i]; t < 0 && w <= step*(w-t) {
			step, first = w/(w-t), i
		}
	}
	for i, t := range fit {
		f.weights[i] = max(0, (1-step)*f.weights[i]+step*t)
	}
	if first < 0 {
		return false
	}
	f.generators = slices.Delete(f.generators, first, first+1)
	f.weights = slices.Delete(f.weights, first, first+1)
	f.basis = f.basis[:first]
	for _, g := range f.generators[first:] {
		f.basis = extend(f.basis, f.outside(g), -1)
	}
	return true
}
