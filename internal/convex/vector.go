package convex

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Dots returns the inner product of each vector with x.
func Dots(vectors [][]float64, x []float64) []float64 {
	out := make([]float64, len(vectors))
	for i, v := range vectors {
		out[i] = floats.Dot(v, x)
	}
	return out
}

// Mix returns Σ weights[i]·vectors[i], for at least one vector.
func Mix(vectors [][]float64, weights []float64) []float64 {
	out := make([]float64, len(vectors[0]))
	for i, v := range vectors {
		floats.AddScaled(out, weights[i], v)
	}
	return out
}

// Columns returns views of the columns of a.
func Columns(a *dense.Real) [][]float64 {
	out := make([][]float64, a.Cols)
	for j := range out {
		out[j] = a.Col(j)
	}
	return out
}

func fromColumns(columns [][]float64) *dense.Real {
	rows := len(columns[0])
	return &dense.Real{Rows: rows, Cols: len(columns), Stride: rows, Data: slices.Concat(columns...)}
}

func scaled(s float64, x []float64) []float64 { return floats.ScaleTo(make([]float64, len(x)), s, x) }

// NearOne returns x divided by the power of two that brings it near unit size, and that power.
func NearOne(x []float64) (_ []float64, scale float64) {
	factor := dense.UnitScale(floats.Norm(x, math.Inf(1)))
	return scaled(factor, x), 1 / factor
}

// unit returns x, which it overwrites, at unit length.
func unit(x []float64) []float64 {
	dense.Normalize(x)
	return x
}

func negated(vectors [][]float64) [][]float64 {
	out := make([][]float64, len(vectors))
	for i, v := range vectors {
		out[i] = scaled(-1, v)
	}
	return out
}

func difference(x, y []float64) []float64 { return floats.SubTo(make([]float64, len(x)), x, y) }

// combine returns s·x + t·y.
func combine(s float64, x []float64, t float64, y []float64) []float64 {
	out := scaled(s, x)
	floats.AddScaled(out, t, y)
	return out
}

// reject returns the part of x orthogonal to an orthonormal basis.
func reject(basis [][]float64, x []float64) []float64 {
	out := slices.Clone(x)
	for range 2 { // the second pass removes what cancellation left in the first
		for _, q := range basis {
			floats.AddScaled(out, -floats.Dot(q, out), q)
		}
	}
	return out
}

// extend appends to an orthonormal basis the direction that x adds to it, if x sticks out by more than tol.
func extend(basis [][]float64, x []float64, tol float64) [][]float64 {
	if q := reject(basis, x); dense.Normalize(q) > tol {
		return append(basis, q)
	}
	return basis
}

// complement returns an orthonormal basis of the vectors that are orthogonal to some independent ones.
func complement(vectors [][]float64) [][]float64 {
	return Columns(dense.Complement(fromColumns(vectors)))
}

// Axes returns the rows of the identity.
func Axes(dim int) [][]float64 { return Columns(dense.Identity[float64](dim)) }
