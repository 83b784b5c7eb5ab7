package optimize

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// Multistart runs a local method from each of the problem's starts and from
// points spread over the region, and keeps the best result. It proves no bound.
type Multistart struct {
	Points int    // how many points to spread; default 16
	Local  Method // default Descent
}

// Minimize implements [Method]. The starts share the budget equally.
func (m Multistart) Minimize(ctx context.Context, p Problem, s Settings) (Result, error) {
	r, err := newRun(ctx, p, s)
	if err != nil {
		return Result{}, err
	}
	if m.Points < 0 {
		return Result{}, fmt.Errorf("%w: Points is %d, want zero or more", ErrSettings, m.Points)
	}
	if m.Local == nil {
		m.Local = Descent{}
	}
	starts := append(r.starts(), p.Region.spread(min(cmp.Or(m.Points, 16), r.remaining()))...)
	each := r.settings
	each.MaxEvaluations, each.Concurrent, each.Progress = max(r.remaining()/len(starts), 1), 1, nil
	for batch := range slices.Chunk(starts[:min(len(starts), r.remaining())], batchSize/4) {
		if r.err != nil || r.onTarget() {
			break
		}
		m.runBatch(r, batch, each)
		r.report()
	}
	return r.finish()
}

func (m Multistart) runBatch(r *run, starts []complex128, each Settings) {
	results, errs := make([]Result, len(starts)), make([]error, len(starts))
	r.fail(parallel.For(r.ctx, r.settings.Concurrent, len(starts), func(i int) {
		local := r.problem
		local.Starts = starts[i : i+1]
		results[i], errs[i] = m.Local.Minimize(r.ctx, local, each)
	}))
	for i, found := range results {
		r.fail(errs[i])
		r.result.Evaluations += found.Evaluations
		r.result.Stopped = r.result.Stopped || found.Stopped
		if found.Evaluations > 0 && found.Value < r.result.Value {
			r.result.X, r.result.Value = found.X, found.Value
		}
	}
}

// spread returns n points that cover r evenly: an additive recurrence on the plastic number.
func (r Rect) spread(n int) []complex128 {
	const plastic = 1.324717957244746
	points := make([]complex128, n)
	for i := range points {
		_, x := math.Modf(0.5 + float64(i+1)/plastic)
		_, y := math.Modf(0.5 + float64(i+1)/(plastic*plastic))
		points[i] = r.Min + complex(x*real(r.size()), y*imag(r.size()))
	}
	return points
}
