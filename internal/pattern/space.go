// Package pattern turns the description of a set of real perturbations into an
// orthonormal basis, so that the norm of a perturbation is that of its
// coordinates.
package pattern

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Shape is the layout of [K[0] … K[k] B].
type Shape struct {
	States, Order, Inputs int // n, k and m
}

// Width is the number of columns, (k+1)n + m.
func (s Shape) Width() int { return (s.Order+1)*s.States + s.Inputs }

// InputBlock is the index of B, which follows K[k].
func (s Shape) InputBlock() int { return s.Order + 1 }

// Columns returns the half-open range of columns that a block occupies.
func (s Shape) Columns(block int) (from, to int) {
	if block == s.InputBlock() {
		return block * s.States, s.Width()
	}
	return block * s.States, (block + 1) * s.States
}

// Block returns the view of one block of a, which is laid out as s.
func (s Shape) Block(a *mat.Dense, block int) *mat.Dense {
	from, to := s.Columns(block)
	return a.Slice(0, s.States, from, to).(*mat.Dense)
}

// Join returns the blocks side by side. They must be real, and have the given names in an error.
func Join[M input.Matrix](s Shape, names []string, blocks ...M) (*mat.Dense, error) {
	data := mat.NewDense(s.States, s.Width(), nil)
	for i, m := range blocks {
		block, err := input.CopyReal(names[i], m)
		if err != nil {
			return nil, err
		}
		s.Block(data, i).Copy(block)
	}
	return data, nil
}

// An Entry is one nonzero of a matrix laid out as [K[0] … K[k] B].
// Col counts from the left edge of the block.
type Entry struct {
	Row, Block, Col int
	Value           float64
}

// Entry returns the entry at a place of the whole matrix.
func (s Shape) Entry(row, col int, value float64) Entry {
	block := min(col/s.States, s.InputBlock())
	return Entry{Row: row, Block: block, Col: col - block*s.States, Value: value}
}

// Index is the position of e when the matrix is stored row by row.
func (s Shape) Index(e Entry) int { return e.Row*s.Width() + e.Block*s.States + e.Col }

// A Direction is a sparse matrix.
type Direction []Entry

// Scaled returns a copy of d times factor.
func (d Direction) Scaled(factor float64) Direction {
	d = slices.Clone(d)
	for i := range d {
		d[i].Value *= factor
	}
	return d
}

// A Space is the affine set Offset + Σ θ[j]·Basis[j].
type Space struct {
	Shape
	Basis  []Direction // orthonormal
	Offset *mat.Dense  // orthogonal to Basis, so it is the least member of the set

	given Parameters // without Matrices and Coordinates for single entries, which are their own basis
}

// NewSpace returns the space with the given basis and no offset.
func NewSpace(shape Shape, basis []Direction) *Space {
	zero := mat.NewDense(shape.States, shape.Width(), nil)
	return &Space{shape, basis, zero, Parameters{Offset: zero, Origin: make([]float64, len(basis))}}
}

// Combine returns Σ θ[j]·Basis[j].
func (s *Space) Combine(theta []float64) *mat.Dense {
	sum := mat.NewDense(s.States, s.Width(), nil)
	s.AddTo(sum, theta)
	return sum
}

// Matrix returns Basis[j] as a dense matrix.
func (s *Space) Matrix(j int) *mat.Dense {
	return s.Combine(slices.Insert(make([]float64, len(s.Basis)-1), j, 1))
}

// AddTo adds Σ θ[j]·Basis[j] to dst, which must not be a view.
func (s *Space) AddTo(dst *mat.Dense, theta []float64) {
	data := dst.RawMatrix().Data
	for j, d := range s.Basis {
		s.addScaled(data, theta[j], d)
	}
}

func (s Shape) addScaled(dst []float64, factor float64, d Direction) {
	for _, e := range d {
		dst[s.Index(e)] += factor * e.Value
	}
}

// Touched reports, for K[0], …, K[k] and B, whether any entry can move.
func (s *Space) Touched() []bool {
	touched := make([]bool, s.InputBlock()+1)
	for _, d := range s.Basis {
		for _, e := range d {
			touched[e.Block] = true
		}
	}
	return touched
}

// allow adds the single entries that free accepts to the basis.
func (s *Space) allow(free func(row, col int) bool) {
	for row := range s.States {
		for col := range s.Width() {
			if free(row, col) {
				s.Basis = append(s.Basis, Direction{s.Entry(row, col, 1)})
			}
		}
	}
}

// dependent is the share of its norm that a matrix must keep outside the span
// of the earlier ones. What is left below it is rounding error, which would
// free a direction that the user never named.
const dependent = 1e-12

// extend adds to the basis the part of m that lies outside its span, and reports whether there is one.
func (s *Space) extend(m *mat.Dense) bool {
	v := slices.Clone(m.RawMatrix().Data)
	size := dense.Normalize(v)
	coordinates := s.orthogonalize(v)
	length := dense.Normalize(v)
	if length <= dependent {
		return false
	}
	coordinates = append(coordinates, length)
	floats.Scale(size, coordinates)
	s.given.Matrices, s.given.Coordinates = append(s.given.Matrices, m), append(s.given.Coordinates, coordinates)
	var d Direction
	for i, x := range v {
		if x != 0 {
			d = append(d, s.Entry(i/s.Width(), i%s.Width(), x))
		}
	}
	s.Basis = append(s.Basis, d)
	return true
}

// orthogonalize removes the span of the basis from v by Gram–Schmidt, which
// keeps directions with disjoint supports as sparse as they came. It returns the coordinates of what it removed.
func (s *Space) orthogonalize(v []float64) []float64 {
	coordinates := make([]float64, len(s.Basis))
	for range 2 { // the second pass removes the rounding error of the first
		for j, d := range s.Basis {
			var dot float64
			for _, e := range d {
				dot += e.Value * v[s.Index(e)]
			}
			if dot != 0 {
				s.addScaled(v, -dot, d)
				coordinates[j] += dot
			}
		}
	}
	return coordinates
}
