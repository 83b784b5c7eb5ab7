package affine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// bfgs serves any norm. With the weak Wolfe conditions it converges at kinks too,
// if slowly. gonum's line searches ask for the strong conditions, which a kink cannot meet.
func (s set) bfgs() []float64 {
	best := s.at(make([]float64, 2*s.z.Cols))
	// At a kink the inverse Hessian degenerates before the end, so it starts again while that helps.
	for i, offset := range []float64{1e-3, 1e-5, 1e-6, 1e-7, 1e-8} {
		last := best.f
		if best = s.descend(best, offset); best.f <= s.enough || i > 0 && best.f > last*(1-1e-12) {
			break
		}
	}
	return best.w
}

// descend runs BFGS from near best, and returns the best point of all.
func (s set) descend(best trial, offset float64) trial {
	dim := len(best.w)
	start, inverse, direction := make([]float64, dim), make([]float64, dim*dim), make([]float64, dim)
	for i := range start {
		start[i], inverse[i*dim+i] = best.w[i]+offset*math.Sin(float64(i+1)), 1e3*offset // a start off any kink
	}
	here := s.at(start)
	for range 500 * dim {
		for i := range direction {
			direction[i] = -floats.Dot(inverse[i*dim:][:dim], here.grad)
		}
		next, ok := s.lineSearch(here, direction)
		if next.f < best.f {
			best = next
		}
		if !ok || best.f <= s.enough {
			break
		}
		updateInverse(inverse, floats.SubTo(direction, next.w, here.w), floats.SubTo(here.grad, next.grad, here.grad))
		here = next
	}
	return best
}

type trial struct {
	w, grad []float64
	f       float64
}

func (s set) at(w []float64) trial {
	x := slices.Clone(s.g)
	dense.Column(x).AddMul(s.z, dense.Column(pairs(w)))
	t := trial{w: w, f: s.v.Norm(x), grad: make([]float64, len(w))}
	for j, slope := range s.z.MulVecH(s.dual.Attain(x)) {
		t.grad[2*j], t.grad[2*j+1] = real(slope), imag(slope)
	}
	return t
}

// lineSearch returns a point that meets the weak Wolfe conditions, or else from and false.
func (s set) lineSearch(from trial, direction []float64) (trial, bool) {
	const maxTrials = 50
	slope := floats.Dot(from.grad, direction)
	lo, hi, t := 0.0, math.Inf(1), 1.0
	for try := 0; try < maxTrials && -slope*t > dense.Eps*from.f; try++ {
		next := s.at(floats.AddScaledTo(make([]float64, len(direction)), from.w, t, direction))
		switch {
		case !(next.f <= from.f+1e-4*t*slope):
			hi = t
		case floats.Dot(next.grad, direction) < slope/10:
			lo = t
		default:
			return next, true
		}
		t = min(2*t, (lo+hi)/2)
	}
	return from, false
}

// updateInverse applies the BFGS formula for a step s that changed the gradient by y.
func updateInverse(inverse, s, y []float64) {
	dim, curvature := len(s), floats.Dot(s, y)
	hy := make([]float64, dim)
	for i := range hy {
		hy[i] = floats.Dot(inverse[i*dim:][:dim], y)
	}
	half := (1 + floats.Dot(y, hy)/curvature) / 2
	for i := range hy {
		hy[i] = (half*s[i] - hy[i]) / curvature
	}
	for i := range hy {
		floats.AddScaled(inverse[i*dim:][:dim], s[i], hy)
		floats.AddScaled(inverse[i*dim:][:dim], hy[i], s)
	}
}
