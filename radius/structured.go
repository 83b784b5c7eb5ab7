package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/solver/structured"
	"github.com/ctrlradius/ctrlradius/system"
)

// Structured returns the least norm of a complex Δ for which [A B] + D·Δ·E is uncontrollable:
//
//	inf over λ of 1/‖E·W(λ)⁻¹·D‖,   W(λ) = [A − λI, B],
//
// where W(λ)⁻¹ is the inverse relation. Delta is Δ. D and E may have any rank.
// If no Δ loses a mode in the region, Value is +Inf, and so is Lower where that is proved.
// Otherwise Lambda is finite. Entries that the structure keeps fixed stay so.
//
// In the spectral norm the cost is about that of [Eising] where all of A may change, under any weights, and
// less where only B may. Other structures cost O(n³) a cell, and suit up to about a hundred states.
//
// The result can be certified in the spectral norm, weighted or not, and in any
// other if D has one column or st.Norm.To is a 1-norm. The rest, which are NP-hard in
// general, get a verified witness, a wider bracket and the status [Bounded].
func Structured(ctx context.Context, sys system.StateSpace, st system.Structure, s *Settings) (Result, error) {
	call, err := s.begin(ctx, sys)
	if err != nil {
		return Result{}, err
	}
	n, m := sys.B.Dims()
	if err := st.Validate(n, n+m); err != nil {
		return Result{}, err
	}
	perturbed := structured.System{A: input.Copy(sys.A), B: input.Copy(sys.B)}
	if st.D != nil {
		perturbed.D = input.Copy(st.D)
	}
	if st.E != nil {
		perturbed.E = input.Copy(st.E)
	}
	return result(call, structured.Radius(call, perturbed, st.Norm))
}
