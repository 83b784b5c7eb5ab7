package pattern

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Parameters describe a space in the user's own basis: its members are Offset + Σ t[j]·Matrices[j].
// Such a member has the coordinates θ = Origin + Coordinates·t in the orthonormal basis.
type Parameters struct {
	Matrices    []*mat.Dense // those that add to the span of the ones before
	Offset      *mat.Dense
	Origin      []float64
	Coordinates [][]float64 // by columns, of an upper triangular matrix: column j has j + 1 entries

	used []bool // for each matrix of the user's, whether it is in Matrices
}

// Parameters returns the space in the user's own basis. It takes a dense matrix for each dimension.
func (s *Space) Parameters() Parameters {
	p := s.given
	for j := len(p.Matrices); j < len(s.Basis); j++ {
		unit := make([]float64, len(s.Basis))
		unit[j] = 1
		p.Matrices, p.Coordinates = append(p.Matrices, s.Combine(unit)), append(p.Coordinates, unit[:j+1])
	}
	return p
}

// Image returns the coordinates θ of the member with the parameters t.
func (p Parameters) Image(t []float64) []float64 {
	theta := slices.Clone(p.Origin)
	for j, column := range p.Coordinates {
		floats.AddScaled(theta[:j+1], t[j], column)
	}
	return theta
}

// Solve returns the t with Coordinates·t = theta.
func (p Parameters) Solve(theta []float64) []float64 {
	t := slices.Clone(theta)
	for j, column := range slices.Backward(p.Coordinates) {
		t[j] /= column[j]
		floats.AddScaled(t[:j], -t[j], column[:j])
	}
	return t
}

// Changes returns the member with the coordinates theta as the user would state it: the factor of each matrix
// that spans the pattern, or else the change of each free entry, row by row. Neither counts the offset.
func (s *Space) Changes(theta []float64) []float64 {
	p := s.given
	t := floats.SubTo(make([]float64, len(theta)), theta, p.Origin)
	if p.Matrices == nil {
		return t
	}
	t = p.Solve(t)
	changes := make([]float64, len(p.used))
	for i, used := range p.used {
		if used {
			changes[i], t = t[0]+0, t[1:]
		}
	}
	return changes
}
