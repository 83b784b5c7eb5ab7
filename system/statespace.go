package system

import (
	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// StateSpace is the system
//
//	x′ = A·x + B·u
//
// with n states and m inputs: A is n×n and B is n×m.
type StateSpace struct {
	A, B Matrix
	// Discrete says that x′ is the next state, not the derivative. It decides which modes count as stable.
	Discrete bool
}

// Validate reports the first fault in s, or nil.
func (s StateSpace) Validate() error {
	var c check
	c.fit("B", s.B, c.square("A", s.A), input.Any, "A")
	return c.result()
}

// Dual returns the system (Aᴴ, Cᴴ), which is controllable exactly when (A, C)
// is observable, and stabilizable exactly when it is detectable. Its modes are
// the conjugates of those of A. Set Discrete on the result for a discrete-time plant.
//
// The result holds views of a and c. Any fault in them shows when it is validated, by the names and indices of A and C.
func Dual(a, c Matrix) StateSpace {
	return StateSpace{A: input.Adjoint("A", a), B: input.Adjoint("C", c)}
}

// HigherOrder returns s as a system of order one, with K = [−A, I].
func (s StateSpace) HigherOrder() (HigherOrder, error) {
	if err := s.Validate(); err != nil {
		return HigherOrder{}, err
	}
	n, _ := s.A.Dims()
	return Descriptor{E: dense.Identity[complex128](n).Real(), A: s.A, B: s.B}.HigherOrder()
}

// Kalman returns the n×nm matrix [B, A·B, …, Aⁿ⁻¹·B], which has rank n exactly
// when s is controllable. Its rank is unreliable in floating point for all but
// the smallest systems: prefer [StateSpace.Staircase], or a radius.
//
// It fails with [ErrNotFinite] if the powers of A overflow, and with [ErrTooLarge] past 50 million entries.
func (s StateSpace) Kalman() (Matrix, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	n, m := s.B.Dims()
	if m > input.MaxEntries/(n*n) {
		return nil, input.Errorf(ErrTooLarge,
			"system: the Kalman matrix for %d states and %d inputs is past the limit of %d entries", n, m, input.MaxEntries)
	}
	a, kalman := input.Copy(s.A), dense.New[complex128](n, n*m)
	block := kalman.ColRange(0, m).Copy(input.Copy(s.B))
	for k := 1; k < n; k++ {
		block = kalman.ColRange(k*m, (k+1)*m).AddMul(a, block)
		if !block.IsFinite() {
			return nil, input.Errorf(ErrNotFinite, "system: the Kalman matrix overflows at power %d of A", k)
		}
	}
	return input.Export(kalman), nil
}
