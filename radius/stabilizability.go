package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/system"
)

// Stabilizability returns the distance from sys to the nearest system that no feedback stabilises,
//
//	min over Re λ ≥ 0 of σmin[A − λI, B],
//
// or over |λ| ≥ 1 if sys.Discrete is set. That is [Eising] in those modes of [Settings.Region]
// which are not stable. Delta is [ΔA ΔB], as in [Eising].
func Stabilizability(ctx context.Context, sys system.StateSpace, s *Settings) (Result, error) {
	unstable, confined := system.RightOf(0), s.orDefaults()
	if sys.Discrete {
		unstable = system.Outside(1)
	}
	confined.Region = confined.Region.And(unstable)
	return Eising(ctx, sys, &confined)
}
