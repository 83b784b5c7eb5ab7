package main

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/ctrlradius/ctrlradius/radius"
)

// A call computes one radius.
type call func(context.Context) (radius.Bracket, error)

var start = time.Now()

func (c *comparison) now() time.Duration {
	if c.cpu {
		return processorTime()
	}
	return time.Since(start)
}

// measure returns the bracket of a call, and its best time in milliseconds. A call that is stopped at the
// limit is no error: the status tells.
func (c *comparison) measure(f call) (b radius.Bracket, ms float64, err error) {
	ms = math.Inf(1)
	for runs, first := 0, c.now(); runs < max(c.runs, 1) && c.now()-first < time.Second && err == nil; runs++ {
		ctx, cancel := context.WithCancel(context.Background())
		began := c.now()
		go c.cancelAt(ctx, cancel, began+cmp.Or(c.limit, 5*time.Minute))
		b, err = f(ctx)
		ms = min(ms, 1e3*(c.now()-began).Seconds())
		cancel()
	}
	if errors.Is(err, context.Canceled) {
		err = nil
	}
	return b, ms, err
}

// cancelAt waits for the chosen clock, which runs slower than the wall's on a busy machine.
func (c *comparison) cancelAt(ctx context.Context, cancel func(), deadline time.Duration) {
	for ctx.Err() == nil && c.now() < deadline {
		time.Sleep(deadline - c.now())
	}
	cancel()
}
