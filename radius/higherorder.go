package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/polynomial"
	"github.com/ctrlradius/ctrlradius/system"
)

// HigherOrder returns the least ‖[Δ₀ … Δₖ ΔB]‖₂ for which the system with
// coefficients K[i] + alpha[i]·Δᵢ and B + ΔB is uncontrollable:
//
//	min over λ of σmin[P(λ)/√s(λ), B],   P(λ) = Σ λⁱ·K[i],   s(λ) = Σ alpha[i]²·|λ|²ⁱ.
//
// A weight of 0 keeps a coefficient fixed, alpha[i] = ‖K[i]‖ measures its change
// relatively, and a nil alpha means all ones. Delta is [Δ₀ … Δₖ ΔB].
//
// λ ranges over the plane and infinity, where the condition is rank[K[k], B] = n.
// So K[k] may be singular, and a descriptor system needs only [system.Descriptor.HigherOrder].
//
// Each cell of the search costs O(kn³). The formula is as in Şicleru and Dumitrescu,
// "Computing the controllability radius for higher order systems using semidefinite programming".
func HigherOrder(ctx context.Context, sys system.HigherOrder, alpha []float64, s *Settings) (Result, error) {
	call, err := s.begin(ctx, sys)
	if err != nil {
		return Result{}, err
	}
	if alpha, err = checkWeights(alpha, len(sys.K), "K"); err != nil {
		return Result{}, err
	}
	return result(call, polynomial.Radius(call,
		polynomial.Group{Coefs: input.CopyAll(sys.K), Weights: alpha},
		polynomial.Group{Coefs: []*dense.Complex{input.Copy(sys.B)}, Weights: ones(1)},
	))
}
