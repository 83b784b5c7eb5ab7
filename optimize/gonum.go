package optimize

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/diff/fd"
	gonum "gonum.org/v1/gonum/optimize"
)

// Gonum runs one of gonum's local methods from the best start. It proves no
// bound. Give it to [Multistart] to run it from every start.
//
// A problem without a Grad is differenced. Methods that need a Hessian are refused.
type Gonum struct {
	// New returns a fresh method for each search, since gonum's methods hold state. The default is BFGS.
	New func() gonum.Method
}

// Minimize implements [Method].
func (g Gonum) Minimize(ctx context.Context, p Problem, s Settings) (Result, error) {
	r, err := newRun(ctx, p, s)
	if err != nil {
		return Result{}, err
	}
	var method gonum.Method = &gonum.BFGS{}
	if g.New != nil {
		method = g.New()
	}
	if method == nil {
		return Result{}, fmt.Errorf("%w: Gonum.New returned nil", ErrSettings)
	}
	if _, err := method.Uses(gonum.Available{Grad: true}); err != nil {
		return Result{}, fmt.Errorf("%w: %T: %w", ErrSettings, method, err)
	}
	r.sample(r.starts())
	if r.alive() {
		start := []float64{real(r.result.X), imag(r.result.X)}
		converge := &gonum.FunctionConverge{Relative: 4 * eps, Iterations: 30}
		// The run keeps the best point. gonum's errors say only that its line search has met rounding or an edge.
		_, _ = gonum.Minimize(r.forGonum(), start, &gonum.Settings{Converger: converge, FuncEvaluations: r.remaining() + 1}, method)
	}
	return r.finish()
}

// forGonum extends the objective to the whole plane by its value at the nearest point of the region.
func (r *run) forGonum() gonum.Problem {
	region := r.problem.Region
	value := func(x []float64) float64 {
		z := region.Clamp(complex(x[0], x[1]))
		if region.Clamp(z) != z { // the method has diverged to NaN
			z = region.Center()
		}
		return r.value(z)
	}
	return gonum.Problem{
		Func: value,
		Grad: func(dst, x []float64) {
			z := complex(x[0], x[1])
			if r.problem.Grad == nil || region.Clamp(z) != z {
				fd.Gradient(dst, value, x, &fd.Settings{Formula: fd.Central, Step: 1e-6 * region.Radius()})
				return
			}
			_, grad := r.gradient(z)
			grad = region.inward(z, -grad)
			dst[0], dst[1] = -real(grad), -imag(grad)
		},
		Status: func() (gonum.Status, error) {
			if r.result.Stopped {
				return gonum.FunctionEvaluationLimit, nil
			}
			return gonum.NotTerminated, nil
		},
	}
}
