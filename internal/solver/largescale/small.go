package largescale

import (
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/sparse"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/polynomial"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
)

// small reports whether dense matrices cost nothing to speak of. The dense solvers have bounds that
// close a flat or badly scaled f in few cells, and can follow any singular E to infinity.
func (sys System) small() bool {
	const order = 64
	return sys.States <= order && sys.Inputs <= order
}

func (sys System) densely(s *search.Search) Result {
	n, m := sys.States, sys.Inputs
	fill := func(cols int, entries []sparse.Entry) *dense.Complex {
		a := dense.New[complex128](n, cols)
		for _, e := range entries {
			a.Col(int(e.Col))[e.Row] += e.Value
		}
		return a
	}
	var found search.Result
	if sys.E == nil {
		found = statespace.Radius(s, fill(n, sys.A), fill(m, sys.B))
	} else {
		found = polynomial.Radius(s,
			polynomial.Group{Coefs: []*dense.Complex{fill(n, sys.A), fill(n, *sys.E).Scale(-1)}, Weights: []float64{1, 0}},
			polynomial.Group{Coefs: []*dense.Complex{fill(m, sys.B)}, Weights: []float64{1}},
		)
	}
	r := Result{Bracket: found.Bracket, Lambda: found.Lambda, Left: found.Left}
	if found.Delta != nil {
		right := input.Copy(found.Delta).MulVecH(found.Left)
		r.Right = slices.Delete(right, n, len(right)-m) // the part for E is zero
	}
	return r
}
