package search

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/optimize"
)

func begin(t *testing.T, o Options) *Search {
	s, err := New(context.Background(), o)
	if err != nil {
		t.Fatal(err)
	}
	s.SetScale(1, 1, 1)
	return s
}

// hyperboloid returns the chart of √(1 + |z − c|²), which is convex, so that its tangent plane is a bound.
func hyperboloid(c complex128) *Chart {
	gradient := func(z complex128) (float64, complex128) {
		f := math.Hypot(1, cmplx.Abs(z-c))
		return f, (z - c) / complex(f, 0)
	}
	bound := func(cell optimize.Rect, hull []complex128, _ float64) (float64, bool) {
		f, slope := gradient(cell.Center())
		lower := math.Inf(1)
		for _, z := range hull {
			lower = min(lower, f+real(cmplx.Conj(slope)*(z-cell.Center())))
		}
		return lower, false
	}
	return &Chart{Scale: 1, BoundHull: bound, Problem: optimize.Problem{
		Region: Square(8), Nonnegative: true, Grad: gradient,
		Func: func(z complex128) float64 { f, _ := gradient(z); return f },
		Bound: func(cell optimize.Cell, level float64) (float64, bool) {
			corners := cell.Corners()
			return bound(cell.Rect, corners[:], level)
		},
	}}
}

func TestCoverPolishesOnEdgesAndCorners(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 1))
	circle := region.Inside(2).And(region.Outside(2))
	for _, spec := range []region.Spec{
		{}, region.RightOf(1), region.Inside(1), region.Outside(3), circle,
		region.Underdamped(0.2).And(region.Outside(1)).And(region.RightOf(-0.3)),
	} {
		for range 30 {
			for _, method := range []optimize.Method{nil, optimize.Multistart{}} {
				s, c := begin(t, Options{Region: spec, Method: method}), complex(4*rng.Float64()-3, 6*rng.Float64()-3)
				s.Cover(Everything, hyperboloid(c))
				want, b := math.Hypot(1, cmplx.Abs(s.Region().Project(c)-c)), s.Bracket(s.Best())
				if math.Abs(b.Value-want) > 1e-12 || b.Lower > want || (b.Status == Certified) != (method == nil) ||
					b.Evaluations > 20_000 || !s.Region().Touches(s.Mode(s.Found())) {
					t.Fatalf("%v, %T, centre %v: got %+v at %v, want %v", spec, method, c, b, s.Found().Z, want)
				}
			}
		}
	}
}

func TestOnlyACompleteCoverProves(t *testing.T) {
	s := begin(t, Options{})
	s.Scout(hyperboloid(0))
	s.Aside(Side{}, func(side *Search) { side.Cover(Everything, hyperboloid(0)) })
	first := s.Part(proof.Bound{}, func(part *Search) { part.Cover(Everything, hyperboloid(0)) })
	if s.Proved() != 0 || first.In(s.Scope()) < 0.999 || s.Bracket(s.Best()).Status != Bounded {
		t.Errorf("%v is proved, and %v of the part", s.Proved(), first)
	}
	if s.Cover(proof.Elsewhere(0.5), hyperboloid(0)); s.Proved() != 0.5 {
		t.Errorf("%v is proved, want the bound on the rest", s.Proved())
	}
	if s.Part(first, func(part *Search) { part.Prove(part.Scope().Uniform(2)) }); !s.Settled() {
		t.Errorf("%v is proved after both parts", s.Proved())
	}
}

func TestALimitOnTheSideStopsNothingElse(t *testing.T) {
	s := begin(t, Options{MaxEvaluations: 100})
	for _, limit := range []int{5, 1000} {
		s.Aside(Side{Limit: limit}, func(side *Search) {
			for side.Continue() {
				side.Spend(1)
			}
		})
		if s.Over() != (limit > 100) || s.Spent() != min(limit, 100) {
			t.Errorf("after a limit of %d: %d spent, Over is %v", limit, s.Spent(), s.Over())
		}
	}
}

func TestARefutedBoundIsDroppedAndHeard(t *testing.T) {
	heard := 0
	Refuted = func(bound, value float64) { heard++ }
	defer func() { Refuted = nil }()
	s := begin(t, Options{})
	if s.Prove(s.Scope().Uniform(2)); s.Bracket(1).Lower != 0 || heard != 1 {
		t.Errorf("got %+v, heard %d times", s.Bracket(1), heard)
	}
	falseBound := hyperboloid(0)
	falseBound.Problem.Bound = func(optimize.Cell, float64) (float64, bool) { return 2, true }
	falseBound.Problem.Starts = []complex128{1}
	s = begin(t, Options{})
	if s.Cover(Everything, falseBound); s.Proved() != 0 || heard != 2 {
		t.Errorf("%v is proved, heard %d times", s.Proved(), heard)
	}
}

func TestBelowFloor(t *testing.T) {
	s := begin(t, Options{})
	for value, want := range map[float64]bool{0: false, eps: true, 1e-10: false} {
		if b := s.Bracket(value); b.BelowFloor != want {
			t.Errorf("got %+v", b)
		}
	}
}
