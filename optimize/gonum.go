package optimize

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/diff/fd"
	gonum "gonum.org/v1/gonum/optimize"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// Gonum runs one of gonum's local methods from the best start. It proves no
// bound. Give it to [Multistart] to run it from every start.
//
// The method runs on a goroutine of its own, as gonum requires, but the objective is called on the caller's.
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
	if input.IsNil(method) {
		return Result{}, fmt.Errorf("%w: Gonum.New returned nil", ErrSettings)
	}
	if _, err := method.Uses(gonum.Available{Grad: true}); err != nil {
		return Result{}, fmt.Errorf("%w: %T: %w", ErrSettings, method, err)
	}
	r.sample(r.starts())
	if r.alive() {
		r.serve(method)
	}
	return r.finish()
}

// serve runs a method from the best point, and answers its requests. gonum.Minimize would evaluate on
// a goroutine that a panic takes the process down with, and has no end for a line search that goes nowhere.
func (r *run) serve(method gonum.Method) {
	// The method has converged once it has gained nothing in so many iterations, or requests of any kind.
	const idleIterations, idleRequests = 30, 400
	method.Init(2, 1)
	requests, answers, ended := make(chan gonum.Task, 1), make(chan gonum.Task, 1), make(chan struct{})
	var failure *parallel.Failure
	start := gonum.Task{Location: &gonum.Location{X: []float64{real(r.result.X), imag(r.result.X)}}}
	go parallel.Guard(func() { method.Run(requests, answers, []gonum.Task{start}) }, func(f *parallel.Failure) {
		failure = f
		close(ended)
	})
	answer := func(task gonum.Task) {
		select {
		case answers <- task:
		case <-ended:
		}
	}
	next := func() (task gonum.Task, ok bool) {
		select {
		case task, ok = <-requests:
		case <-ended:
		}
		return task, ok
	}
	defer func() { // the method must be told to end, even if the objective panics
		answer(gonum.Task{Op: gonum.PostIteration})
		close(answers)
		for _, ok := next(); ok; _, ok = next() {
		}
		if <-ended; failure != nil {
			failure.Raise()
		}
	}()
	best, iterations, served := r.result.Value, 0, 0
	for task, ok := next(); ok && task.Op != gonum.MethodDone; task, ok = next() {
		r.evaluate(task)
		if served++; task.Op == gonum.MajorIteration {
			iterations++
		}
		if r.result.Value < best && !(best-r.result.Value < 4*eps*math.Abs(best)) {
			best, iterations, served = r.result.Value, 0, 0
		}
		if !r.alive() || iterations > idleIterations || served > idleRequests {
			return
		}
		answer(task)
	}
}

// evaluate fills in what a task asks for. The objective is extended to the whole plane by its value at the nearest
// point of the region.
func (r *run) evaluate(task gonum.Task) {
	region := r.problem.Region
	value := func(x []float64) float64 {
		z := region.Clamp(complex(x[0], x[1]))
		if cmplx.IsNaN(z) { // the method has diverged
			z = region.Center()
		}
		return r.value(z)
	}
	if task.Op&gonum.FuncEvaluation != 0 {
		task.F = value(task.X)
	}
	if task.Op&gonum.GradEvaluation == 0 {
		return
	}
	if len(task.Gradient) == 0 {
		task.Gradient = make([]float64, 2)
	}
	if z := complex(task.X[0], task.X[1]); r.problem.Grad != nil && region.Clamp(z) == z {
		_, grad := r.gradient(z)
		grad = region.inward(z, -grad)
		task.Gradient[0], task.Gradient[1] = -real(grad), -imag(grad)
		return
	}
	fd.Gradient(task.Gradient, value, task.X, &fd.Settings{Formula: fd.Central, Step: 1e-6 * region.Radius()})
}
