package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/brammer"
	"github.com/ctrlradius/ctrlradius/system"
)

// Brammer returns the least real change of A and B that leaves a real mode which
// the input can push one way only, when the cone Ω may also shrink by a gap
// (cone.Gap) of up to level = l, in [0, 1]:
//
//	r″(A, B, l) = min over unit f of √( ψ(Bᵀf, l)² + ‖Aᵀf‖² − (fᵀAᵀf)² ),
//
// where ψ is cone.Psi for the dual cone Ω⁺. Delta is the n×(n+m) matrix [ΔA ΔB],
// of rank one. Normal is within l of Ω⁺. If Ω is the whole space then no gap
// below 1 shrinks it, and the mode must be one that no input reaches.
//
// Only real modes in Settings.Region count, and in discrete time only those with λ ≥ 0.
// If the region has none, Value is +Inf.
//
// The proof of Lower has a bounded effort. That is ample for a circular cone, and for
// a polyhedral one of up to about sixteen inputs; past it the status is Bounded.
// An evaluation is one real λ and costs O((n + m)³), so the default
// MaxEvaluations falls with the size of the system, to no less than 4,000.
//
// The formula is Theorem 3.5 of Son and Thuan, "Controllability Radius of Linear
// Systems with Perturbed Control Sets".
func Brammer(ctx context.Context, sys system.Constrained, level float64, s *Settings) (ConeResult, error) {
	return withinCone(ctx, sys, level, s, func(call *search.Search, p brammer.Plant) brammer.Result {
		return brammer.Radius(call, p, level)
	})
}
