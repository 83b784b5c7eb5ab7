package radius

import (
	"cmp"
	"context"
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/brammer"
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

// withinCone checks the arguments of a cone radius, and runs its solver on the dual cone Ω⁺.
func withinCone(ctx context.Context, sys system.Constrained, level float64, s *Settings,
	solve func(*search.Search, brammer.Plant) brammer.Result) (ConeResult, error) {
	call, err := s.begin(ctx, sys)
	if err != nil {
		return ConeResult{}, err
	}
	var guard convex.Guard // collects the faults of a cone of the user's own
	geometry, err := guard.Adopt("Cone", sys.Cone)
	if err = cmp.Or(convex.CheckLevel(level), err); err != nil {
		return ConeResult{}, fmt.Errorf("radius: %w", err)
	}
	found := solve(call, brammer.Plant{
		A: input.Copy(sys.A), B: input.Copy(sys.B), Dual: convex.Dual(geometry), Discrete: sys.Discrete,
	})
	if err := guard.Err(); err != nil {
		return ConeResult{}, fmt.Errorf("radius: %w", err)
	}
	r, err := realResult(call, found.RealResult)
	return ConeResult{RealResult: r, Normal: found.Normal}, err
}
