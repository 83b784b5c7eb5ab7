package radius_test

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// candidates returns a small plant with several inputs: random, a ring with its symmetries, or with equal and idle actuators.
func candidates(rng *rand.Rand) (a, b matrix) {
	n, m := 2+rng.IntN(4), 3+rng.IntN(4)
	a, b = gaussian(rng, n, n, rng.IntN(6) == 0), gaussian(rng, n, m, false)
	switch rng.IntN(3) {
	case 0:
		a = build(m, m, func(i, j int) complex128 { return map[int]complex128{0: -2, 1: 1, m - 1: 1}[(i-j+m)%m] })
		b = eye(m)
	case 1:
		b = beside(b.columns(0, m-2), b.columns(0, 1), zeros(n, 1))
	}
	return a, b
}

// radiusOf returns the radius with the columns in a set of bits.
func radiusOf(t *testing.T, a, b matrix, set uint, region system.Region) radius.Result {
	var columns []matrix
	for j := range b.cols() {
		if set>>j&1 == 1 {
			columns = append(columns, b.columns(j, 1))
		}
	}
	r, err := radius.Eising(context.Background(), system.StateSpace{A: a.gonum(), B: beside(columns...).gonum()},
		&radius.Settings{Region: region})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestChoicesAgreeWithTryingAll(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(17, seed))
		a, b := candidates(rng)
		m, region := b.cols(), []system.Region{{}, {}, system.RightOf(-0.5), system.Outside(1)}[rng.IntN(4)]
		k, sys := 1+rng.IntN(m-1), system.StateSpace{A: a.gonum(), B: b.gonum()}
		values, greatest, least := make(map[uint]float64), 0.0, math.Inf(1)
		for set := range uint(1) << m {
			if bits.OnesCount(set) == k {
				values[set] = radiusOf(t, a, b, set, region).Value
				greatest, least = max(greatest, values[set]), min(least, values[set])
			}
		}
		near := func(x, y float64) bool { return math.Abs(x-y) <= 3e-6*y+1e-12 }
		asSet := func(c radius.Choice) (set uint) {
			for _, j := range c.Columns {
				set |= 1 << j
			}
			return set
		}
		best, err := radius.BestInputs(context.Background(), sys, k, &radius.Settings{Region: region})
		if err != nil || !best.Optimal || !slices.IsSorted(best.Columns) || best.Bound < greatest*(1-1e-9)-1e-14 ||
			!near(best.Bound, greatest) || !near(best.Radius.Value, greatest) || !near(values[asSet(best)], greatest) {
			t.Errorf("seed %d: the best are %v, %v, want a radius of %v", seed, best, err, greatest)
		}
		worst, err := radius.WorstLoss(context.Background(), sys, m-k, &radius.Settings{Region: region})
		if err != nil || !worst.Optimal || len(worst.Columns) != m-k || worst.Bound > least ||
			!near(worst.Bound, least) || !near(worst.Radius.Value, least) || !near(values[1<<m-1-asSet(worst)], least) {
			t.Errorf("seed %d: the worst are %v, %v, want a radius of %v", seed, worst, err, least)
		}
	}
}

type chooser func(context.Context, system.StateSpace, int, *radius.Settings) (radius.Choice, error)

// bracketOf returns the bracket that a choice of either kind gives on the optimal radius.
func bracketOf(c radius.Choice) (lower, upper float64) {
	return min(c.Bound, c.Radius.Lower), max(c.Bound, c.Radius.Value)
}

func TestChoicesFollowTheSettings(t *testing.T) {
	sys := system.StateSpace{A: plants.Network(12, 1, 5).A, B: eye(12).gonum()}
	for name, choose := range map[string]chooser{"BestInputs": radius.BestInputs, "WorstLoss": radius.WorstLoss} {
		t.Run(name, func(t *testing.T) {
			ctx, last, calls := context.Background(), optimize.Progress{Value: math.Inf(1)}, 0
			want := survives[radius.Choice](t)(choose(ctx, sys, 3, &radius.Settings{Concurrent: 1}))
			holds := func(c radius.Choice) bool {
				lower, upper := bracketOf(c)
				return len(c.Columns) == 3 && c.Radius.Left != nil && lower <= want.Radius.Value && upper >= want.Radius.Lower
			}
			got, _ := choose(ctx, sys, 3, &radius.Settings{Concurrent: 3, Progress: func(p optimize.Progress) {
				if p.Value > last.Value || p.Lower < last.Lower || p.Lower > want.Radius.Value || p.Value < want.Radius.Lower {
					t.Errorf("went from %+v to %+v", last, p)
				}
				last, calls = p, calls+1
			}})
			if !want.Optimal || !reflect.DeepEqual(got, want) || calls < 2 {
				t.Errorf("got %v and %v, with %d calls of Progress", want, got, calls)
			}
			for _, share := range []float64{0.5, 0.99, 1.01, 2} {
				threshold := share * want.Radius.Value
				c, err := choose(ctx, sys, 3, &radius.Settings{Threshold: threshold, RelTol: 0.2})
				if lower, upper := bracketOf(c); err != nil || !holds(c) || lower < threshold && upper >= threshold {
					t.Errorf("threshold %v: got %v, %v", threshold, c, err)
				}
			}
			for _, budget := range []int{1, 30, 200} {
				if c, err := choose(ctx, sys, 3, &radius.Settings{MaxEvaluations: budget}); err != nil ||
					!holds(c) || c.Optimal || c.Radius.Evaluations > budget {
					t.Errorf("budget %d: got %v, %v", budget, c, err)
				}
			}
			ended, cancel := context.WithCancel(ctx)
			for range 2 { // at the first report, and before the call
				if c, err := choose(ended, sys, 3,
					&radius.Settings{Progress: func(optimize.Progress) { cancel() }}); !errors.Is(err,
					context.Canceled) || !holds(c) {
					t.Errorf("cancelled: got %v, %v", c, err)
				}
			}
			cancel()
			for _, k := range []int{-1, 0, 13} {
				if _, err := choose(ctx, sys, k, nil); !errors.Is(err, system.ErrValue) {
					t.Errorf("k = %d: got %v", k, err)
				}
			}
		})
	}
}

// Twenty equal modes need twenty inputs, and it must not take all sets of five to see that.
func TestBestInputsOfARepeatedMode(t *testing.T) {
	sys := system.StateSpace{A: eye(20).gonum(), B: gaussian(rand.New(rand.NewPCG(17, 0)), 20, 60, false).gonum()}
	if c, err := radius.BestInputs(context.Background(), sys, 5, &radius.Settings{MaxEvaluations: 5000}); err != nil ||
		!c.Optimal || c.Bound > 1e-11 {
		t.Errorf("got %v, %v", c, err)
	}
}

func BenchmarkChoice(b *testing.B) {
	const n = 39
	sys := system.StateSpace{A: plants.Network(n, 1, 1).A, B: mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))}
	for name, choose := range map[string]chooser{"BestInputs": radius.BestInputs, "WorstLoss": radius.WorstLoss} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if c, err := choose(context.Background(), sys, 3, nil); err != nil || !c.Optimal {
					b.Fatal(c, err)
				}
			}
		})
	}
}
