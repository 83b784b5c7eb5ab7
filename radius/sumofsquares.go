package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/solver/sos"
	"github.com/ctrlradius/ctrlradius/system"
)

// SumOfSquares bounds the radius of [HigherOrder] from below, with a proof that
// owes nothing to its search. With P and s as there, it looks for the largest ρ for which
//
//	R(λ) = P(λ)·P(λ)ᴴ + s(λ)·(B·Bᴴ − ρ²·I)
//
// is a sum of squares of polynomials in λ and λ̄. The certificate always passes
// [Certificate.Check], also when the context ends the call early.
//
// The bound usually meets the radius to RelTol, but nothing promises that. Since
// R squares the data, the bound loosens for a radius below about 1e-5 of their
// size, and is 0 below about 1e-7.
//
// An evaluation is one step of the solver, and about 20 are needed. Progress is
// called after each, with a Value of +Inf. RelTol and AbsTol measure the distance
// to the best ρ, and AbsTol has no default. Threshold ends the call once Lower
// reaches it. Method is not used, and a Region is refused.
//
// A step costs O(u³) time and 8u² bytes for u unknowns. More than 4,000 unknowns or
// inputs are refused with [system.ErrTooLarge]. That allows 51 states at order
// one and 19 at order two, or 36 and 13 for complex data.
//
// The relaxation is from Şicleru and Dumitrescu, "Computing the controllability
// radius for higher order systems using semidefinite programming".
func SumOfSquares(ctx context.Context, sys system.HigherOrder, alpha []float64, s *Settings) (Certificate, error) {
	call, err := s.beginWithoutRegion(ctx, sys, "SumOfSquares")
	if err != nil {
		return Certificate{}, err
	}
	// Real data need the fewest unknowns, so this refusal can come before any copy.
	if err := checkProgramSize(sys, true); err != nil {
		return Certificate{}, err
	}
	weighted, err := weightedSystem(sys, alpha)
	if err != nil {
		return Certificate{}, err
	}
	if err := checkProgramSize(sys, weighted.IsReal()); err != nil {
		return Certificate{}, err
	}
	found := sos.Solve(call, weighted)
	return newCertificate(found), call.Err()
}

// weightedSystem checks alpha and copies sys, which must be valid.
func weightedSystem(sys system.HigherOrder, alpha []float64) (sos.System, error) {
	alpha, err := checkWeights(alpha, len(sys.K), "K")
	if err != nil {
		return sos.System{}, err
	}
	return sos.System{K: input.CopyAll(sys.K), B: input.Copy(sys.B), Alpha: alpha}, nil
}

func checkProgramSize(sys system.HigherOrder, realData bool) error {
	const limit = 4000
	n, m := sys.B.Dims()
	k := len(sys.K) - 1
	if unknowns := sos.Unknowns(n, k, realData); unknowns > limit {
		return input.Errorf(system.ErrTooLarge,
			"radius: SumOfSquares needs at least %.0f unknowns for %d states and order %d, past the limit of %d; use HigherOrder",
			unknowns, n, k, limit)
	}
	if m > limit {
		return input.Errorf(system.ErrTooLarge,
			"radius: B has %d columns, past the limit of %d for SumOfSquares; use HigherOrder", m, limit)
	}
	return nil
}
