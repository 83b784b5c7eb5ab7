package system

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/sparse"
)

// Sparse is a real matrix that stores only some of its entries, and cannot be changed. It is a mat.Matrix
// and a mat.NonZeroDoer, so every function takes it, within that function's limit on the size.
type Sparse struct{ entries sparse.Matrix }

// NewSparse returns the rows×cols matrix that has v[k] at (i[k], j[k]), counted from 0.
// Repeated positions add up. It keeps none of the lists. The limit is a million rows and as many columns.
func NewSparse(rows, cols int, i, j []int, v []float64) (*Sparse, error) {
	const name = "the sparse matrix"
	switch limit := input.Sparse.States; {
	case rows <= 0 || cols <= 0:
		return nil, input.Errorf(ErrShape, "system: %s is empty (%d×%d)", name, rows, cols)
	case rows > limit || cols > limit:
		return nil, input.Errorf(ErrTooLarge,
			"system: %s is %d×%d, past the limit of %d rows and columns", name, rows, cols, limit)
	case len(i) != len(v) || len(j) != len(v):
		return nil, input.Errorf(ErrShape,
			"system: i, j and v have lengths %d, %d and %d, want them equal", len(i), len(j), len(v))
	}
	entries := make([]sparse.Entry, len(v))
	for k, value := range v {
		if err := input.CheckEntry(name, rows, cols, i[k], j[k], complex(value, 0)); err != nil {
			return nil, fmt.Errorf("system: entry %d of the lists: %w", k, err)
		}
		entries[k] = sparse.Entry{Row: int32(i[k]), Col: int32(j[k]), Value: complex(value, 0)}
	}
	s := &Sparse{*sparse.New(rows, cols, entries)}
	if err := input.Finite(name, s); err != nil { // a sum may be too large
		return nil, fmt.Errorf("system: %w", err)
	}
	return s, nil
}

// Dims returns the numbers of rows and of columns.
func (s *Sparse) Dims() (r, c int) { return s.entries.Rows, s.entries.Cols }

// At returns the entry (i, j). Like gonum's matrices, it panics if that is out of range.
func (s *Sparse) At(i, j int) float64 {
	switch {
	case i < 0 || i >= s.entries.Rows:
		panic(mat.ErrRowAccess)
	case j < 0 || j >= s.entries.Cols:
		panic(mat.ErrColAccess)
	}
	rows, values := s.entries.Col(j)
	if k, found := slices.BinarySearch(rows, int32(i)); found {
		return real(values[k])
	}
	return 0
}

// T returns a view of the transpose.
func (s *Sparse) T() mat.Matrix { return mat.Transpose{Matrix: s} }

// DoNonZero calls fn for each entry that is not zero, column by column.
func (s *Sparse) DoNonZero(fn func(i, j int, v float64)) {
	for j := range s.entries.Cols {
		rows, values := s.entries.Col(j)
		for k, v := range values {
			if v != 0 {
				fn(int(rows[k]), j, real(v))
			}
		}
	}
}
