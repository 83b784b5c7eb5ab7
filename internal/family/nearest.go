package family

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/cmat"
	"github.com/ctrlradius/ctrlradius/norm"
)

// nearest returns the x = g + Z·w of least norm v, and its w. The columns of z
// are orthonormal. Whatever its accuracy, x is on the affine set.
// It stops early at a norm that is small enough.
//
// It is BFGS with the weak Wolfe conditions, which converges at kinks too
// (Lewis and Overton, "Nonsmooth optimization via quasi-Newton methods").
// gonum's line searches ask for the strong conditions, which a kink cannot meet.
func nearest(v, dual norm.Vector, g []complex128, z *cmat.Dense, enough float64) (x, w []complex128) {
	a := affine{v: v, dual: dual, g: g, z: z, length: cmat.Norm(g)}
	dim := 2 * z.Cols
	best := a.at(make([]float64, dim))
	if dim == 0 || best.f*a.length <= enough || !(a.length > 0 && a.length <= math.MaxFloat64) {
		return slices.Clone(g), make([]complex128, z.Cols)
	}
	// At a kink the inverse Hessian degenerates before the end, so BFGS starts again while that helps.
	for i, offset := range []float64{1e-3, 1e-5, 1e-6, 1e-7, 1e-8} {
		last := best.f
		if best = a.descend(best, offset, enough/a.length); best.f*a.length <= enough || i > 0 && best.f > last*(1-1e-12) {
			break
		}
	}
	return best.x, a.coefficients(best.w)
}

// descend runs BFGS from near best, and returns the best point of all.
func (a affine) descend(best trial, offset, enough float64) trial {
	dim := len(best.w)
	start, inverse, direction := make([]float64, dim), make([]float64, dim*dim), make([]float64, dim)
	for i := range start {
		start[i], inverse[i*dim+i] = best.w[i]+offset*math.Sin(float64(i+1)), 1e3*offset // a start off any kink
	}
	here := a.at(start)
	for range 500 * dim {
		for i := range direction {
			direction[i] = -floats.Dot(inverse[i*dim:][:dim], here.grad)
		}
		next, ok := a.lineSearch(here, direction)
		if next.f < best.f {
			best = next
		}
		if !ok || best.f <= enough {
			break
		}
		updateInverse(inverse, floats.SubTo(direction, next.w, here.w), floats.SubTo(here.grad, next.grad, here.grad))
		here = next
	}
	return best
}

// affine is the norm on the affine set, in real coordinates and relative to the length of g.
type affine struct {
	v, dual norm.Vector
	g       []complex128
	z       *cmat.Dense
	length  float64
}

type trial struct {
	w, grad []float64
	x       []complex128
	f       float64
}

func (a affine) coefficients(w []float64) []complex128 {
	c := make([]complex128, a.z.Cols)
	for j := range c {
		c[j] = complex(a.length*w[2*j], a.length*w[2*j+1])
	}
	return c
}

func (a affine) at(w []float64) trial {
	t := trial{w: w, x: slices.Clone(a.g), grad: make([]float64, len(w))}
	cmat.Column(t.x).AddMul(a.z, cmat.Column(a.coefficients(w)))
	t.f = a.v.Norm(t.x) / a.length
	for j, slope := range a.z.MulVecH(a.dual.Attain(t.x)) {
		t.grad[2*j], t.grad[2*j+1] = real(slope), imag(slope)
	}
	return t
}

// lineSearch returns a point that meets the weak Wolfe conditions, or else from and false.
func (a affine) lineSearch(from trial, direction []float64) (trial, bool) {
	const maxTrials = 50
	slope := floats.Dot(from.grad, direction)
	lo, hi, t := 0.0, math.Inf(1), 1.0
	for try := 0; try < maxTrials && -slope*t > cmat.Eps/64*from.f; try++ {
		next := a.at(floats.AddScaledTo(make([]float64, len(direction)), from.w, t, direction))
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
