package convex

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// fewPairs reports whether the pairs of faces of a and b can be tried one by one. Each costs an SVD.
func fewPairs(a, b Cone) bool {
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
		return Polyhedral{rows: rows}, true
	}
	p, ok := c.(Polyhedral)
	return p, ok
}

// countFaces bounds the length of faceSpans(c). It is +Inf for a cone whose faces are unknown.
func countFaces(c Cone) float64 {
	if _, ok := c.(Circular); ok {
		return 1
	}
	p, ok := asPolyhedral(c)
	if !ok {
		return math.Inf(1)
	}
	count, subsets := 1.0, 1.0
	for k := 1; k < p.Dim() && k <= len(p.rows); k++ {
		subsets *= float64(len(p.rows)-k+1) / float64(k)
		count += subsets
	}
	return count
}

// faceSpans returns subspaces among which is the span of every face of c.
// For a circular cone it returns the axis, since angles to the two differ by a constant.
func faceSpans(c Cone) []Subspace {
	if round, ok := c.(Circular); ok {
		return []Subspace{{round.Axis}}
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
			case p.byNormals:
				spans = append(spans, complement(grown, p.Dim()))
			default:
				spans = append(spans, grown)
			}
			if len(grown) < p.Dim()-1 {
				grow(grown, rows[i+1:])
			}
		}
	}
	grow(nil, p.rows)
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
	svd, err := dense.ThinSVD(context.Background(), FromColumns(images))
	if err != nil {
		return nil, false
	}
	return Mix(s, svd.V.Col(index)), true
}
