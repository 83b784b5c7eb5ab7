package realmode

import "sync/atomic"

// An effort ends a search that would take too long, by asking less of it. Once
// the bound has failed on more cells than its patience allows, it aims for a
// smaller share of the level at every further eighth of that number.
type effort struct {
	patience int // 0 for no limit
	failures atomic.Int64
	stage    int // indexes shares
}

// The last share leaves nothing to prove, and so is put off.
var shares = [...]float64{1, 0.99, 0.97, 0.9, 0.75, 0.5, 0.5, 0.5, 0.25, 0.1, 0.01, 0}

// patience returns the failures to allow a plant with n states. Most plants
// need less than half, unless f is almost level over a wide area.
func patience(n int) int { return 4000 + 100*n }

// share returns the part of the level that a bound should aim for.
func (e *effort) share() float64 { return shares[e.stage] }

// review sets the share from the failures so far. It must not run beside a
// bound, or the result would depend on the order of the goroutines.
func (e *effort) review() {
	if excess := int(e.failures.Load()) - e.patience; e.patience > 0 && excess >= 0 {
		e.stage = min(1+8*excess/e.patience, len(shares)-1)
	}
}
