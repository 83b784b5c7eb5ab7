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
// Under any [Settings.Region] but the zero one, as [system.Finite], a loss at infinity does not count. If ever larger
// modes are ever cheaper to lose, Value and Delta are their limits and Lambda is infinite. Lower can leave infinity out
// only if a fixed K[k] is singular exactly, and not merely to rounding.
//
// A descriptor system with a fixed, regular E costs about as much as [Eising]. For any other system most of the plane is
// cleared by one eigendecomposition of order kn, and each other cell costs O(kn³). The formula is as in Şicleru and
// Dumitrescu, "Computing the controllability radius for higher order systems using semidefinite programming".
func HigherOrder(ctx context.Context, sys system.HigherOrder, alpha []float64, s *Settings) (Result, error) {
	return higherOrder(ctx, sys, alpha, 1, s)
}

// HigherOrderFixedB is [HigherOrder] for a system whose B is known exactly. Only the K[i] change, and the
// last block of Delta is zero. Value is +Inf if B has rank n, since then no change of them loses control.
func HigherOrderFixedB(ctx context.Context, sys system.HigherOrder, alpha []float64, s *Settings) (Result, error) {
	return higherOrder(ctx, sys, alpha, 0, s)
}

func higherOrder(ctx context.Context, sys system.HigherOrder, alpha []float64, weightOfB float64, s *Settings) (Result, error) {
	call, err := s.begin(ctx, sys)
	if err != nil {
		return Result{}, err
	}
	if alpha, err = checkWeights(alpha, len(sys.K), "K"); err != nil {
		return Result{}, err
	}
	return result(call, polynomial.Radius(call,
		polynomial.Group{Coefs: input.CopyAll(sys.K), Weights: alpha},
		polynomial.Group{Coefs: []*dense.Complex{input.Copy(sys.B)}, Weights: []float64{weightOfB}},
	))
}
