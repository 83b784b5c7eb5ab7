package radius

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/realmode"
	"github.com/ctrlradius/ctrlradius/optimize"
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
// After an O(n³) reduction each λ costs O(mn²). The formula is from Hu and
// Davison, "Real controllability/stabilizability radius of LTI systems".
func Real(ctx context.Context, sys system.StateSpace, s *Settings) (RealResult, error) {
	search, err := newSearch(ctx, sys, s)
	if err != nil {
		return RealResult{}, err
	}
	if _, err = input.CopyReal("A", sys.A); err == nil {
		_, err = input.CopyReal("B", sys.B)
	}
	if err != nil {
		return RealResult{}, fmt.Errorf("radius: %w", err)
	}
	w := newPlant(search, sys, 0).realWitness()
	w.Delta.Apply(func(_, _ int, v float64) float64 { return search.unit*v + 0 }, w.Delta) // adding 0 turns −0 into 0
	return RealResult{
		Bracket: search.bracket(w.Norm, search.proved),
		Lambda:  dense.Times(search.unit, w.Lambda), Left: largestPositive(w.Left), Delta: w.Delta,
	}, search.err
}

// realWitness searches for the cheapest real mode or complex pair to lose.
func (p *plant) realWitness() realmode.Witness {
	a, b := p.a.Real(), p.b.Real()
	pairs, err := realmode.New(p.ctx, a, b)
	if p.fail(err); p.err != nil { // any vector gives a witness
		y := make([]complex128, p.a.Rows)
		y[0] = 1
		return realmode.Line(a, b, y)
	}
	problem := pairs.Problem(p.ctx, p.problem(p.plane(p.minimizers())), !p.defaultBudget)
	problem.Starts = p.realStarts()
	z := p.minimize(problem, whole).X

	onAxis := complex(real(z), 0)
	if z != onAxis {
		problem.Starts = []complex128{onAxis}
		if found := p.run(optimize.Descent{}, problem, part); found.Evaluations > 0 {
			onAxis = found.X
		}
	}
	_, y := p.pencil.Left(onAxis)
	best := realmode.Line(a, b, y)
	if imag(z) > 0 {
		if pair := pairs.Pair(z); pair.Norm < best.Norm*(1-64*dense.Eps) {
			best = pair
		}
	}
	return best
}

// realStarts returns the modes of A that are cheapest to lose, and their real
// parts: a search off the real axis sees nothing of the drop in cost on it.
func (p *plant) realStarts() []complex128 {
	const enough = 4 // for branch and bound, which needs only a good first value
	margin := make(map[complex128]float64)
	var modes, starts []complex128
	for _, lambda := range p.eigenvalues(p.a) {
		if imag(lambda) >= 0 && p.ctx.Err() == nil {
			_, margin[lambda] = p.pencil.Enclose(lambda, 0)
			modes = append(modes, lambda)
		}
	}
	slices.SortStableFunc(modes, func(x, y complex128) int { return cmp.Compare(margin[x], margin[y]) })
	if p.Method == nil {
		modes = modes[:min(len(modes), enough)]
	}
	for _, lambda := range modes {
		if starts = append(starts, lambda); imag(lambda) > 0 {
			starts = append(starts, complex(real(lambda), 0))
		}
	}
	return starts
}
