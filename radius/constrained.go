package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/brammer"
	"github.com/ctrlradius/ctrlradius/system"
)

// Constrained returns the least spectral norm of a real [ΔA ΔB] that makes sys
// uncontrollable, when its cone Ω may also shrink by a gap (cone.Gap) of up to
// level = l, in [0, 1]:
//
//	r_l(A, B, Ω) = min( μ_ℝ(A, B), r″(A, B, l) ),
//
// the smaller of [Real] and [Brammer]. Normal says which of the two binds. If it
// is nil, Delta cuts the mode Lambda off from every input, and the cone plays no
// part. Otherwise the input still reaches that mode, but pushes it one way only.
//
// The two searches share the budget, and the second proves no more than the first leaves in doubt.
// The formula is equation 3.8 of Son and Thuan, "Controllability Radius of Linear
// Systems with Perturbed Control Sets".
func Constrained(ctx context.Context, sys system.Constrained, level float64, s *Settings) (ConeResult, error) {
	return withinCone(ctx, sys, level, s, func(call *search.Search, p brammer.Plant) brammer.Result {
		return brammer.Constrained(call, p, level)
	})
}
