package structured

import (
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
)

// mend corrects a witness against the system's own columns. The frame mixes those, and their rounding
// with them, which shows in Δ where D hardly reaches the left vector. unit is what a scaled 1 is worth.
func (p *problem) mend(w *family.Witness, lambda complex128, unit float64) {
	const noticeable, blurred = 1e-9, 0.01 // shares of Δ: past the second, rounding is all that the correction would add
	if p.solveOutputs == nil || w.Left == nil {
		return
	}
	sys, y := p.scaled, w.Left
	residual := slices.Concat(sys.A.Clone().AddDiagonal(-lambda).MulVecH(y), sys.B.MulVecH(y))
	reached := cmplx.Conj(dense.Times(unit, dense.Dot(y, sys.denseD().MulVec(w.U))))
	dense.Axpy(residual, -reached, sys.E.MulVecH(w.Z))
	change := p.solveOutputs(residual)
	if share := dense.Norm(change) / dense.Abs(reached) / dense.Norm(w.Z); noticeable < share && share < blurred {
		before := p.norm.From.Dual().Norm(w.Z)
		dense.Axpy(w.Z, 1/reached, change)
		w.Value *= p.norm.From.Dual().Norm(w.Z) / before
	}
}
