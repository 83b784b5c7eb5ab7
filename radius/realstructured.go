package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/system"
)

// RealStructured returns the least Frobenius norm of a real
//
//	Δ = [ΔK₀ … ΔKₖ ΔB] in the pattern p
//
// for which the system with coefficients K[i] + ΔKᵢ and B + ΔB is not
// C-controllable: it loses a real mode, a complex pair, or the mode at infinity.
// Delta is that Δ. A descriptor system needs only [system.Descriptor.HigherOrder].
//
// Value is the best of many local searches. Lower is the [HigherOrder] radius
// in which every block that p touches is free, and [Settings.Method] serves that
// search. The two meet, and the status is [Certified], when the best complex
// perturbation of those blocks is real and lies in p. Otherwise the status is
// [Bounded]. If no witness is found, Delta is nil and Value is +Inf, while Lower
// stays finite: that none exists is not proved.
//
// The data must be real. A step of a local search costs O((n+m)³) for a pattern
// of entries. Past n·k = 400 or n + m = 1000 the error is [system.ErrTooLarge].
// The radius is from Saha, Khare and Datta, "Structured real radius of
// controllability for higher order LTI systems".
func RealStructured(ctx context.Context, sys system.HigherOrder, p system.Pattern, s *Settings) (RealResult, error) {
	const maxStates, maxColumns = 400, 1000
	search, err := newSearch(ctx, sys, s)
	if err != nil {
		return RealResult{}, err
	}
	if shape := shapeOf(sys); shape.Order > maxStates/shape.States || shape.States+shape.Inputs > maxColumns {
		return RealResult{}, input.Errorf(system.ErrTooLarge,
			"radius: RealStructured has n = %d, k = %d and m = %d, past its limits of %d for n·k and %d for n + m",
			shape.States, shape.Order, shape.Inputs, maxStates, maxColumns)
	}
	within, err := newPatterned(search, sys, p)
	if err != nil {
		return RealResult{}, err
	}
	if !within.done() {
		within.searchAll()
	}
	return within.result()
}

// searchAll takes the cheap steps first, so that the others can be skipped once the bounds meet.
func (p *patterned) searchAll() {
	const (
		firstStarts   = 4
		smallToeplitz = 200 // columns up to which STLN costs less than the other starts
	)
	modal := p.problem.ModalStarts(p.ctx)
	first := min(firstStarts, len(modal))
	p.try(modal[:first])

	bound := newRelaxation(p)
	bound.begin()
	if bound.meetsValue() {
		bound.tighten()
	}

	p.try(modal[first:])
	if !p.done() {
		p.try(p.problem.ScatteredStarts(p.ctx))
	}
	if size := p.problem.States * p.problem.Order; size*(size+p.problem.Inputs-1) <= smallToeplitz {
		p.tryToeplitz()
	}
	bound.tighten()
}
