package convex

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// cellBound bounds from below the angle between b and the rays of a in the cell.
func (s *angleSearch) cellBound(cell simplex) float64 {
	// The length of the projection on b is convex, and a vector is no shorter than its part along the centre.
	centre := cell.centre()
	cos := ratioBound(s.a.cone, cell, projectedLengths(s.b, cell), Dots(cell, centre))
	lower := math.Acos(min(1, cos+rounding))
	if z := Separator(s.b, centre); z != nil {
		// The distance to b is at least the part along z, which keeps its digits at small angles.
		ones := slices.Repeat([]float64{1}, len(cell))
		lower = max(lower, math.Asin(min(1, 1/ratioBound(s.a.cone, cell, ones, Dots(cell, z)))))
	}
	return lower
}

func projectedLengths(c Cone, vectors [][]float64) []float64 {
	out := make([]float64, len(vectors))
	for i, v := range vectors {
		out[i] = dense.Norm(c.Project(v))
	}
	return out
}

// generatorBound bounds the angle from the generators of a alone, if it is given by them.
// It is exact when a lies in the polar of b.
func generatorBound(a, b Cone) float64 {
	p, ok := asPolyhedral(a)
	if !ok || p.byNormals {
		return 0
	}
	lengths := projectedLengths(b, p.rows)
	if floats.Max(lengths) <= dependent {
		return math.Pi / 2
	}
	return math.Acos(min(1, maxRatio(lengths, Dots(p.rows, simplex(p.rows).centre()), make([]float64, len(lengths)))))
}

// ratioBound bounds from above the ratio Σ tᵢ·num[i] / Σ tᵢ·den[i], over the weights
// t ≥ 0 for which Σ tᵢ·cell[i] is in c. The numerators must not be negative.
// The bound is +Inf if the denominator can vanish, and 0 if the cell misses c.
func ratioBound(c Cone, cell simplex, num, den []float64) float64 {
	bound := maxRatio(num, den, make([]float64, len(cell)))
	for _, x := range append(simplex{cell.centre()}, cell...) {
		if z := Separator(c, x); z != nil {
			excess := Dots(cell, z)
			floats.AddConst(-rounding, excess)
			bound = min(bound, maxRatio(num, den, excess))
		}
	}
	return bound
}

// maxRatio returns the largest t·num / t·den over t ≥ 0 with t·excess ≤ 0.
// It is attained on an edge of the simplex.
func maxRatio(num, den, excess []float64) float64 {
	bound := 0.0
	include := func(num, den float64) {
		if den > 0 {
			bound = max(bound, num/den)
		} else {
			bound = math.Inf(1)
		}
	}
	for i, inside := range excess {
		if inside > 0 {
			continue
		}
		include(num[i], den[i])
		for j, outside := range excess {
			if outside > 0 {
				include(outside*num[i]-inside*num[j], outside*den[i]-inside*den[j])
			}
		}
	}
	return bound
}
