package dense

import (
	"context"
	"errors"

	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// The ways in which a factorisation can fail, besides the end of its context.
var (
	ErrNotFinite     = errors.New("the matrix is not finite")
	ErrNoConvergence = errors.New("the eigenvalue iteration did not converge")
	ErrSingular      = errors.New("the matrix is singular")
	ErrNotDefinite   = errors.New("the matrix is not positive definite")
)

// An inner routine just returns once its context has ended. A context stays ended, so the exported one finds the error.

type workersKey struct{}

// WithWorkers returns a context under which a large factorisation or product
// may use that many goroutines, the caller's among them. Zero means GOMAXPROCS.
func WithWorkers(ctx context.Context, workers int) context.Context {
	return context.WithValue(ctx, workersKey{}, workers)
}

// worthSharing is the number of multiplications that take as long as a sleeping core needs to wake and be of use.
const worthSharing = 2e6

// share runs tasks that write to separate places, and that together take about that many multiplications.
func share(ctx context.Context, tasks int, multiplications float64, task func(i int)) {
	workers, ok := ctx.Value(workersKey{}).(int)
	if !ok || multiplications < worthSharing {
		workers = 1
	}
	_ = parallel.For(ctx, workers, tasks, task) // the error stays in ctx
}
