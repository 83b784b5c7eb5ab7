// Package parallel spreads independent tasks over goroutines.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// For calls task(i) for 0 ≤ i < n on at most workers goroutines, the caller's
// among them. A workers of zero means GOMAXPROCS. The outcome does not depend
// on workers so long as task i writes to slot i alone.
//
// Once ctx ends no further task starts, and For returns the context's error.
func For(ctx context.Context, workers, n int, task func(i int)) error {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	var (
		next atomic.Int64
		// Counting tasks, not goroutines, spares the wait for one that wakes too late to help.
		pending sync.WaitGroup
	)
	pending.Add(n)
	done := ctx.Done()
	work := func() {
		for i := next.Add(1) - 1; i < int64(n); i = next.Add(1) - 1 {
			select {
			case <-done:
			default:
				task(int(i))
			}
			pending.Done()
		}
	}
	for range min(workers, n) - 1 {
		go work()
	}
	work()
	pending.Wait()
	return ctx.Err()
}
