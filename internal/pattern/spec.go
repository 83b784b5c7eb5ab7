package pattern

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/input"
)

// A Spec describes a set of perturbations before the system is known. It never
// changes once made. The zero value allows every perturbation.
type Spec struct {
	kind     kind
	matrices []*mat.Dense // the mask, or the basis
	label    string       // of the matrices, in an error
	blocks   []int
	offset   *mat.Dense
	err      error // the first fault in the arguments, kept for Resolve
}

type kind int

const (
	everything kind = iota
	entries
	span
	blocks
)

// Input names B in [Blocks].
const Input = -1

// Entries frees the entries where mask is not zero.
func Entries(mask mat.Matrix) Spec { return newSpec(entries, "the pattern's mask", mask) }

// Span frees the linear combinations of basis.
func Span(basis []mat.Matrix) Spec { return newSpec(span, "the pattern's basis", basis...) }

func newSpec(k kind, label string, matrices ...mat.Matrix) Spec {
	s := Spec{kind: k, label: label}
	for i, m := range matrices {
		s.matrices = append(s.matrices, s.keep(s.name(i), m))
	}
	return s
}

// Blocks frees K[i] for each i in list, and B if the list holds [Input].
func Blocks(list []int) Spec { return Spec{kind: blocks, blocks: slices.Clone(list)} }

// WithOffset returns s with offset added to every member, in place of any
// earlier offset.
func WithOffset(s Spec, offset mat.Matrix) Spec {
	s.offset = s.keep(offsetName, offset)
	return s
}

const offsetName = "the pattern's offset"

func (s *Spec) name(i int) string {
	if s.kind == entries {
		return s.label
	}
	return fmt.Sprintf("%s[%d]", s.label, i)
}

// keep returns a copy of m, or records what is wrong with it.
func (s *Spec) keep(name string, m mat.Matrix) *mat.Dense {
	if s.err == nil {
		_, _, s.err = input.Dims(name, m)
	}
	if s.err == nil {
		s.err = input.Finite(name, m)
	}
	if s.err != nil {
		return nil
	}
	return input.Copy(m).Real()
}

// Resolve returns the space that s describes for a system of the given shape.
// Its errors carry no package prefix.
func Resolve(ctx context.Context, s Spec, shape Shape) (*Space, error) {
	if err := s.check(shape); err != nil {
		return nil, err
	}
	space := NewSpace(shape, nil)
	switch s.kind {
	case everything:
		space.allow(func(int, int) bool { return true })
	case entries:
		space.allow(func(row, col int) bool { return s.matrices[0].At(row, col) != 0 })
	case blocks:
		space.allow(func(row, col int) bool {
			block := shape.Entry(row, col, 0).Block
			if block == shape.InputBlock() {
				block = Input
			}
			return slices.Contains(s.blocks, block)
		})
	case span:
		for _, m := range s.matrices {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			space.given.used = append(space.given.used, space.extend(m))
		}
	}
	if len(space.Basis) == 0 {
		return nil, input.Errorf(input.ErrValue, "the pattern is empty: it lets no entry move")
	}
	if s.offset != nil {
		space.Offset.Copy(s.offset)
	}
	space.given.Offset = mat.DenseCopyOf(space.Offset)
	space.given.Origin = space.orthogonalize(space.Offset.RawMatrix().Data)
	return space, nil
}

func (s *Spec) check(shape Shape) error {
	for _, block := range s.blocks {
		if block != Input && (block < 0 || block > shape.Order) {
			return input.Errorf(input.ErrValue, "the pattern names block %d, want 0 to %d or InputBlock", block, shape.Order)
		}
	}
	return s.fit(shape.States, shape.Width(), fmt.Sprintf("[K[0] … K[%d] B]", shape.Order))
}

// fit returns the first fault in the matrices, which must have the size of the named layout.
func (s *Spec) fit(rows, cols int, layout string) error {
	err := s.err
	for i := 0; i < len(s.matrices) && err == nil; i++ {
		err = input.Fit(s.name(i), s.matrices[i], rows, cols, layout)
	}
	if s.offset != nil && err == nil {
		err = input.Fit(offsetName, s.offset, rows, cols, layout)
	}
	return err
}
