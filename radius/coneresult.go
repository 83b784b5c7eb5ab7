package radius

import (
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/system"
)

// A ConeResult is a radius of a system whose input is confined to a cone, with its witness.
//
// Where Normal is set, Lambda and Left = f are real, f is a left eigenvector of
// A + ΔA, and (B + ΔB)ᵀf is a multiple of Normal that is not negative. With the
// input in the half-space {u : Normal·u ≥ 0}, the mode f·x can then be pushed one way only.
type ConeResult struct {
	RealResult

	// Normal is the unit normal of the perturbed cone, which is a half-space. It is nil
	// where the cone plays no part, because no input at all reaches the mode Lambda.
	Normal []float64
}

// String returns the bracket, the mode and the cause of its loss on one line.
func (r ConeResult) String() string {
	switch {
	case r.Left == nil:
		return r.RealResult.String()
	case r.Normal == nil:
		return fmt.Sprintf("%v, reached by no input", r.RealResult)
	}
	return fmt.Sprintf("%v, pushed one way by the half-space with normal %.4g", r.RealResult, r.Normal)
}

// dualCone returns Ω⁺ for a valid system. The guard collects the faults of a cone of the user's own.
func dualCone(sys system.Constrained, guard *convex.Guard) (convex.Cone, error) {
	geometry, err := guard.Adopt("Cone", sys.Cone)
	if err != nil {
		return nil, fmt.Errorf("radius: %w", err)
	}
	return convex.Dual(geometry), nil
}
