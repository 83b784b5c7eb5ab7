package optimize

import (
	"context"
	"math"
)

// Descent goes downhill from the best start until rounding stops it: by BFGS
// if the problem has a Grad, and by the Nelder–Mead simplex otherwise. It finds
// a local minimum and proves no bound.
type Descent struct{}

// Minimize implements [Method].
func (Descent) Minimize(ctx context.Context, p Problem, s Settings) (Result, error) {
	r, err := newRun(ctx, p, s)
	if err != nil {
		return Result{}, err
	}
	r.sample(r.starts())
	r.descend(p.Region.Radius() / 256)
	return r.finish()
}

// descend improves the best point. step is a first guess at the distance to the minimiser.
func (r *run) descend(step float64) {
	if math.IsInf(r.result.Value, 0) || r.result.Value == r.problem.floor() || step == 0 || !r.alive() {
		return
	}
	if r.problem.Grad != nil {
		r.bfgs(step)
	} else {
		r.simplex(step)
	}
}

// times returns s·z.
func times(s float64, z complex128) complex128 { return complex(s*real(z), s*imag(z)) }

// dot returns the inner product of a and b as vectors in the plane.
func dot(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }
