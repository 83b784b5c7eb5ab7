package system

import (
	"fmt"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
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

// Staircase returns the staircase form of s. A singular value at or below tol
// counts as zero. A tol of 0 means n·ε·‖B‖ in B and n·ε·‖A‖ in A, in the Frobenius norm.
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
	a, b := input.Copy(s.A), input.Copy(s.B)
	tolA, tolB := tol, tol
	if tol == 0 {
		unit := float64(a.Rows) * dense.Eps
		tolA, tolB = unit*a.Norm(), unit*b.Norm()
	}
	form := pencil.NewStaircase(a, b, tolA, tolB)
	lost, err := form.Lost()
	if err != nil {
		return Staircase{}, fmt.Errorf("system: %w", err)
	}
	return Staircase{
		A: input.Export(form.A), B: input.Export(form.B), Q: input.Export(form.Q),
		Controllable: form.Controllable, Steps: form.Steps, Lost: lost,
	}, nil
}
