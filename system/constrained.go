package system

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/eigenspace"
	"github.com/ctrlradius/ctrlradius/internal/linalg/staircase"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
)

// Constrained is the continuous-time system
//
//	x′ = A·x + B·u,    u(t) ∈ Cone,
//
// with n states and m inputs: A is n×n and B is n×m. The cone has dimension m
// and must have an interior. To confine the input to a flat cone, write it in
// a basis of that cone's span, and so with fewer inputs.
type Constrained struct {
	A, B mat.Matrix
	Cone cone.Cone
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
// input could push that mode one way only.
//
// The first condition is [StateSpace.Controllable]. The second fails too if rounding errors
// in A or B could break it, and a radius says how far a controllable system is from that.
// The answer does not depend on the units of the states, nor on those of the inputs if the cone is polyhedral.
//
// Besides bad input, there is an error if neither answer can be proved, which takes
// an eigenspace of high dimension that all but touches a dual cone of many faces.
func (s Constrained) Controllable() (bool, error) {
	if err := s.Validate(); err != nil {
		return false, err
	}
	var guard convex.Guard
	geometry, err := guard.Adopt("Cone", s.Cone)
	controllable := false
	if err == nil {
		controllable, err = brammerTest(context.Background(), input.Copy(s.A), input.Copy(s.B), convex.Dual(geometry))
	}
	if err := cmp.Or(guard.Err(), err); err != nil {
		return false, fmt.Errorf("system: %w", err)
	}
	return controllable, nil
}

var errUndecided = errors.New("controllability is undecided: an eigenspace of high dimension passes very near the dual cone")

// brammerTest checks both of Brammer's conditions, in balanced units.
func brammerTest(ctx context.Context, a, b *dense.Complex, dual convex.Cone) (bool, error) {
	lost, err := staircase.Lost(ctx, a, b, 0)
	if err != nil || len(lost) > 0 {
		return false, err
	}
	scaling, err := units.Balance(ctx, a, b)
	if err != nil || convex.NewNeighborhood(dual, 0).Empty() {
		return err == nil, err
	}
	a, b = scaling.Apply(a, b)
	spaces, err := eigenspace.Real(ctx, dense.Convert[float64](a), eigenspace.Rounding(a.Rows))
	if err != nil {
		return false, err
	}
	// Balanced inputs suit B, but they can flatten the cone. A proof in either units will do.
	if balanced, ok := convex.Rescaled(dual, scaling.Inputs); ok {
		if ok, _ := drivesAvoid(ctx, spaces, dense.Convert[float64](b), balanced); ok {
			return true, nil
		}
	}
	return drivesAvoid(ctx, spaces, dense.Convert[float64](scaling.RestoreInputs(b)), dual)
}

// drivesAvoid reports whether Bᵀf is outside the dual cone for every f in the spaces, given that it is never zero.
func drivesAvoid(ctx context.Context, spaces []eigenspace.Space, b *dense.Real, dual convex.Cone) (bool, error) {
	slack := eigenspace.Rounding(b.Rows)
	for _, space := range spaces {
		if ok, err := avoids(dual, func() (eigenspace.Image, error) { return space.Image(ctx, b, slack) }); !ok {
			// Inputs that can give any force need no eigenvector to be known.
			if ok, _ := avoids(dual, func() (eigenspace.Image, error) { return eigenspace.Range(ctx, b, slack) }); ok {
				return true, nil
			}
			return false, err
		}
	}
	return true, nil
}

// avoids reports whether an image is farther from the cone than its own error.
func avoids(dual convex.Cone, find func() (eigenspace.Image, error)) (bool, error) {
	image, err := find()
	if err != nil || !(image.Blur < 1) {
		return false, err
	}
	decided := func(a convex.Angle) bool { return math.Sin(a.Lower) > image.Blur || math.Sin(a.Upper) <= 2*image.Blur }
	angle := convex.SubspaceAngle(image.Basis, dual, decided)
	if !decided(angle) {
		return false, errUndecided
	}
	return math.Sin(angle.Lower) > image.Blur, nil
}
