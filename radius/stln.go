package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/solver/patterned"
	"github.com/ctrlradius/ctrlradius/system"
)

// STLN returns a local minimum of the problem that [RealStructured] solves, by
// the structured total least norm iteration of Saha, Khare and Datta, "Structured
// real radius of controllability for higher order LTI systems". With T the
// matrix [system.Descriptor.Toeplitz] of the companion form, it minimises
//
//	‖Δ‖² + ω²·‖vᵀT(Δ)‖²
//
// over Δ in p and v with one entry held at 1. It chooses that entry and the
// weight ω itself, and finishes on the constraint, so the witness is exact.
//
// Delta is [ΔK₀ … ΔKₖ ΔB]. If no witness is found, it is nil and Value is +Inf.
// STLN searches for no lower bound, so the status is normally [Bounded], and
// [Settings.Method] plays no part. It refuses a [Settings.Region].
// Prefer RealStructured, unless it is this method you want.
//
// The data must be real. With N = n·k, a step costs O(N⁴m²). Past N = 48 or
// N·m = 512 the error is [system.ErrTooLarge].
func STLN(ctx context.Context, sys system.HigherOrder, p system.Pattern, s *Settings) (RealResult, error) {
	const maxStates, maxProduct = 48, 512
	call, err := s.beginWithoutRegion(ctx, sys, "STLN")
	if err != nil {
		return RealResult{}, err
	}
	if shape := shapeOf(sys); shape.Order > maxStates/shape.States || shape.Inputs > maxProduct/(shape.States*shape.Order) {
		return RealResult{}, input.Errorf(system.ErrTooLarge,
			"radius: STLN has n = %d, k = %d and m = %d, past its limits of %d for n·k and %d for n·k·m: use RealStructured",
			shape.States, shape.Order, shape.Inputs, maxStates, maxProduct)
	}
	return withinPattern(call, sys, p, patterned.STLN)
}
