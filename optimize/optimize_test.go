package optimize_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	gonum "gonum.org/v1/gonum/optimize"

	"github.com/ctrlradius/ctrlradius/optimize"
)

// eggCrate has many local minima, and its least value is −2, at 1 + 0.5i.
func eggCrate() optimize.Problem {
	grad := func(z complex128) (float64, complex128) {
		x, y := real(z)-1, imag(z)-0.5
		return (x*x+y*y)/4 - math.Cos(5*x) - math.Cos(5*y), complex(x/2+5*math.Sin(5*x), y/2+5*math.Sin(5*y))
	}
	return optimize.Problem{
		Region: optimize.Rect{Min: -4 - 3i, Max: 3 + 2i},
		Func:   func(z complex128) float64 { f, _ := grad(z); return f },
		Grad:   grad,
		Bound: func(c optimize.Cell, _ float64) (float64, bool) {
			const curvature = 25.5
			return slices.Min(c.Values[:]) - curvature*c.Radius()*c.Radius()/2, false
		},
	}
}

var methods = map[string]optimize.Method{
	"branch and bound": optimize.BranchAndBound{},
	"descent":          optimize.Descent{},
	"multistart":       optimize.Multistart{},
	"gonum BFGS":       optimize.Gonum{},
	"gonum simplex":    optimize.Multistart{Local: optimize.Gonum{New: func() gonum.Method { return &gonum.NelderMead{} }}},
}

func TestBranchAndBoundProvesTheGlobalMinimum(t *testing.T) {
	for _, withGrad := range []bool{true, false} {
		p := eggCrate()
		if !withGrad {
			p.Grad = nil
		}
		last := optimize.Progress{Value: math.Inf(1), Lower: math.Inf(-1)}
		r, err := optimize.BranchAndBound{}.Minimize(context.Background(), p,
			optimize.Settings{Progress: func(now optimize.Progress) {
				if now.Value > last.Value || now.Lower < last.Lower || now.Lower > -2 {
					t.Errorf("progress went from %v to %v", last, now)
				}
				last = now
			}})
		if err != nil || r.Stopped || r.Value > -2+1e-14 || r.Lower < -2-2e-6 || r.Progress != last {
			t.Errorf("gradient %t: got %+v, %v", withGrad, r, err)
		}
	}
}

func TestCutWidthChoosesTheSide(t *testing.T) {
	// The valley is a thousand times as long as it is wide, and its least value is 1.
	const stretch = 1000
	p := optimize.Problem{
		Region: optimize.Rect{Min: -1 - 1i, Max: 1 + 1i},
		Func: func(z complex128) float64 {
			x, y := real(z)-0.3, (imag(z)-0.1)/stretch
			return 1 + x*x + y*y
		},
		Bound: func(c optimize.Cell, _ float64) (float64, bool) {
			width, height := real(c.Max-c.Min), imag(c.Max-c.Min)/stretch
			return slices.Min(c.Values[:]) - (width*width+height*height)/4, false
		},
	}
	minimize := func(cutWidth func(optimize.Cell) bool) optimize.Result {
		p.CutWidth = cutWidth
		r, err := optimize.BranchAndBound{}.Minimize(context.Background(), p,
			optimize.Settings{RelTol: 1e-9, MaxEvaluations: 20_000})
		if err != nil || r.Lower > 1 {
			t.Fatalf("got %+v, %v", r, err)
		}
		return r
	}
	square := minimize(nil)
	thin := minimize(func(c optimize.Cell) bool { return stretch*real(c.Max-c.Min) >= imag(c.Max-c.Min) })
	if thin.Stopped || thin.Lower < 1-2e-9 || 5*thin.Evaluations > square.Evaluations {
		t.Errorf("thin cells: got %+v, against %+v", thin, square)
	}

	// A segment has no height to cut, whatever the problem says.
	p.Region = optimize.Rect{Min: -1 + 0.1i, Max: 1 + 0.1i}
	if r := minimize(func(optimize.Cell) bool { return false }); r.Stopped || r.Lower < 1-2e-9 {
		t.Errorf("segment: got %+v", r)
	}
}

func TestMethodsReachAMinimumOnAnEdge(t *testing.T) {
	regions := map[optimize.Rect]complex128{
		{Min: 1.1, Max: 1.4 + 0.8i}:        1.1 + 0.5i,
		{Min: 0.7 + 0.6i, Max: 1.4 + 0.6i}: 1 + 0.6i,
		{Min: 2 + 1i, Max: 2 + 1i}:         2 + 1i,
	}
	for name, method := range methods {
		for region, want := range regions {
			for _, withGrad := range []bool{true, false} {
				p := eggCrate()
				if p.Region = region; !withGrad {
					p.Grad = nil
				}
				r, err := method.Minimize(context.Background(), p, optimize.Settings{})
				if err != nil || cmplx.Abs(r.X-want) > 1e-4 || r.Value != p.Func(r.X) || r.Lower > p.Func(want) {
					t.Errorf("%s on %v, gradient %t: got %+v, %v", name, region, withGrad, r, err)
				}
			}
		}
	}
}

