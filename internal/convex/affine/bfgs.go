package affine

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/bfgs"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// bfgs serves any norm.
func (s set) bfgs() []complex128 {
	const stalled = 1e-12 // a smaller relative gain is not worth another start
	best := s.at(make([]float64, 2*s.z.Cols))
	// At a kink the inverse Hessian degenerates before the end, so it starts again while that helps.
	for i, offset := range []float64{1e-3, 1e-5, 1e-6, 1e-7, 1e-8} {
		last := best.Value
		if best = s.descend(best, offset); best.Value <= s.enough || i > 0 && best.Value > last*(1-stalled) {
			break
		}
	}
	return pairs(best.X)
}

// descend runs BFGS from near best, and returns the best point of all.
func (s set) descend(best bfgs.Point, offset float64) bfgs.Point {
	const (
		stepsPerUnknown = 500 // convergence at a kink is only linear
		firstStep       = 1e3 // times the offset
	)
	start := slices.Clone(best.X)
	for i := range start {
		start[i] += offset * math.Sin(float64(i+1)) // a start off any kink
	}
	done := func(value float64) bool { return value <= s.enough || s.ctx.Err() != nil }
	found := bfgs.Function(s.at).Minimize(start, firstStep*offset, stepsPerUnknown*len(start), done)
	if found.Value < best.Value {
		return found
	}
	return best
}

func (s set) at(w []float64) bfgs.Point {
	x := slices.Clone(s.g)
	dense.Column(x).AddMul(s.z, dense.Column(pairs(w)))
	t := bfgs.Point{X: w, Value: s.v.Norm(x), Gradient: make([]float64, len(w))}
	for j, slope := range s.z.MulVecH(s.dual.Attain(x)) {
		t.Gradient[2*j], t.Gradient[2*j+1] = real(slope), imag(slope)
	}
	return t
}
