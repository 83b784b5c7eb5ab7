package radius

import (
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/analytic"
)

// rankOneResult ends a search with a scaled witness that loses the given mode.
func (s *search) rankOneResult(w analytic.Witness, lambda complex128) Result {
	r := Result{Bracket: s.bracket(w.Value, s.proved)}
	if w.Left == nil {
		return r
	}
	r.Lambda, r.Delta = lambda, mat.NewCDense(len(w.U), len(w.Z), nil)
	for i, u := range w.U {
		for j, z := range w.Z {
			r.Delta.Set(i, j, dense.Times(-s.unit, u*cmplx.Conj(z))+0) // adding 0 turns −0 into 0
		}
	}
	r.Left = largestPositive(w.Left)
	return r
}

// largestPositive returns y turned so that its largest entry is positive. Any
// multiple of a left vector will do, and this one is real for a real mode of real data.
func largestPositive(y []complex128) []complex128 {
	var largest complex128
	for _, v := range y {
		if dense.Abs2(v) > dense.Abs2(largest) {
			largest = v
		}
	}
	turned := make([]complex128, len(y))
	dense.Axpy(turned, cmplx.Conj(dense.Phase(largest)), y)
	return turned
}
