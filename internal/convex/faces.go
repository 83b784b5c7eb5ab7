package convex

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// fewFaces reports whether the pairs of faces of a and b can be tried one by one. Each costs an SVD.
func fewFaces(a, b Cone) bool {
	const maxPairs, smallDim = 1 << 15, 16
	return countFaces(a)*countFaces(b)*max(1, math.Pow(float64(a.Dim())/smallDim, 3)) <= maxPairs
}

// asPolyhedral returns c by its generators or normals, if it has finitely many.
func asPolyhedral(c Cone) (Polyhedral, bool) {
	if o, ok := c.(Orthant); ok {
		rows := Axes(o.M)
		if o.Negative {
			rows = negated(rows)
		}
		return Polyhedral{Rows: rows}, true
	}
	p, ok := c.(Polyhedral)
	return p, ok
}

// countFaces bounds the length of faceSpans(c). It is +Inf for a cone whose faces are unknown.
func countFaces(c Cone) float64 {
	switch c.(type) {
	case Subspace, Circular:
		return 1
	}
	p, ok := asPolyhedral(c)
	if !ok {
		return math.Inf(1)
	}
	count, subsets := 1.0, 1.0
	for k := 1; k < p.Dim() && k <= len(p.Rows); k++ {
		subsets *= float64(len(p.Rows)-k+1) / float64(k)
		count += subsets
	}
	return count
}

// faceSpans returns subspaces among which is the span of every face of c.
// For a circular cone it returns the axis, since angles to the two differ by a constant.
func faceSpans(c Cone) []Subspace {
	switch c := c.(type) {
	case Subspace:
		return []Subspace{c}
	case Circular:
		return []Subspace{{c.Axis}}
	}
	p, _ := asPolyhedral(c)
	spans := []Subspace{Axes(p.Dim())}
	var grow func(basis, rows [][]float64)
	grow = func(basis, rows [][]float64) {
		for i, row := range rows {
			grown := extend(slices.Clip(basis), row, dependent)
			switch {
			case len(grown) == len(basis) || len(grown) == p.Dim():
				continue
			case p.ByNormals:
				spans = append(spans, complement(grown, p.Dim()))
			default:
				spans = append(spans, grown)
			}
			if len(grown) < p.Dim()-1 {
				grow(grown, rows[i+1:])
			}
		}
	}
	grow(nil, p.Rows)
	return spans
}

// principal returns the unit vector of s that makes the least angle with t, and that angle.
func principal(s, t Subspace) (x []float64, angle float64, ok bool) {
	if len(s) == 1 {
		return s[0], AngleTo(t, s[0]), true
	}
	// Cosines tell large angles apart, and sines small ones.
	x, ok = extreme(s, func(v []float64) []float64 { return Dots(t, v) }, 0)
	if ok && AngleTo(t, x) < math.Pi/4 {
		x, ok = extreme(s, func(v []float64) []float64 { return reject(t, v) }, len(s)-1)
	}
	if !ok {
		return nil, 0, false
	}
	return x, AngleTo(t, x), true
}

// extreme returns the right singular vector with the given index of a linear map on s.
func extreme(s Subspace, linear func([]float64) []float64, index int) ([]float64, bool) {
	images := make([][]float64, len(s))
	for i, v := range s {
		images[i] = linear(v)
	}
	var svd mat.SVD
	if !svd.Factorize(FromColumns(images), mat.SVDThinV) {
		return nil, false
	}
	var v mat.Dense
	svd.VTo(&v)
	return Mix(s, mat.Col(nil, index, &v)), true
}
