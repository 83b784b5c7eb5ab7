package radius_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/ctrlradius/ctrlradius/radius"
)

var (
	stressCount = flag.Int("stress", 0, "the number of generated systems in TestStress")
	stressFirst = flag.Uint64("stress.first", 0, "the seed of the first system in TestStress")
	stressOnly  = flag.String("stress.only", "", "the one function for TestStress to try")
)

// The faults that a trial can find.
var (
	errFalseBound = errors.New("false lower bound")
	errBadWitness = errors.New("bad witness")
	errPanic      = errors.New("panic")
	errHang       = errors.New("hang")
)

// A trial draws one system, solves it, and checks the result independently.
type trial func(ctx context.Context, g generator) (radius.Status, error)

// trials has an entry for every radius.
var trials = map[string]trial{
	"Eising":          complexTrial("Eising", 12),
	"Stabilizability": complexTrial("Stabilizability", 12),
	"HigherOrder":     complexTrial("HigherOrder", 6),
	"Behavioral":      complexTrial("Behavioral", 5),
	"Structured":      complexTrial("Structured", 6),
	"Delay":           complexTrial("Delay", 3),
	"DelayWeighted":   complexTrial("DelayWeighted", 3),
	"SumOfSquares":    sumOfSquaresTrial,
	"Real":            realTrial,
	"RealStructured":  patternTrial("RealStructured"),
	"STLN":            patternTrial("STLN"),
	"ConeGap":         coneTrial("ConeGap", 8),
	"Brammer":         coneTrial("Brammer", 5),
	"Constrained":     coneTrial("Constrained", 4),
}

func complexTrial(function string, states int) trial {
	return func(ctx context.Context, g generator) (radius.Status, error) {
		c := g.generate(function, states)
		r, err := c.call(ctx, nil)
		if err != nil {
			return r.Status, err
		}
		if err := c.verify(r); err != nil {
			return r.Status, fmt.Errorf("%w: %v: %w", errBadWitness, r, err)
		}
		if err := c.refute(g.Rand, r, 20); err != nil {
			return r.Status, fmt.Errorf("%w: %v: %w", errFalseBound, r, err)
		}
		return r.Status, nil
	}
}

// attempt runs a trial, and turns a panic or a minute without an answer into an error.
func attempt(try trial, seed uint64) (status radius.Status, err error) {
	ctx, cancel := context.WithTimeoutCause(context.Background(), time.Minute, errHang)
	defer cancel()
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("%w: %v", errPanic, p)
		}
	}()
	status, err = try(ctx, newGenerator(seed))
	return status, errors.Join(err, context.Cause(ctx))
}

// TestStress tries a few generated systems for every radius, or as many as the flag -stress asks.
func TestStress(t *testing.T) {
	names := slices.Sorted(maps.Keys(trials))
	count := max(*stressCount, 0)
	if count == 0 {
		count = 4 * len(names)
	}
	statuses, faults := map[string]map[radius.Status]int{}, map[error]int{}
	for seed := *stressFirst; seed < *stressFirst+uint64(count); seed++ {
		name := names[seed%uint64(len(names))]
		if *stressOnly != "" {
			name = *stressOnly
		}
		start := time.Now()
		status, err := attempt(trials[name], seed)
		if statuses[name] == nil {
			statuses[name] = map[radius.Status]int{}
		}
		statuses[name][status]++
		if took := time.Since(start); err != nil {
			t.Errorf("%s, seed %d, %s: %v", name, seed, newGenerator(seed).kind, err)
		} else if status != radius.Certified || took > 2*time.Second {
			t.Logf("%s, seed %d, %s: %v after %.1fs", name, seed, newGenerator(seed).kind, status, took.Seconds())
		}
		for _, fault := range []error{errFalseBound, errBadWitness, errPanic, errHang} {
			if errors.Is(err, fault) {
				faults[fault]++
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(statuses)) {
		t.Logf("%-16s %v", name, statuses[name])
	}
	t.Logf("%d systems: %d false lower bounds, %d bad witnesses, %d panics, %d hangs",
		count, faults[errFalseBound], faults[errBadWitness], faults[errPanic], faults[errHang])
}