func TestMethodsKeepTheirBudgetAndTheirBits(t *testing.T) {
	for name, method := range methods {
		for _, budget := range []int{1, 3, 50, 10_000} {
			one, err1 := method.Minimize(context.Background(), eggCrate(),
				optimize.Settings{MaxEvaluations: budget, Concurrent: 1})
			seven, err7 := method.Minimize(context.Background(), eggCrate(),
				optimize.Settings{MaxEvaluations: budget, Concurrent: 7})
			if err1 != nil || err7 != nil || one != seven || one.Evaluations > budget ||
				one.Lower > -2 || budget <= 3 && !one.Stopped {
				t.Errorf("%s, budget %d: got %+v and %+v, errors %v and %v", name, budget, one, seven, err1, err7)
			}
		}
	}
}

func TestTargetAndCutoffSaveWork(t *testing.T) {
	p := eggCrate()
	f, bound := p.Func, p.Bound
	p.Func, p.Grad, p.Bound = func(z complex128) float64 { return f(z) + 3 }, nil, bound
	minimize := func(s optimize.Settings) optimize.Result {
		r, err := optimize.BranchAndBound{}.Minimize(context.Background(), p, s)
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	full := minimize(optimize.Settings{})
	if r := minimize(optimize.Settings{Target: 2}); r.Value >= 2 || r.Evaluations >= full.Evaluations {
		t.Errorf("target: got %+v, against %+v", r, full)
	}
	if r := minimize(optimize.Settings{Cutoff: 0.5}); r.Lower < 0.5 || r.Evaluations >= full.Evaluations {
		t.Errorf("cutoff: got %+v, against %+v", r, full)
	}
}

func TestBadInput(t *testing.T) {
	ended, cancel := context.WithCancel(context.Background())
	cancel()
	nan, inverted := eggCrate(), eggCrate()
	nan.Func, nan.Grad = func(complex128) float64 { return math.NaN() }, nil
	inverted.Region.Min = 9
	for name, method := range methods {
		for _, c := range []struct {
			ctx  context.Context
			p    optimize.Problem
			s    optimize.Settings
			want error
		}{
			{context.Background(), optimize.Problem{}, optimize.Settings{}, optimize.ErrProblem},
			{context.Background(), nan, optimize.Settings{}, optimize.ErrProblem},
			{context.Background(), inverted, optimize.Settings{}, optimize.ErrProblem},
			{context.Background(), eggCrate(), optimize.Settings{RelTol: math.NaN()}, optimize.ErrSettings},
			{ended, eggCrate(), optimize.Settings{}, context.Canceled},
		} {
			if _, err := method.Minimize(c.ctx, c.p, c.s); !errors.Is(err, c.want) {
				t.Errorf("%s: got %v, want %v", name, err, c.want)
			}
		}
	}
}

// The distance to a point has slope 1, and its minimum is at the nearest point of the region.
func FuzzMethods(f *testing.F) {
	f.Add(-1.0, -1.0, 1.0, 2.0, 0.3, 0.4)
	f.Add(0.0, 5.0, 1e-200, 5.0, 1e100, 0.0)
	f.Add(1.0, 0.0, 0.0, math.Inf(1), math.NaN(), 0.0)
	f.Fuzz(func(t *testing.T, left, bottom, right, top, x, y float64) {
		p := optimize.Problem{Region: optimize.Rect{Min: complex(left, bottom), Max: complex(right, top)}, Nonnegative: true}
		p.Func = func(z complex128) float64 { return cmplx.Abs(z - complex(x, y)) }
		p.Bound = func(c optimize.Cell, _ float64) (float64, bool) { return p.Func(c.Clamp(complex(x, y))), false }
		for name, method := range methods {
			r, err := method.Minimize(context.Background(), p, optimize.Settings{MaxEvaluations: 500})
			if least := p.Func(p.Region.Clamp(complex(x, y))); err == nil &&
				(r.Lower > least*(1+1e-15) || r.Value < least*(1-1e-15) || p.Region.Clamp(r.X) != r.X || r.Evaluations > 500) {
				t.Errorf("%s: got %+v, want %v", name, r, least)
			}
		}
	})
}
