package system

import (
	"context"
	"fmt"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/staircase"
)

// Staircase is a state-space system in a basis that sets its controllable part first:
//
//	Qᴴ·A·Q = ⎡A₁₁ A₁₂⎤    Qᴴ·B = ⎡B₁⎤
//	         ⎣ 0  A₂₂⎦           ⎣ 0⎦
//
// Q is unitary, (A₁₁, B₁) is controllable, and A₁₁ is block upper Hessenberg.
type Staircase struct {
	A, B, Q      Matrix       // Qᴴ·A·Q, Qᴴ·B and Q
	Controllable int          // the order of A₁₁
	Steps        []int        // the orders of the diagonal blocks of A₁₁
	Lost         []complex128 // the eigenvalues of A₂₂: the modes that no input reaches
}

// Staircase returns the staircase form of s.
//
// With a tol of 0 the modes that count as lost are those of [StateSpace.Controllable], whose rule has no units.
// It is an error if they are too ill-conditioned to locate, or to set apart in the units given.
//
// A positive tol is absolute, in the units given: a singular value at or
// below it counts as zero, in a step of the staircase and in [A − λI, B] at each mode.
//
// Q mixes states of any size. To drop the lost modes from a badly scaled model, use [StateSpace.Minimal].
//
// Like every rank test, it can call a system controllable that lies within
// rounding of one that is not. A radius cannot be misled in that way.
func (s StateSpace) Staircase(tol float64) (Staircase, error) {
	if err := s.Validate(); err != nil {
		return Staircase{}, err
	}
	if !(tol >= 0) || math.IsInf(tol, 1) {
		return Staircase{}, input.Errorf(ErrValue, "system: the tolerance is %v, want a finite number, zero or more", tol)
	}
	var (
		form staircase.Form
		err  error
	)
	if a, b := input.Copy(s.A), input.Copy(s.B); tol == 0 {
		form, err = staircase.New(context.Background(), a, b)
	} else {
		form, err = staircase.NewWithin(context.Background(), a, b, tol)
	}
	if err != nil {
		return Staircase{}, fmt.Errorf("system: %w", err)
	}
	return Staircase{
		A: input.Export(form.A), B: input.Export(form.B), Q: input.Export(form.Q),
		Controllable: form.Order, Steps: form.Steps, Lost: form.Lost,
	}, nil
}
