package optimize

import (
	"context"
	"fmt"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// eps is the spacing of float64 numbers at 1.
const eps = 0x1p-52

// A run is the bookkeeping that all methods share: the budget, the best point and the first error.
type run struct {
	ctx      context.Context
	problem  Problem
	settings Settings
	result   Result
	err      error
}

func newRun(ctx context.Context, p Problem, s Settings) (*run, error) {
	if ctx == nil {
		return nil, fmt.Errorf("%w: the context is nil", ErrSettings)
	}
	if err := p.validate(); err != nil {
		return nil, err
	}
	s, err := s.withDefaults()
	nothing := Result{Progress: Progress{Value: math.Inf(1), Lower: p.floor()}, X: p.Region.Center()}
	return &run{ctx: ctx, problem: p, settings: s, result: nothing}, err
}

func (r *run) remaining() int { return r.settings.MaxEvaluations - r.result.Evaluations }

// fail stops the run on account of err, if that is not nil.
func (r *run) fail(err error) {
	if r.err == nil && err != nil {
		r.err, r.result.Stopped = err, true
	}
}

// alive reports whether the run may go on.
func (r *run) alive() bool {
	r.fail(r.ctx.Err())
	return !r.result.Stopped
}

// spend reports whether one more evaluation is allowed, and stops the run if not.
func (r *run) spend() bool {
	if r.remaining() <= 0 {
		r.result.Stopped = true
	}
	return r.alive()
}

func (r *run) onTarget() bool { return r.settings.Target > 0 && r.result.Value < r.settings.Target }

// record counts an evaluation, and keeps it if it is the best.
func (r *run) record(z complex128, f float64) {
	r.result.Evaluations++
	switch {
	case math.IsNaN(f):
		r.fail(fmt.Errorf("%w: the objective is NaN at %v", ErrProblem, z))
	case f < r.result.Value:
		r.result.X, r.result.Value = z, f
	}
}

// value returns the objective at z, or +Inf once the run has stopped.
func (r *run) value(z complex128) float64 {
	if !r.spend() {
		return math.Inf(1)
	}
	f := r.problem.Func(z)
	r.record(z, f)
	return f
}

// gradient is like value, for a problem with a Grad.
func (r *run) gradient(z complex128) (float64, complex128) {
	if !r.spend() {
		return math.Inf(1), 0
	}
	f, grad := r.problem.Grad(z)
	r.record(z, f)
	return f, grad
}

// sample evaluates the points in parallel and returns a lower estimate of
// each. The estimates have no meaning if the run has stopped.
func (r *run) sample(points []complex128) []float64 {
	affordable := points[:min(len(points), r.remaining())]
	lows, highs := make([]float64, len(points)), make([]float64, len(points))
	evaluated := make([]bool, len(points))
	level := r.settings.level(r.result.Value)
	r.fail(parallel.For(r.ctx, r.settings.Concurrent, len(affordable), func(i int) {
		if r.problem.Enclose != nil {
			lows[i], highs[i] = r.problem.Enclose(points[i], level)
		} else {
			lows[i] = r.problem.Func(points[i])
			highs[i] = lows[i]
		}
		evaluated[i] = true
	}))
	for i, z := range points {
		if evaluated[i] {
			r.record(z, highs[i])
		} else {
			r.result.Stopped = true
		}
	}
	return lows
}

// starts returns the problem's starts moved into the region, or its centre if it has none.
func (r *run) starts() []complex128 {
	if len(r.problem.Starts) == 0 {
		return []complex128{r.problem.Region.Center()}
	}
	points := make([]complex128, len(r.problem.Starts))
	for i, z := range r.problem.Starts {
		points[i] = r.problem.Region.Clamp(z)
	}
	return points
}

func (r *run) report() {
	if r.settings.Progress != nil {
		r.settings.Progress(r.result.Progress)
	}
}

func (r *run) finish() (Result, error) {
	r.report()
	return r.result, r.err
}
