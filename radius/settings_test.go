package radius_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"testing"

	gonum "gonum.org/v1/gonum/optimize"

	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
)

// forEachComplexRadius runs the test on one ordinary case of each, with its certified result.
func forEachComplexRadius(t *testing.T, test func(t *testing.T, c reference, want radius.Result)) {
	rng := rand.New(rand.NewPCG(11, 1))
	a, other, b := gaussian(rng, 3, 3, false), gaussian(rng, 3, 3, false), gaussian(rng, 3, 1, false)
	for _, c := range []reference{
		eisingCase(gaussian(rng, 12, 12, false), gaussian(rng, 12, 1, false)),
		{Function: "Stabilizability", A: matrices{a}, B: b, Discrete: true},
		{Function: "HigherOrder", K: matrices{a, other, eye(3)}, B: b},
		{Function: "Behavioral", P: matrices{a, other}, Q: matrices{b, gaussian(rng, 3, 1, true)}},
		structuredCase(a, b, other.columns(0, 2), eye(4)[:3]),
		{Function: "DelayWeighted", A: matrices{a, {{0, 2, 0}, {0, 0, 2}, {2, 0, 0}}},
			H: []float64{0.3}, B: matrix{{1}, {0}, {0}}},
	} {
		t.Run(c.Function, func(t *testing.T) { test(t, c, c.certify(t)) })
	}
}

func encloses(r, want radius.Result) bool { return r.Lower <= want.Value && want.Lower <= r.Value }

func TestWorkersDoNotChangeTheBits(t *testing.T) {
	forEachComplexRadius(t, func(t *testing.T, c reference, want radius.Result) {
		for _, workers := range []int{1, 7} {
			if got := c.solve(t, &radius.Settings{Concurrent: workers}); !reflect.DeepEqual(got, want) {
				t.Errorf("%d workers: got %v, want %v", workers, got, want)
			}
		}
	})
}

func TestTolerances(t *testing.T) {
	forEachComplexRadius(t, func(t *testing.T, c reference, want radius.Result) {
		for _, s := range []radius.Settings{{RelTol: 1e-2}, {RelTol: 1e-9}, {AbsTol: want.Value / 10}} {
			r := c.solve(t, &s)
			if r.Status != radius.Certified ||
				r.Value-r.Lower > max(s.RelTol, 1e-6*s.AbsTol)*r.Value+s.AbsTol*1.001+c.floor() ||
				math.Abs(r.Value/want.Value-1) > 1e-10 {
				t.Errorf("%+v: got %v, want %v", s, r, want)
			}
		}
		if r := c.solve(t, &radius.Settings{RelTol: 1e-300, AbsTol: 1e-300}); r.Status != radius.Bounded ||
			r.Lower < want.Value*(1-1e-9) {
			t.Errorf("a tolerance below rounding: got %v", r)
		}
	})
}

func TestThreshold(t *testing.T) {
	forEachComplexRadius(t, func(t *testing.T, c reference, want radius.Result) {
		below, above := c.solve(t, &radius.Settings{Threshold: want.Value / 2}),
			c.solve(t, &radius.Settings{Threshold: want.Value * 2})
		if below.Status != radius.Decided || below.Lower < want.Value/2 || !encloses(below, want) {
			t.Errorf("half the radius: got %v", below)
		}
		if above.Status != radius.Decided || above.Value >= want.Value*2 || !encloses(above, want) ||
			above.Evaluations >= want.Evaluations {
			t.Errorf("twice the radius: got %v after %d evaluations", above, above.Evaluations)
		}
	})
}

func TestBudget(t *testing.T) {
	forEachComplexRadius(t, func(t *testing.T, c reference, want radius.Result) {
		for _, budget := range []int{1, 2, 10, want.Evaluations / 2} {
			if r := c.solve(t, &radius.Settings{MaxEvaluations: budget}); r.Status != radius.Stopped ||
				r.Evaluations > budget || !encloses(r, want) {
				t.Errorf("budget %d: got %v after %d evaluations", budget, r, r.Evaluations)
			}
		}
	})
}

