package brammer

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/eigenspace"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/realmode"
)

// Constrained returns the lesser of [Radius] and the real radius of (A, B).
func Constrained(s *search.Search, p Plant, level float64) Result {
	var r Result
	b := p.B.Real() // the search for the real radius overwrites p.B
	oneWay := s.Part(proof.Bound{}, func(part *search.Search) { r = Radius(part, p, level) })
	if !s.Over() && s.Level() > 0 && s.Continue() {
		s.Part(oneWay, func(part *search.Search) {
			if cut := realmode.Radius(part, p.A, p.B); cut.Value < r.Value {
				cancelExactly(cut.Delta, b)
				r = Result{RealResult: cut}
			}
		})
	}
	r.Bracket = s.Bracket(r.Value / s.Unit())
	return r
}

// cancelExactly sets ΔB to −B if it is that but for rounding, as when both modes of a
// plant of two states are lost. What rounding left would count as a weak input, not as none.
func cancelExactly(delta *mat.Dense, b mat.Matrix) {
	n, m := b.Dims()
	deltaB := delta.Slice(0, n, n, n+m).(*mat.Dense)
	var rest mat.Dense
	if rest.Add(b, deltaB); rest.Norm(2) <= eigenspace.Rounding(n)*mat.Norm(b, 2) {
		deltaB.Scale(-1, b)
	}
}
