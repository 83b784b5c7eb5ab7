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
// The same goes for a panic in a task, which For raises again on the caller's goroutine.
func For(ctx context.Context, workers, n int, task func(i int)) error {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	if min(workers, n) <= 1 {
		for i := 0; i < n && ctx.Err() == nil; i++ {
			task(i)
		}
		return ctx.Err()
	}
	l := &loop{n: n, task: task, done: ctx.Done()}
	l.pending.Add(n)
	for range min(workers, n) - 1 {
		go l.work()
	}
	l.work()
	l.pending.Wait()
	if f := l.failure.Load(); f != nil {
		f.Raise()
	}
	return ctx.Err()
}

// A loop is the state that the goroutines of one For share.
type loop struct {
	n    int
	task func(i int)
	done <-chan struct{}

	next atomic.Int64
	// Counting tasks, not goroutines, spares the wait for one that wakes too late to help.
	pending sync.WaitGroup
	failure atomic.Pointer[Failure]
}

func (l *loop) work() {
	Guard(l.drain, func(f *Failure) {
		if f != nil {
			l.failure.CompareAndSwap(nil, f)
			l.pending.Done()
			l.drain()
		}
	})
}

func (l *loop) drain() {
	for i := l.next.Add(1) - 1; i < int64(l.n); i = l.next.Add(1) - 1 {
		select {
		case <-l.done:
		default:
			if l.failure.Load() == nil {
				l.task(int(i))
			}
		}
		l.pending.Done()
	}
}

// A Failure is a panic, or a call of runtime.Goexit such as a test's Fatal, on its way to another goroutine.
type Failure struct{ value any }

// Guard runs work, and then calls end with its failure, or with nil if it returned. A panic goes no further.
func Guard(work func(), end func(*Failure)) {
	returned := false
	defer func() {
		if returned {
			end(nil)
		} else {
			end(&Failure{recover()})
		}
	}()
	work()
	returned = true
}

// Raise fails in the same way on this goroutine.
func (f *Failure) Raise() {
	if f.value == nil {
		runtime.Goexit()
	}
	panic(f.value)
}
