package bernstein

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Metric gives the point t the distance ‖Origin + Σ t[j]·Columns[j]‖.
type Metric struct {
	Origin  []float64
	Columns [][]float64
}

// Image returns Origin + Σ t[j]·Columns[j].
func (m Metric) Image(t []float64) []float64 {
	x := slices.Clone(m.Origin)
	for j, column := range m.Columns {
		floats.AddScaled(x, t[j], column)
	}
	return x
}

// metricError is the relative error that the vectors of a metric, and sums of their products, may have.
const metricError = 64 * dense.Eps

// squares returns the Bernstein coefficients of the squared distance on a box, less their error.
// With the box mapped to [−1, 1] on each side, a linear function has its values at equally spaced
// points s for coefficients, and the square has s² − (1 − s²)/(degree − 1).
func (m Metric) squares(sides []interval, g grid) []float64 {
	center, terms := make([]float64, len(sides)), floats.Norm(m.Origin, 2)
	for j, side := range sides {
		center[j] = side.low + side.width/2
		terms += (math.Abs(center[j]) + side.width/2) * floats.Norm(m.Columns[j], 2)
	}
	x := m.Image(center)
	reach := floats.Norm(x, 2)
	for j, side := range sides {
		reach += side.width / 2 * floats.Norm(m.Columns[j], 2)
	}

	out := make([]float64, 0, g.size())
	// fill lists the coefficients for the axes up to j, with x moved along the later ones.
	var fill func(j int, x []float64, deficit float64)
	fill = func(j int, x []float64, deficit float64) {
		half, degree, column := sides[j].width/2, float64(g[j]), m.Columns[j]
		xx, xe, ee := floats.Dot(x, x), half*floats.Dot(x, column), half*half*floats.Dot(column, column)
		for i := range g[j] + 1 {
			s := (2*float64(i) - degree) / degree
			if deficit := deficit + ee*(1-s*s)/(degree-1); j == 0 {
				out = append(out, xx+s*(2*xe+s*ee)-deficit)
			} else {
				fill(j-1, floats.AddScaledTo(make([]float64, len(x)), x, s*half, column), deficit)
			}
		}
	}
	fill(len(g)-1, x, 2*metricError*terms*(reach+metricError*terms))
	return out
}
