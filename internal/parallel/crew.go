package parallel

import (
	"context"
	"runtime"
	"sync/atomic"
	"time"
)

// linger is how long a goroutine stays awake for more work. Waking a thread can take a good part of that.
const linger = 200 * time.Microsecond

// A Crew runs short loops in quick succession, on goroutines that stay awake in between.
// Its methods belong to one goroutine. The zero Crew is ready for use.
type Crew struct {
	current   atomic.Pointer[loop]
	awake     atomic.Int64
	dismissed atomic.Bool
}

// For is the function [For].
func (c *Crew) For(ctx context.Context, workers, n int, task func(i int)) error {
	return run(ctx, workers, n, task, func(l *loop, helpers int) {
		c.current.Store(l)
		for range int64(helpers) - c.awake.Load() {
			c.awake.Add(1)
			go c.help()
		}
		l.work()
		spinUntil(func() bool { return l.finished.Load() == int64(n) })
	})
}

// Dismiss lets the goroutines end at once.
func (c *Crew) Dismiss() { c.dismissed.Store(true) }

func (c *Crew) help() {
	defer c.awake.Add(-1)
	var last *loop
	for spinUntil(func() bool { return c.current.Load() != last || c.dismissed.Load() }) && !c.dismissed.Load() {
		last = c.current.Load()
		last.work()
	}
}

// spinUntil waits for a short while, and reports whether the condition came true.
func spinUntil(condition func() bool) bool {
	const pollsPerYield = 256
	for start := time.Now(); time.Since(start) < linger; runtime.Gosched() {
		for range pollsPerYield {
			if condition() {
				return true
			}
		}
	}
	return condition()
}
