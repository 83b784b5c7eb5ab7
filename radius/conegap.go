package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/solver/brammer"
	"github.com/ctrlradius/ctrlradius/system"
)

// ConeGap returns by how much the cone Ω alone must shrink, in the sense of
// cone.Gap, for sys to become uncontrollable:
//
//	r_{A,B}(Ω) = min{ d(v, Ω⁺) : v ∈ Bᵀ·Ker(Aᵀ − λI), ‖v‖ = 1, λ real },
//
// where Ω⁺ is the dual cone. It is the sine of an angle, whatever the units of time and
// of the states. It is 0 if (A, B) is uncontrollable, and otherwise 1, with a nil Left,
// if A has no real eigenvalue. Normal is the nearest v, and Delta is nil.
// Only modes in Settings.Region count, whether they are lost or real. In discrete
// time a real mode counts only if λ ≥ 0, and a lost one whatever it is.
//
// The radius jumps when eigenvalues meet or leave the real axis. So Value is that of an A
// within rounding of the given one, for which eigenvalues that rounding cannot tell apart may be
// one, and real. Lower holds for the given A. Ill-conditioned eigenvectors widen the bracket.
// So can a repeated eigenvalue, if the cone has very many faces or is of the user's own making.
//
// An evaluation is one mode, or one step of a proof. There is no search for λ, so Method is not used.
// The formula is Theorem 3.2 of Son and Thuan, "Controllability Radius of Linear
// Systems with Perturbed Control Sets".
func ConeGap(ctx context.Context, sys system.Constrained, s *Settings) (ConeResult, error) {
	return withinCone(ctx, sys, 0, s, brammer.Gap)
}
