package system

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/input"
)

// Constrained is the system
//
//	x′ = A·x + B·u,    u ∈ Cone,
//
// with n states and m inputs: A is n×n and B is n×m. The cone has dimension m
// and must have an interior. To confine the input to a flat cone, write it in
// a basis of that cone's span, and so with fewer inputs.
type Constrained struct {
	A, B mat.Matrix
	Cone cone.Cone

	// Discrete says that the system is x⁺ = A·x + B·u. A mode with λ < 0 then changes
	// sign at every step, so only real modes with λ ≥ 0 can be pushed one way.
	Discrete bool
}

// Validate reports the first fault in s, or nil. A cone thinner than 1e-12 radians counts as having no interior.
func (s Constrained) Validate() error {
	var c check
	m := c.fit("B", s.B, c.square("A", s.A), input.Any, "A")
	if c.err == nil {
		c.err = s.checkCone(m)
	}
	return c.result()
}

func (s Constrained) checkCone(m int) error {
	var guard convex.Guard
	geometry, err := guard.Adopt("Cone", s.Cone)
	switch {
	case err != nil:
		return err
	case geometry.Dim() != m:
		return input.Errorf(ErrShape, "Cone has dimension %d, want %d to match the columns of B", geometry.Dim(), m)
	case !convex.HasInterior(geometry):
		err = input.Errorf(ErrValue, "Cone has an empty interior, want one that spans all %d inputs", m)
	}
	return cmp.Or(guard.Err(), err)
}

// Controllable reports whether inputs from the cone can steer s from the origin
// to any state. By Brammer's theorem they can exactly when (A, B) is controllable
// and no real left eigenvector f of A has Bᵀf in the dual cone, for then the
// input could push that mode one way only. In discrete time the second condition is on
// the modes with λ ≥ 0 alone. It does count λ = 0, which no input can make negative.
//
// The first condition is [StateSpace.Controllable]. For the second, yes rests on a proof that allows for rounding.
// No rests on an eigenvector that holds to rounding, and whose Bᵀf is within 1e-10 radians of the dual cone.
// The answer does not depend on the units of the states, nor on those of the inputs if the cone is polyhedral.
//
// Besides bad input, there is an error if neither is found. That takes a very ill-conditioned
// eigenvector, or an eigenspace of high dimension that all but touches a dual cone of many faces.
func (s Constrained) Controllable() (bool, error) {
	if err := s.Validate(); err != nil {
		return false, err
	}
	var guard convex.Guard
	geometry, err := guard.Adopt("Cone", s.Cone)
	controllable := false
	if err == nil {
		a, b := input.Copy(s.A), input.Copy(s.B)
		controllable, err = brammerTest(context.Background(), a, b, convex.Dual(geometry), s.Discrete)
	}
	if err := cmp.Or(guard.Err(), err); err != nil {
		return false, fmt.Errorf("system: %w", err)
	}
	return controllable, nil
}
