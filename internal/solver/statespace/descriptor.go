package statespace

import (
	"cmp"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// Descriptor is [Radius] for σmin[A − λE, B] with an E that is clearly regular and has a norm of about 1. It overwrites
// all three.
//
// The reduction goes by A·E⁻¹, and λ goes as far as ‖E⁻¹·A‖. So those norms, times ‖E‖, count as part of
// the data, and the rounding floor can be higher than for E = I by the condition number of E.
func Descriptor(s *search.Search, a, e, b *dense.Complex) search.Result {
	ctx, shrink := s.Shared(), dense.UnitScale(e.NormBound()) // concavity needs ‖E‖ ≤ 1
	p := &Plant{s: s, A: a, B: b, e: e.Scale(shrink), Real: dense.AllReal(a, e, b), modeMatrix: a.Clone()}
	right := a.H()
	lu, err := dense.NewLU(ctx, e.Clone())
	if err == nil {
		err = cmp.Or(lu.Solve(ctx, dense.Plain, p.modeMatrix), lu.Solve(ctx, dense.Adjoint, right))
	}
	Scale(s, cmplx.Abs(s.Region().Project(0))/shrink, a, b, right, p.modeMatrix)
	p.unit = shrink * s.Unit()
	if s.Fail(err); err == nil {
		p.reduce(right.H())
	}
	return p.radius()
}
