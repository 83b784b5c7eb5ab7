package radius

import (
	"cmp"
	"context"
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/realmode"
	"github.com/ctrlradius/ctrlradius/system"
)

// Real returns the least spectral norm of a real [ΔA ΔB] that makes sys
// uncontrollable. With W = [A − λI, B] it is
//
//	min over complex λ of sup over 0 < γ ≤ 1 of σ₂ₙ₋₁ [ Re W    −γ·Im W ]
//	                                                  [ Im W/γ   Re W   ],
//
// which is at least the radius of [Eising], and equal to it if that is attained
// at a real λ. The data must be real.
//
// Delta is the n×(n+m) matrix [ΔA ΔB]. It has rank one if Lambda is real, and
// at most two if a complex pair is lost. For the Frobenius norm, or to keep
// some entries fixed, see [RealStructured].
//
// Where the cost is almost level over a wide area of λ, as for some stiff
// structures, the search settles for a wider bracket and the status [Bounded].
// If [Settings.MaxEvaluations] is set, it goes on until that is spent instead.
//
// One eigendecomposition clears most modes, and at the others each λ costs O(mn²). The formula
// is from Hu and Davison, "Real controllability/stabilizability radius of LTI systems".
func Real(ctx context.Context, sys system.StateSpace, s *Settings) (RealResult, error) {
	call, err := s.begin(ctx, sys)
	if err != nil {
		return RealResult{}, err
	}
	a, b := input.Copy(sys.A), input.Copy(sys.B)
	if !dense.AllReal(a, b) {
		_, ofA := input.CopyReal("A", sys.A)
		_, ofB := input.CopyReal("B", sys.B)
		return RealResult{}, fmt.Errorf("radius: %w", cmp.Or(ofA, ofB))
	}
	return realResult(call, realmode.Radius(call, a, b))
}
