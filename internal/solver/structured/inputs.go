package structured

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// manyInputs is the number for each state from which overFewInputs pays.
const manyInputs = 32

// overFewInputs is radius for an E that is the identity and a From that is the 1-norm. Δ then pays only for the strongest
// input along y, so few inputs matter. Leaving out the others cannot raise the radius, and each witness shows which to add.
func overFewInputs(s *search.Search, sys System, in induced.Norm) search.Result {
	const rough = 0.05 // the tolerance until the inputs are found
	n, weighted := sys.A.Rows, sys.weighted(in)
	s.SetScale(1, weighted.size(), n)
	best, lambda := search.RankOne{Value: math.Inf(1)}, complex(0, 0)
	how := search.Side{RelTol: max(rough, s.RelTol()), Threshold: s.Threshold(), Progress: func(optimize.Progress) {}}
	for kept := []int{0}; !s.Over() && !(s.Threshold() > 0 && s.Settled()); {
		var r search.Result
		few, part := sys, in
		few.B, part.Cols = sys.B.PickCols(kept), n+len(kept)
		s.Aside(how, func(side *search.Search) { r = radius(side, few, part) })
		if s.Prove(s.Scope().Net(r.Lower)); r.Status == search.Stopped {
			s.CutShort()
		}
		if r.Left == nil {
			break
		}
		w, missing := weighted.extend(r, in, kept)
		if s.Offer(w.Value); w.Value < best.Value {
			best, lambda = w, r.Lambda
		}
		switch {
		case missing >= 0:
			kept = append(kept, missing)
		case how.RelTol > s.RelTol():
			how.RelTol = s.RelTol()
		default:
			return s.Result(best, lambda)
		}
	}
	return s.Result(best, lambda)
}

// extend returns the witness for all inputs that has the mode and left vector of r,
// and the strongest input along that vector, or −1 if none is above those that were kept.
func (sys System) extend(r search.Result, in induced.Norm, kept []int) (w search.RankOne, missing int) {
	y, n := r.Left, sys.A.Rows
	z := slices.Concat(sys.A.MulVecH(y), sys.B.MulVecH(y))
	dense.Axpy(z[:n], -cmplx.Conj(r.Lambda), y)
	sizes := dense.Moduli(dense.Column(z)).Data
	paid, strongest := slices.Max(sizes[:n]), slices.Max(sizes[n:])
	for _, j := range kept {
		paid = max(paid, sizes[n+j])
	}
	missing = slices.Index(sizes[n:], strongest)
	if strongest <= paid+echelon.Noise(n)*dense.Norm(sys.B.Col(missing)) {
		if missing = -1; r.Value == 0 {
			return search.RankOne{Left: y, U: make([]complex128, in.Rows), Z: make([]complex128, in.Cols)}, missing
		}
	}
	w.Left = y
	w.U, w.Z, w.Value = in.RankOne(sys.denseD().MulVecH(y), z)
	in.Restore(w.U, w.Z)
	return w, missing
}
