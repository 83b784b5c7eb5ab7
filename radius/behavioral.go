package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/polynomial"
	"github.com/ctrlradius/ctrlradius/system"
)

// Behavioral returns the least ‖[ΔP₀ … ΔPₖ ΔQ₀ … ΔQₗ]‖₂ for which the perturbed
// system is uncontrollable, that is, for which P and Q have a common left factor:
//
//	min over λ of σmin[P(λ)/√Σᵢ≤ₖ|λ|²ⁱ, Q(λ)/√Σᵢ≤ₗ|λ|²ⁱ].
//
// Delta is [ΔP₀ … ΔPₖ ΔQ₀ … ΔQₗ]. The degrees k and l stay fixed, and a common
// root at infinity counts. Append a zero matrix to P or to Q to allow it a
// higher degree; appended to both, they are such a root and the radius is 0.
// It is also the limit of ever larger modes, so only a bounded [Settings.Region] leaves it out.
//
// The formula is from Son, Páez Chávez and Siegmund, "A characterization of the
// distance between controllable and uncontrollable LTI systems".
func Behavioral(ctx context.Context, sys system.Behavioral, s *Settings) (Result, error) {
	call, err := s.begin(ctx, sys)
	if err != nil {
		return Result{}, err
	}
	// The sign of Q changes neither the rank of [P, −Q] nor its left null vectors.
	return result(call, polynomial.Radius(call,
		polynomial.Group{Coefs: input.CopyAll(sys.P), Weights: dense.Ones(len(sys.P))},
		polynomial.Group{Coefs: input.CopyAll(sys.Q), Weights: dense.Ones(len(sys.Q))},
	))
}
