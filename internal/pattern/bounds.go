package pattern

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/input"
)

// Bounds are the stated errors of [A B], before the system is known.
type Bounds Spec

// maxEntries limits the matrices of the parameters, which are factorised one by one.
const maxEntries = 1 << 20

// EntryBounds lets each entry move by itself, within ±r[i, j].
func EntryBounds(r mat.Matrix) Bounds { return Bounds(newSpec(entries, "EntryBounds: r", r)) }

// ParameterBounds has a parameter for each matrix.
func ParameterBounds(m []mat.Matrix) Bounds { return Bounds(newSpec(span, "ParameterBounds: m", m...)) }

// Directions returns the change for each parameter, laid out as [A −I B]. Its errors carry no package prefix.
func (b Bounds) Directions(shape Shape) ([]Direction, error) {
	var directions []Direction
	if err := (*Spec)(&b).fit(shape.States, shape.States+shape.Inputs, "[A B]"); err != nil {
		return nil, err
	}
	if entries := shape.States * (shape.States + shape.Inputs); len(b.matrices) > maxEntries/entries {
		return nil, input.Errorf(input.ErrTooLarge, "%s has %d matrices, past the limit of %d entries in all",
			b.label, len(b.matrices), maxEntries)
	}
	for _, m := range b.matrices {
		var d Direction
		for i, x := range m.RawMatrix().Data {
			row, col := i/m.RawMatrix().Cols, i%m.RawMatrix().Cols
			if x < 0 && b.kind == entries {
				return nil, input.Errorf(input.ErrValue, "%s[%d,%d] is %v, want zero or more", b.label, row, col, x)
			}
			if x != 0 {
				d = append(d, shape.Entry(row, col+min(col/shape.States, 1)*shape.States, x))
			}
		}
		if b.kind == entries {
			directions = slices.Collect(slices.Chunk(d, 1))
		} else {
			directions = append(directions, d)
		}
	}
	if len(slices.Concat(directions...)) == 0 {
		return nil, input.Errorf(input.ErrValue, "the uncertainty is empty: it lets no entry move")
	}
	return directions, nil
}
