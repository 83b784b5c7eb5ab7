package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
	"github.com/ctrlradius/ctrlradius/internal/solver/patterned/stln"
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
// [Settings.Method] plays no part. Prefer RealStructured, unless it is this method you want.
//
// The data must be real. With N = n·k, a step costs O(N⁴m²). Past N = 48 or
// N·m = 512 the error is [system.ErrTooLarge].
func STLN(ctx context.Context, sys system.HigherOrder, p system.Pattern, s *Settings) (RealResult, error) {
	const maxStates, maxProduct = 48, 512
	search, err := newSearch(ctx, sys, s)
	if err != nil {
		return RealResult{}, err
	}
	if shape := shapeOf(sys); shape.Order > maxStates/shape.States || shape.Inputs > maxProduct/(shape.States*shape.Order) {
		return RealResult{}, input.Errorf(system.ErrTooLarge,
			"radius: STLN has n = %d, k = %d and m = %d, past its limits of %d for n·k and %d for n·k·m: use RealStructured",
			shape.States, shape.Order, shape.Inputs, maxStates, maxProduct)
	}
	within, err := newPatterned(search, sys, p)
	if err != nil {
		return RealResult{}, err
	}
	within.tryToeplitz()
	return within.result()
}

// tryToeplitz runs the iteration for each partition, and finishes on the constraint from where it ends.
func (p *patterned) tryToeplitz() {
	if p.done() {
		return
	}
	partitions := stln.Partitions(p.problem)
	ends := make([]stln.Approximation, len(partitions))
	share := p.remaining() / (2 * len(partitions)) // half is kept for the finish
	p.fail(parallel.For(p.ctx, p.Concurrent, len(partitions), func(i int) {
		ends[i] = stln.Solve(p.ctx, p.problem, partitions[i], share)
	}))
	for _, end := range ends {
		p.evaluations, p.cutShort = p.evaluations+end.Evaluations, p.cutShort || end.Evaluations == share
	}
	for _, end := range ends {
		if !p.done() {
			p.try(p.problem.StartsAfter(p.ctx, end.Theta, end.Mode))
		}
	}
}
