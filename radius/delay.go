package radius

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/delay"
	"github.com/ctrlradius/ctrlradius/norm"
	"github.com/ctrlradius/ctrlradius/system"
)

// Delay returns the least norm of a complex Δ for which [A[0] … A[k] B] + D·Δ·E
// is not spectrally controllable, that is, for which
//
//	W(λ) = [A[0] + Σ e^(−H[i−1]·λ)·A[i] − λI, B]
//
// loses rank at some λ. Delta is Δ, and norms are as in [Structured]. For a
// perturbation of each matrix by itself, see [system.Separate].
//
// Lower holds for the whole plane, or for Settings.Region. The modes of a delay system run off
// to the left in chains, and the radius may be a limit that no mode attains, 0 included: Lambda
// is then cmplx.Inf(), and Delta makes (A[k], B) uncontrollable. A region such as
// system.RightOf(0) leaves those modes out, and gives the distance to a loss of stabilizability.
//
// The formula is Theorem 3.2 of Thuan, "The structured controllability radius of linear delay systems".
func Delay(ctx context.Context, sys system.Delay, st system.Structure, s *Settings) (Result, error) {
	call, err := s.begin(ctx, sys)
	if err != nil {
		return Result{}, err
	}
	n, m := sys.B.Dims()
	if err := st.Validate(n, len(sys.A)*n+m); err != nil {
		return Result{}, err
	}
	p := weightedDelay(sys, dense.Ones(len(sys.A)))
	if st.D != nil {
		p.D = input.Copy(st.D)
	}
	if st.E != nil {
		p.E = input.Copy(st.E)
	}
	return result(call, delay.Radius(call, p, st.Norm))
}

// DelayWeighted is [Delay] for the perturbations A[i] + alpha[i]·Δᵢ and B + ΔB.
// Delta is [Δ₀ … Δₖ ΔB], measured in the norm that the p-norm induces on both
// sides. A nil alpha means all ones, and a weight of 0 keeps a matrix fixed.
//
// The result can be certified for p = 2 and for p = 1. The formula is Corollary 3.7 of Thuan's paper.
func DelayWeighted(ctx context.Context, sys system.Delay, alpha []float64, p norm.P, s *Settings) (Result, error) {
	call, err := s.begin(ctx, sys)
	if err != nil {
		return Result{}, err
	}
	if alpha, err = checkWeights(alpha, len(sys.A), "A"); err != nil {
		return Result{}, err
	}
	if !(p >= 1) {
		return Result{}, input.Errorf(system.ErrValue, "radius: p is %v, want 1 ≤ p ≤ +Inf", float64(p))
	}
	return result(call, delay.Radius(call, weightedDelay(sys, alpha), norm.Operator{From: p, To: p}))
}

func weightedDelay(sys system.Delay, alpha []float64) delay.System {
	return delay.System{A: input.CopyAll(sys.A), H: sys.H, B: input.Copy(sys.B), Alpha: alpha}
}
