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
	cos := s.a.ratioBound(cell, projectedLengths(s.b, cell), Dots(cell, centre), 0)
	lower := math.Acos(min(1, cos+4*eps))
	if z := Separator(s.b, centre); z != nil {
		// The distance to b is at least the part along z, which keeps its digits at small angles.
		ones := slices.Repeat([]float64{1}, len(cell))
		lower = max(lower, math.Asin(min(1, 1/s.a.ratioBound(cell, ones, Dots(cell, z), 0))))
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
	if !ok || p.ByNormals {
		return 0
	}
	lengths := projectedLengths(b, p.Rows)
	if floats.Max(lengths) <= dependent {
		return math.Pi / 2
	}
	return math.Acos(min(1, maxRatio(lengths, Dots(p.Rows, simplex(p.Rows).centre()), make([]float64, len(lengths)))))
}
