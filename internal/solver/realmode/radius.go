package realmode

import (
	"cmp"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
)

// Radius returns the radius of the real system (a, b) under real perturbations. It overwrites a and b.
func Radius(s *search.Search, a, b *dense.Complex) search.RealResult {
	w := cheapest(s, statespace.New(s, a, b, 0))
	w.Delta.Apply(func(_, _ int, v float64) float64 { return s.Unit()*v + 0 }, w.Delta) // adding 0 turns −0 into 0
	return search.RealResult{Bracket: s.Bracket(w.Norm), Lambda: dense.Times(s.Unit(), w.Lambda), Left: search.LargestPositive(w.Left), Delta: w.Delta}
}

// cheapest searches for the cheapest real mode or complex pair to lose.
func cheapest(s *search.Search, p *statespace.Plant) Witness {
	a, b := p.A.Real(), p.B.Real()
	pairs, err := New(s.Context(), a, b)
	if s.Fail(err); s.Err() != nil { // any vector gives a witness
		y := make([]complex128, p.A.Rows)
		y[0] = 1
		return Line(a, b, y)
	}
	chart := &search.Chart{Scale: s.Unit(), Real: true, Problem: pairs.Problem(s.Context(), p.Chart().Problem, !s.DefaultBudget())}
	chart.Problem.Starts = starts(s, p)
	var z complex128
	s.Part(search.Everything, func(part *search.Search) {
		part.Cover(search.Everything, chart)
		z = part.FoundOr(chart).Z
	})

	onAxis := complex(real(z), 0)
	if z != onAxis {
		chart.Problem.Starts = []complex128{onAxis}
		if found := s.Scout(chart); found.Value < search.Everything {
			onAxis = found.Z
		}
	}
	_, y := p.Pencil.Left(onAxis)
	best := Line(a, b, y)
	if imag(z) > 0 {
		if pair := pairs.Pair(z); pair.Norm < best.Norm*(1-64*dense.Eps) {
			best = pair
		}
	}
	return best
}

// starts returns the modes of A that are cheapest to lose, and their real
// parts: a search off the real axis sees nothing of the drop in cost on it.
func starts(s *search.Search, p *statespace.Plant) []complex128 {
	const enough = 4 // for branch and bound, which needs only a good first value
	margin := make(map[complex128]float64)
	var modes, starts []complex128
	values, _ := statespace.Eigenvalues(s.Context(), p.A)
	for _, lambda := range values {
		if imag(lambda) >= 0 && s.Context().Err() == nil {
			_, margin[lambda] = p.Pencil.Enclose(lambda, 0)
			modes = append(modes, lambda)
		}
	}
	slices.SortStableFunc(modes, func(x, y complex128) int { return cmp.Compare(margin[x], margin[y]) })
	if !s.ForeignMethod() {
		modes = modes[:min(len(modes), enough)]
	}
	for _, lambda := range modes {
		if starts = append(starts, lambda); imag(lambda) > 0 {
			starts = append(starts, complex(real(lambda), 0))
		}
	}
	return starts
}
