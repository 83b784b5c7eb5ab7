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

// measure returns the bracket of a call, and its best time in milliseconds over five runs, or over those in one second.
// A call that is stopped at the limit is no error: the status tells.
func (c *comparison) measure(f call) (b radius.Bracket, ms float64, err error) {
	ms = math.Inf(1)
	for runs, first := 0, time.Now(); runs < 5 && time.Since(first) < time.Second && err == nil; runs++ {
		ctx, cancel := context.WithTimeout(context.Background(), cmp.Or(c.limit, 5*time.Minute))
		began := time.Now()
		b, err = f(ctx)
		ms = min(ms, 1e3*time.Since(began).Seconds())
		cancel()
	}
	if errors.Is(err, context.DeadlineExceeded) {
		err = nil
	}
	return b, ms, err
}
