package system

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/staircase"
)

// Minimal returns the part of s that the input reaches and the output y = c·x sees, with the c of that part.
// It has the same frequency response, and its modes are some of those of s.
//
// A mode is left out if it is lost in s or in its [Dual], by the rule of [StateSpace.Controllable] with the same tol.
// Nothing is rotated or rescaled: for each such mode one state is eliminated, and the others keep their order and units.
// Where nothing is lost, the result is a copy of the data.
//
// An unstable mode that is left out is still in the plant, and no controller can hold it: see radius.Diagnose.
// The error wraps [ErrShape] if no state is left, so that the response is zero.
func (s StateSpace) Minimal(c Matrix, tol float64) (StateSpace, Matrix, error) {
	var data check
	n := data.square("A", s.A)
	data.fit("B", s.B, n, input.Any, "A")
	data.fit("C", c, input.Any, n, "A")
	if err := checkTest(data.result(), tol); err != nil {
		return StateSpace{}, nil, err
	}
	a, b, output, err := staircase.Minimal(context.Background(), input.Copy(s.A), input.Copy(s.B), input.Copy(c), tol)
	if err != nil {
		return StateSpace{}, nil, testError(err)
	}
	if a.Rows == 0 {
		return StateSpace{}, nil, input.Errorf(ErrShape, "system: no state is both reached and seen, so the response is zero")
	}
	s.A, s.B = input.Export(a), input.Export(b)
	return s, input.Export(output), nil
}
