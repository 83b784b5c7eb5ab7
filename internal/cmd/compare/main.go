// Compare times the certified Eising radius beside a SciPy multistart and numpy.linalg.eig.
//
// Without -plants it takes the eight synthetic speed cases. With it, it takes each state-space
// plant of that folder, and then checks the folder's cases, if it has any. It fails if one does not hold.
//
// A plant is a file NAME.json.gz with A, B and perhaps E, or with a list K and B. Each matrix is
// {rows, cols, i, j, v}, with indices from 0. The file cases.json lists {function, plant, value},
// perhaps with alpha, region and open.
package main

import (
	"context"
	"errors"
	"flag"
	"log"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/radius"
)

// A comparison holds the flags.
type comparison struct {
	python, folder, only string
	seed                 uint64
	states               int
	patience, limit      time.Duration
	times, cases, sparse bool
}

func main() {
	var c comparison
	flag.StringVar(&c.python, "python", "python3", "a Python that has SciPy; empty leaves the peers out")
	flag.StringVar(&c.folder, "plants", "", "a folder of plants")
	flag.StringVar(&c.only, "only", "", "the plants to take, with commas between; the default is all")
	flag.Uint64Var(&c.seed, "seed", 1, "the seed of the synthetic cases")
	flag.IntVar(&c.states, "states", 1100, "the most states of a plant that is timed")
	flag.DurationVar(&c.patience, "patience", 0, "when to stop the baseline; the default is 3s with -plants and 1m without")
	flag.DurationVar(&c.limit, "limit", time.Minute, "when to stop a radius")
	flag.BoolVar(&c.times, "times", true, "time the plants")
	flag.BoolVar(&c.cases, "cases", true, "check the cases")
	flag.BoolVar(&c.sparse, "sparse", false, "time the sparse LU beside SciPy's, and the sparse radius, and nothing else")
	flag.Parse()
	log.SetFlags(0)
	if err := c.run(); err != nil {
		log.Fatal(err)
	}
}

func (c comparison) run() error {
	if c.sparse {
		return c.timeSparse(os.Stdout)
	}
	if c.folder == "" {
		if c.patience == 0 {
			c.patience = time.Minute
		}
		return c.timeAll(os.Stdout, slices.DeleteFunc(plants.Speed(c.seed), func(p plants.Plant) bool { return !c.takes(p.Name) }))
	}
	if c.patience == 0 {
		c.patience = 3 * time.Second
	}
	var timing, checking error
	if c.times {
		all, err := c.stateSpacePlants()
		if err != nil {
			return err
		}
		timing = c.timeAll(os.Stdout, all)
	}
	if c.cases {
		checking = c.checkAll(os.Stdout)
	}
	return errors.Join(timing, checking)
}

func (c comparison) takes(name string) bool {
	return c.only == "" || slices.Contains(strings.Split(c.only, ","), name)
}

// measure returns a bracket and its time in seconds: as for the peers, the best of up to five runs.
func (c comparison) measure(call func(context.Context) (radius.Bracket, error)) (b radius.Bracket, best float64, err error) {
	best = math.Inf(1)
	for runs, total := 0, 0.0; runs < 5 && total < 1 && err == nil; runs++ {
		ctx, cancel := context.WithTimeout(context.Background(), c.limit)
		start := time.Now()
		b, err = call(ctx)
		took := time.Since(start).Seconds()
		cancel()
		best, total = min(best, took), total+took
	}
	if errors.Is(err, context.DeadlineExceeded) { // the status tells
		err = nil
	}
	return b, best, err
}
