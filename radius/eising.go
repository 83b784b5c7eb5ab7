package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
	"github.com/ctrlradius/ctrlradius/system"
)

// Eising returns the distance from sys to the nearest uncontrollable system,
//
//	min over complex λ of σmin[A − λI, B].
//
// Delta is the n×(n+m) matrix [ΔA ΔB]. It has rank one, so Value is both its
// spectral and its Frobenius norm. It may be complex for real data: see [Real].
//
// With a [Settings.Region] only the λ in it count.
//
// On most physical plants the cost is that of a few eigendecompositions of A. Where the modes are
// too sensitive for that, many λ are tried at O(mn²) each. Memory is O(n²) for each goroutine.
func Eising(ctx context.Context, sys system.StateSpace, s *Settings) (Result, error) {
	call, err := s.begin(ctx, sys)
	if err != nil {
		return Result{}, err
	}
	return result(call, statespace.Radius(call, input.Copy(sys.A), input.Copy(sys.B)))
}
