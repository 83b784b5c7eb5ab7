package radius_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ctrlradius/ctrlradius/radius"
)

var (
	stressCount  = flag.Int("stress", 0, "the number of generated systems in TestStress")
	stressFirst  = flag.Uint64("stress.first", 0, "the seed of the first system in TestStress")
	stressOnly   = flag.String("stress.only", "", "the functions for TestStress to try, with commas between")
	stressFamily = flag.String("stress.family", "",
		"the one family for TestStress to draw from: random, exact, region, noise or large")
	stressBudget = flag.Int("stress.evaluations", 0, "MaxEvaluations in TestStress, if not the default")
	stressOpen   = flag.Bool("stress.open", false, "list the systems in TestStress that are not Certified, or are slow")
)

// The faults that a trial can find, besides an error from the call.
var (
	errFalseBound  = errors.New("false lower bound")
	errFalseValue  = errors.New("value below the radius")
	errFalseStatus = errors.New("unearned status")
	errBadWitness  = errors.New("bad witness")
	errDisagree    = errors.New("disagreement with an equivalent system")
	errWrongAnswer = errors.New("wrong yes or no")
	errPanic       = errors.New("panic")
	errHang        = errors.New("hang")

	stressFaults = []error{
		errFalseBound, errFalseValue, errFalseStatus, errBadWitness, errDisagree, errWrongAnswer, errPanic, errHang,
	}
)

// The families of systems.
const (
	randomFamily = "random" // hard floating-point data
	exactFamily  = "exact"  // small integers with a structure, whose answer is known in part or in full
	regionFamily = "region" // either of those, with a region
	largeFamily  = "large"  // 17 to 120 states, with a planted change
	noiseFamily  = "noise"  // exact ones, with noise of 1e-17 to 1e-8 where zeros belong
)

var stressFamilies = []string{randomFamily, exactFamily, regionFamily, noiseFamily, largeFamily}

// stressPlan returns the function and the family that a seed stands for.
func stressPlan(seed uint64) (function, family string) {
	var functions []string
	for _, name := range slices.Sorted(maps.Keys(trials)) {
		if *stressOnly == "" || slices.Contains(strings.Split(*stressOnly, ","), name) {
			functions = append(functions, slices.Repeat([]string{name}, trials[name].share)...)
		}
	}
	rng := rand.New(rand.NewPCG(seed, 6))
	family = []string{randomFamily, regionFamily, exactFamily, exactFamily, exactFamily, exactFamily}[rng.IntN(6)]
	switch draw := rand.New(rand.NewPCG(seed, 9)).IntN(40); { // a large system costs as much as fifty others
	case draw == 0:
		family = largeFamily
	case draw <= 6:
		family = noiseFamily
	}
	if *stressFamily != "" {
		family = *stressFamily
	}
	return functions[rng.IntN(len(functions))], family
}

// rareKinds are seeds of kinds of system that a short run would not meet.
var rareKinds = []struct {
	function, family string
	seed             uint64
}{
	{"Structured", exactFamily, 18355},       // an isolated point that hangs on terms of second order
	{"Structured", noiseFamily, 9002343},     // a best point below the real axis
	{"Parametric", exactFamily, 11005444},    // a parameter that tends to 0
	{"Structured", randomFamily, 48252},      // a left vector that D hardly reaches
	{"Stabilizability", regionFamily, 11430}, // a region of one point
	{"Controllable", exactFamily, 68982},     // a lost mode among weakly coupled copies of it
	{"Delay", exactFamily, 17599},            // a left vector that spans sixty decades
	{"Delay", exactFamily, 30226},            // a near miss far to the left, where only isolated points count
	{"Delay", exactFamily, 64989},            // the same, where refinement takes the pair to zero
}

// patience is how long a trial may take, and grace how long after that it may take to notice.
const patience, grace = time.Minute, 10 * time.Second

// attempt runs a trial, and turns a panic or the lack of an answer into an error.
func attempt(try func(context.Context) (radius.Status, error)) (radius.Status, error) {
	ctx, cancel := context.WithTimeoutCause(context.Background(), patience, errHang)
	defer cancel()
	var status radius.Status
	done := make(chan error, 1)
	go func() {
		var err error
		defer func() {
			if p := recover(); p != nil {
				err = fmt.Errorf("%w: %v\n%s", errPanic, p, debug.Stack())
			}
			done <- err
		}()
		status, err = try(ctx)
	}()
	select {
	case err := <-done:
		return status, errors.Join(err, context.Cause(ctx))
	case <-time.After(patience + grace):
		return 0, errHang
	}
}

// A stressTally counts the trials of one function.
type stressTally struct {
	tried, certified map[string]int // by family
	faults           int
	took             time.Duration
}

func (s *stressTally) String() string {
	line := fmt.Sprintf("%6d %6.0fs", s.faults, s.took.Seconds())
	for _, family := range stressFamilies {
		line += fmt.Sprintf(" %7d %5.1f%%", s.tried[family], 100*float64(s.certified[family])/float64(max(s.tried[family], 1)))
	}
	return line
}

// TestStress tries a few generated systems of each family for every function, or as many as the flag -stress asks.
func TestStress(t *testing.T) {
	tallies, faults := map[string]*stressTally{}, map[error]int{}
	run := func(function, family string, seed uint64) {
		start := time.Now()
		c, g := drawStressCase(function, family, seed)
		status, err := attempt(func(ctx context.Context) (radius.Status, error) { return trials[function].check(ctx, g, c) })
		if tallies[function] == nil {
			tallies[function] = &stressTally{tried: map[string]int{}, certified: map[string]int{}}
		}
		tally, took := tallies[function], time.Since(start)
		tally.tried[family]++
		tally.took += took
		repeat := fmt.Sprintf("-stress 1 -stress.only %s -stress.family %s -stress.first %d (%s)",
			function, family, seed, c.Name)
		switch {
		case err != nil:
			tally.faults++
			t.Errorf("%s: %v\n%v", repeat, err, c)
		case *stressOpen && (status != radius.Certified || took > time.Second):
			t.Logf("%s: %v after %.2fs\n%v", repeat, status, took.Seconds(), c)
		}
		if err == nil && status == radius.Certified {
			tally.certified[family]++
		}
		for _, fault := range stressFaults {
			if errors.Is(err, fault) {
				faults[fault]++
			}
		}
	}
	for k := range uint64(max(*stressCount, 0)) {
		function, family := stressPlan(*stressFirst + k)
		run(function, family, *stressFirst+k)
	}
	for function, trial := range trials {
		for seed := 0; *stressCount == 0 && seed < 6+trial.share/2; seed++ {
			run(function, stressFamilies[seed%3], uint64(seed))
		}
		for seed := 0; *stressCount == 0 && seed < 2; seed++ {
			run(function, noiseFamily, uint64(seed))
		}
		if *stressCount == 0 && largeStates[function] > 0 {
			run(function, largeFamily, 0)
		}
	}
	for i := 0; *stressCount == 0 && i < len(rareKinds); i++ {
		run(rareKinds[i].function, rareKinds[i].family, rareKinds[i].seed)
	}
	t.Logf("%-18s %6s %7s %14s (systems, and the share Certified)", "", "faults", "time", stressFamilies)
	for _, function := range slices.Sorted(maps.Keys(tallies)) {
		t.Logf("%-18s %v", function, tallies[function])
	}
	for _, fault := range stressFaults {
		t.Logf("%6d × %v", faults[fault], fault)
	}
}
