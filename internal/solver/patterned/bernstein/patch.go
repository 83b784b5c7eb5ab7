package bernstein

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A patch holds the Bernstein coefficients of a polynomial on a box. At each point of the box
// the polynomial is a mean of them, with weights that depend only on the point and the grid.
type patch struct {
	values    []float64
	sizes     []float64 // the same means of the moduli, which rounding errors are relative to
	roundings int       // the most that any value has been through
}

const (
	// underflow is more than all the error that underflow can cause in a value.
	underflow = 0x1p-1000
	// leastPrecision is the error, relative to the largest value, at which a patch is expanded afresh.
	leastPrecision = 0x1p-26
)

// uncertainty bounds the error of value i.
func (p patch) uncertainty(i int) float64 {
	return float64(p.roundings)*dense.Eps*p.sizes[i] + underflow
}

// worn reports whether cancellation has taken too many of the digits.
func (p patch) worn() bool {
	var value, uncertainty float64
	for i, v := range p.values {
		if v = math.Abs(v); v > value {
			value = v
		}
		if u := p.uncertainty(i); u > uncertainty {
			uncertainty = u
		}
	}
	return uncertainty > leastPrecision*value
}

// definite reports that the polynomial has no zero on the box.
func (p patch) definite() bool {
	sign := math.Copysign(1, p.values[0])
	for i, v := range p.values {
		if sign*v <= p.uncertainty(i) {
			return false
		}
	}
	return true
}

// crosses reports whether the polynomial seems to change its sign between two corners of the box.
func (p patch) crosses(g grid) bool {
	for corner := range 1 << len(g) {
		i := 0
		for axis, degree := range g {
			i += corner >> axis & 1 * degree * g.stride(axis)
		}
		if math.Signbit(p.values[i]) != math.Signbit(p.values[0]) {
			return true
		}
	}
	return false
}

// halves returns the patches on the lower and the upper half of the box along axis.
func (p patch) halves(g grid, axis int) [2]patch {
	lower, upper := patch{roundings: p.roundings + g[axis]}, patch{roundings: p.roundings + g[axis]}
	lower.values, upper.values = deCasteljau(p.values, g, axis)
	lower.sizes, upper.sizes = deCasteljau(p.sizes, g, axis)
	return [2]patch{lower, upper}
}

func deCasteljau(values []float64, g grid, axis int) (lower, upper []float64) {
	lower, upper = make([]float64, len(values)), slices.Clone(values)
	stride := g.stride(axis)
	for first := range g.lines(axis) {
		for round := range g[axis] + 1 {
			lower[first+round*stride] = upper[first]
			for i := first; i < first+(g[axis]-round)*stride; i += stride {
				upper[i] = (upper[i] + upper[i+stride]) / 2
			}
		}
	}
	return lower, upper
}

// curvature estimates how far the polynomial with these coefficients departs from a line along axis.
func curvature(values []float64, g grid, axis int) (most float64) {
	const noise = 16 * dense.Eps
	stride, degree := g.stride(axis), g[axis]
	for first := range g.lines(axis) {
		for i := first + stride; i < first+degree*stride; i += stride {
			if second := math.Abs(values[i-stride]-2*values[i]+values[i+stride]) - noise*math.Abs(values[i]); second > most {
				most = second
			}
		}
	}
	return most * float64(degree*(degree-1)) / 8
}
