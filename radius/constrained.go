package radius

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/optimize"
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
	search, err := newSearch(ctx, sys, s)
	if err != nil {
		return ConeResult{}, err
	}
	// A bound on one cause holds for the radius only as far as the other cause is bounded too.
	otherLower := 0.0
	if progress := search.Progress; progress != nil {
		search.Progress = func(now optimize.Progress) {
			now.Lower = min(now.Lower, otherLower)
			progress(now)
		}
	}
	budget := search.MaxEvaluations
	r, err := search.brammer(sys, level)
	if r.Status == 0 {
		return ConeResult{}, err
	}
	value, oneWay, stopped := r.Value/search.unit, search.proved, search.stopped
	search.MaxEvaluations, search.best, search.proved, otherLower = budget, value, 0, r.Lower

	if search.stopped = search.err != nil || search.remaining() <= 0; !search.over() && search.level() > 0 {
		w := newPlant(search, system.StateSpace{A: sys.A, B: sys.B}, 0).realWitness()
		if w.Norm < value {
			w.Delta.Scale(search.unit, w.Delta)
			cancelExactly(w.Delta, sys.B)
			value, r = w.Norm, ConeResult{RealResult: RealResult{Lambda: dense.Times(search.unit, w.Lambda), Left: w.Left, Delta: w.Delta}}
		}
	}
	search.stopped = search.stopped || stopped
	r.Bracket = search.bracket(value, min(oneWay, search.proved))
	return r, search.err
}

// cancelExactly sets ΔB to −B if it is that but for rounding, as when both modes of a
// plant of two states are lost. What rounding left would count as a weak input, not as none.
func cancelExactly(delta *mat.Dense, b mat.Matrix) {
	n, m := b.Dims()
	deltaB := delta.Slice(0, n, n, n+m).(*mat.Dense)
	var rest mat.Dense
	if rest.Add(b, deltaB); rest.Norm(2) <= 8*float64(n)*dense.Eps*mat.Norm(b, 2) {
		deltaB.Scale(-1, b)
	}
}
