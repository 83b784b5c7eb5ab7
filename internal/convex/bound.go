package convex

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// cellBound bounds from below the angle between b and the rays of a in the cell.
func (s *angleSearch) cellBound(cell Cell) float64 {
	// The length of the projection on b is convex, and a vector is no shorter than its part along the centre.
	centre := cell.Centre()
	cos := s.a.MaxRatio(cell, projectedLengths(s.b, cell), Dots(cell, centre), 0)
	lower := math.Acos(min(1, cos+4*eps))
	if z := Separator(s.b, centre); z != nil {
		// The distance to b is at least the part along z, which keeps its digits at small angles.
		ones := slices.Repeat([]float64{1}, len(cell))
		lower = max(lower, math.Asin(min(1, 1/s.a.MaxRatio(cell, ones, Dots(cell, z), 0))))
	}
	return lower
}

func projectedLengths(c Cone, vectors [][]float64) []float64 {
	out := make([]float64, len(vectors))
	for i, v := range vectors {
		out[i] = Norm(c.Project(v))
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
	return math.Acos(min(1, maxRatio(lengths, Dots(p.Rows, Cell(p.Rows).Centre()), make([]float64, len(lengths)))))
}

// separatorBound bounds the angle between b and a subspace of any dimension k,
// loosely but above zero unless they nearly meet. Every unit vector of the
// subspace has a part of at least 1/√k along some ±basis[i], so it is enough to
// find for each of those a vector of b's polar that projects near it.
func (s *angleSearch) separatorBound(basis Subspace) float64 {
	reach, sin := 1/math.Sqrt(float64(len(basis))), 1.0
	for _, target := range slices.Concat(basis, negated(basis)) {
		z, miss := s.lift(basis, target, reach/4)
		// z is in the polar only to rounding, and proves nothing if it is itself of that size.
		if miss += 16 * dependent * (1 + Norm(z)); miss >= reach {
			return 0
		}
		sin = min(sin, (reach-miss)/Norm(z))
	}
	return math.Asin(sin)
}

// lift seeks a z in the polar of b that projects on the subspace within tol of
// target, by Nesterov's accelerated gradient method, and says by how much it misses.
func (s *angleSearch) lift(basis Subspace, target []float64, tol float64) (z []float64, miss float64) {
	const maxSteps = 5000
	z, miss = make([]float64, len(target)), 1
	ahead := z
	for i := 0; i < maxSteps && miss > tol && (i%64 != 0 || !s.stop(s.Angle)); i++ {
		next := remainder{s.b}.Project(difference(ahead, difference(basis.Project(ahead), target)))
		momentum := float64(i) / float64(i+3)
		z, ahead = next, combine(1+momentum, next, -momentum, z)
		miss = Norm(difference(basis.Project(z), target))
	}
	return z, miss
}
