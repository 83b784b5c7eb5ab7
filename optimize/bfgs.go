package optimize

import (
	"math"
	"math/cmplx"
)

// A probe is the smoothed objective and its gradient at a point.
type probe struct {
	z    complex128
	f    float64
	grad complex128
}

// bfgs descends from the best point, keeping to the region.
func (r *run) bfgs(step float64) {
	const maxSteps = 100
	region, smooth := r.problem.Region, r.smoothed()
	at := smooth(r.result.X)
	var inverse inverseHessian // zero until the first step has measured a curvature
	for range maxSteps {
		downhill := region.inward(at.z, -at.grad)
		if downhill == 0 || cmplx.IsNaN(downhill) || cmplx.IsInf(downhill) {
			return
		}
		direction := region.inward(at.z, inverse.apply(downhill))
		if inverse == (inverseHessian{}) {
			direction = times(step/cmplx.Abs(downhill), downhill)
		}
		next, moved := lineSearch(smooth, region, at, direction)
		if !moved {
			return
		}
		inverse.update(next.z-at.z, next.grad-at.grad)
		at, step = next, 2*cmplx.Abs(next.z-at.z)
	}
}

// smoothed returns the objective, squared if it is a distance so that a zero
// becomes a smooth minimum.
func (r *run) smoothed() func(z complex128) probe {
	unit := r.result.Value
	return func(z complex128) probe {
		f, grad := r.gradient(z)
		if r.problem.Nonnegative {
			f /= unit
			return probe{z, f * f, times(2*f/unit, grad)}
		}
		return probe{z, f, grad}
	}
}

// inward drops the components of direction that lead out of r from z.
func (r Rect) inward(z, direction complex128) complex128 {
	x, y := real(direction), imag(direction)
	if x < 0 && real(z) <= real(r.Min) || x > 0 && real(z) >= real(r.Max) {
		x = 0
	}
	if y < 0 && imag(z) <= imag(r.Min) || y > 0 && imag(z) >= imag(r.Max) {
		y = 0
	}
	return complex(x, y)
}

// lineSearch looks along the direction, bent to stay in the region, for a
// lower point with a gentler slope. It reports whether it found a lower one.
func lineSearch(f func(complex128) probe, region Rect, from probe, direction complex128) (probe, bool) {
	const maxTrials = 30
	slopeAt := func(p probe) float64 { return dot(p.grad, region.inward(p.z, direction)) }
	best, slope0 := from, slopeAt(from)
	lo, hi := 0.0, math.Inf(1) // the minimum lies between; best is the point at lo
	for trial, t := 0, 1.0; trial < maxTrials; trial++ {
		z, slope := region.Clamp(from.z+times(t, direction)), slopeAt(best)
		if z == best.z || !((t-lo)*-slope > eps*math.Abs(best.f)) {
			break // what remains to gain is below rounding
		}
		p := f(z)
		switch {
		case !(p.f < best.f):
			// The parabola through both values, with the slope at lo, has its vertex here.
			fall := (t - lo) * -slope
			share := fall / (2 * (p.f - best.f + fall))
			if !(share > 0.02) {
				share = 0.02
			}
			hi, t = t, lo+share*(t-lo)
		case slopeAt(p) >= slope0/2:
			return p, true
		default:
			best, lo, t = p, t, min(4*t, (t+hi)/2)
		}
	}
	return best, lo > 0
}

// inverseHessian is the symmetric matrix [xx xy; xy yy].
type inverseHessian struct{ xx, xy, yy float64 }

func (h inverseHessian) apply(v complex128) complex128 {
	return complex(h.xx*real(v)+h.xy*imag(v), h.xy*real(v)+h.yy*imag(v))
}

// update applies the BFGS formula for a step s that changed the gradient by y.
// Without positive curvature it starts afresh.
func (h *inverseHessian) update(s, y complex128) {
	curvature := dot(s, y)
	if !(curvature > 0) {
		*h = inverseHessian{}
		return
	}
	if *h == (inverseHessian{}) {
		h.xx = dot(s, s) / curvature
		h.yy = h.xx
	}
	hy := h.apply(y)
	w := times(1/curvature, times((1+dot(y, hy)/curvature)/2, s)-hy)
	h.xx += 2 * real(s) * real(w)
	h.xy += real(s)*imag(w) + imag(s)*real(w)
	h.yy += 2 * imag(s) * imag(w)
}