func TestProgressAndCancellation(t *testing.T) {
	forEachComplexRadius(t, func(t *testing.T, c reference, want radius.Result) {
		last, calls := optimize.Progress{Value: math.Inf(1)}, 0
		c.solve(t, &radius.Settings{Progress: func(p optimize.Progress) {
			if p.Value > last.Value || p.Lower < last.Lower || p.Evaluations < last.Evaluations ||
				p.Lower > want.Value || p.Value < want.Lower {
				t.Errorf("went from %+v to %+v", last, p)
			}
			last, calls = p, calls+1
		}})
		for _, after := range []int{0, 1, calls / 2} {
			ctx, cancel := context.WithCancel(context.Background())
			if after == 0 {
				cancel()
			}
			r, err := c.call(ctx, &radius.Settings{Progress: func(optimize.Progress) {
				if after--; after == 0 {
					cancel()
				}
			}})
			cancel()
			if !errors.Is(err, context.Canceled) || r.Status != radius.Stopped || !encloses(r, want) || c.verify(r) != nil {
				t.Errorf("got %v, %v; witness: %v", r, err, c.verify(r))
			}
		}
	})
}

// methodFunc is a Method of the user's own.
type methodFunc func(p optimize.Problem) (optimize.Result, error)

func (m methodFunc) Minimize(_ context.Context, p optimize.Problem, _ optimize.Settings) (optimize.Result, error) {
	return m(p)
}

func TestOtherMethods(t *testing.T) {
	boastful := methodFunc(func(p optimize.Problem) (optimize.Result, error) {
		return optimize.Result{Progress: optimize.Progress{Value: 0, Lower: 1e9}, X: 1e9}, nil
	})
	forEachComplexRadius(t, func(t *testing.T, c reference, want radius.Result) {
		for _, m := range []optimize.Method{optimize.Multistart{}, optimize.Gonum{}, boastful} {
			if r := c.solve(t, &radius.Settings{Method: m}); r.Status != radius.Bounded || r.Lower != 0 || !encloses(r, want) {
				t.Errorf("%T: got %v", m, r)
			}
		}
		if r := c.solve(t, &radius.Settings{Method: optimize.BranchAndBound{}}); r.Status != radius.Certified ||
			!encloses(r, want) {
			t.Errorf("branch and bound by name: got %v", r)
		}
		broken := errors.New("broken")
		if _, err := c.call(context.Background(),
			&radius.Settings{Method: methodFunc(func(optimize.Problem) (optimize.Result, error) {
				return optimize.Result{X: cmplx.NaN()}, broken
			})}); !errors.Is(err, broken) {
			t.Errorf("a failing method: got %v", err)
		}
	})
}

func TestThresholdDecidesWhateverRelTol(t *testing.T) {
	forEachComplexRadius(t, func(t *testing.T, c reference, want radius.Result) {
		for _, share := range []float64{0.9, 0.999, 1.001} {
			threshold := share * want.Value
			if r := c.solve(t, &radius.Settings{RelTol: 0.2, Threshold: threshold}); r.Lower < threshold &&
				r.Value >= threshold || !encloses(r, want) {
				t.Errorf("got %v for the threshold %v", r, threshold)
			}
		}
	})
}

func TestAMethodWithBadSettings(t *testing.T) {
	forEachComplexRadius(t, func(t *testing.T, c reference, _ radius.Result) {
		r, err := c.call(context.Background(), &radius.Settings{Method: optimize.Multistart{Points: -1}})
		if !errors.Is(err, radius.ErrSettings) || !errors.Is(err, optimize.ErrSettings) ||
			r.String() != "no radius: the call failed" {
			t.Errorf("got %v, %v", r, err)
		}
	})
}

func TestGonumWithMoreThuenteEnds(t *testing.T) {
	method := optimize.Gonum{New: func() gonum.Method { return &gonum.BFGS{Linesearcher: &gonum.MoreThuente{}} }}
	forEachComplexRadius(t, func(t *testing.T, c reference, want radius.Result) {
		if r := c.solve(t, &radius.Settings{Method: method}); r.Evaluations > 20_000 || !encloses(r, want) {
			t.Errorf("got %v after %d evaluations", r, r.Evaluations)
		}
	})
}
