package radius

import (
	"context"
	"fmt"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/pattern"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/patterned"
	"github.com/ctrlradius/ctrlradius/system"
)

// RealStructured returns the least Frobenius norm of a real
//
//	Δ = [ΔK₀ … ΔKₖ ΔB] in the pattern p
//
// for which the system with coefficients K[i] + ΔKᵢ and B + ΔB is not
// C-controllable: it loses a real mode, a complex pair, or the mode at infinity.
// Delta is that Δ, and Parameters is the same in the terms of p. A descriptor
// system needs only [system.Descriptor.HigherOrder].
//
// With up to four parameters (matrices of a [system.Span], or free entries) and
// up to about 16 states, or 40 for one parameter, the status is as a rule
// [Certified]. With one input or one parameter, so is a radius of +Inf, where no value loses control.
//
// For larger patterns, Value is the best of many local searches. Lower is the
// [HigherOrder] radius in which every block that p touches is free, and
// [Settings.Method] serves that search. The two meet when the best complex perturbation
// of those blocks is real and lies in p. Otherwise the status is [Bounded]. If no witness
// is found, Delta is nil and Value is +Inf. Lower stays finite unless none can exist.
//
// The data must be real. A step of a local search costs O((n+m)³) for a pattern
// of entries. Past n·k = 400 or n + m = 1000 the error is [system.ErrTooLarge].
// The radius is from Saha, Khare and Datta, "Structured real radius of
// controllability for higher order LTI systems".
func RealStructured(ctx context.Context, sys system.HigherOrder, p system.Pattern, s *Settings) (RealResult, error) {
	const maxStates, maxColumns = 400, 1000
	call, err := s.begin(ctx, sys)
	if err != nil {
		return RealResult{}, err
	}
	if shape := shapeOf(sys); shape.Order > maxStates/shape.States || shape.States+shape.Inputs > maxColumns {
		return RealResult{}, input.Errorf(system.ErrTooLarge,
			"radius: RealStructured has n = %d, k = %d and m = %d, past its limits of %d for n·k and %d for n + m",
			shape.States, shape.Order, shape.Inputs, maxStates, maxColumns)
	}
	return withinPattern(call, sys, p, patterned.Global)
}

// withinPattern runs a method of package patterned on a valid system.
func withinPattern(call *search.Search, sys system.HigherOrder, p system.Pattern, method patterned.Method) (RealResult, error) {
	shape := shapeOf(sys)
	var names []string
	for i := range sys.K {
		names = append(names, fmt.Sprintf("K[%d]", i))
	}
	var r search.RealResult
	data, err := pattern.Join(shape, append(names, "B"), append(slices.Clip(sys.K), sys.B)...)
	if err == nil {
		r, err = patterned.Solve(call, data, shape, pattern.Spec(p), method)
	}
	if err != nil {
		return RealResult{}, fmt.Errorf("radius: %w", err)
	}
	return realResult(call, r)
}

// shapeOf returns the layout of a valid system.
func shapeOf(sys system.HigherOrder) pattern.Shape {
	n, m := sys.B.Dims()
	return pattern.Shape{States: n, Order: len(sys.K) - 1, Inputs: m}
}
