package radius_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
)

// reducibleCases have a free A, under weights that are diagonal or dense, and with or without a fixed input.
func reducibleCases(rng *rand.Rand) (cases []reference) {
	for trial := range 24 {
		n, m, isComplex := 2+rng.IntN(5), 1+rng.IntN(2), trial%4 == 0
		weight := func(size int) matrix {
			if trial%2 == 0 {
				return gaussian(rng, size, size, isComplex)
			}
			return build(size, size, func(i, j int) complex128 { return eye(size)[i][j] * complex(0.2+3*rng.Float64(), 0) })
		}
		a, b, free := gaussian(rng, n, n, isComplex), gaussian(rng, n, m, false), n+m-trial%3/2
		c := structuredCase(a, b, weight(n), beside(weight(free), zeros(free, n+m-free)))
		if trial%8 >= 5 {
			c = reference{Function: []string{"HigherOrder", "HigherOrderFixedB"}[trial%2*(2-m)],
				K: matrices{a, weight(n)}, B: b, Alpha: []float64{3, 0}}
		}
		if edge := 0.5; trial%5 == 0 {
			c.Region.RightOf = &edge
		}
		cases = append(cases, c)
	}
	return cases
}

func TestReductionsToAPair(t *testing.T) {
	rng := rand.New(rand.NewPCG(22, 1))
	for i, c := range reducibleCases(rng) {
		want := c.solve(t, c.settings())
		if err := c.refute(rng, want, 40); err != nil || want.Status != radius.Certified {
			t.Errorf("case %d: %v: %v", i, want, err)
		}
		for _, share := range []float64{0.999, 1.001} {
			s := c.settings()
			s.Threshold = share * want.Value
			s.Progress = func(p optimize.Progress) {
				if p.Lower > want.Value || p.Value < want.Lower {
					t.Errorf("case %d: the progress %+v excludes %v", i, p, want)
				}
			}
			if r := c.solve(t, s); share < 1 && r.Lower < s.Threshold || share > 1 && r.Value >= s.Threshold {
				t.Errorf("case %d: %v does not decide %g", i, r, s.Threshold)
			}
		}
	}
}

// The general search factorises a new matrix for each cell, which shows in the memory that it allocates.
func TestReducedFormsCostAboutThePlainRadius(t *testing.T) {
	tower := plants.Tower(30)
	a, b := from(tower.A), from(tower.B)
	n, all := len(a), len(a)+b.cols()
	uneven := func(size int) matrix {
		return build(size, size, func(i, j int) complex128 { return eye(size)[i][j] * complex(float64(1+i%3), 0) })
	}
	allocated := func(c reference) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if r, err := c.call(t.Context(), &radius.Settings{Concurrent: 1}); err != nil || r.Status != radius.Certified {
			t.Error(r, err)
		}
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	plain := allocated(eisingCase(a, b))
	for name, c := range map[string]reference{
		"only A": structuredCase(a, b, nil, eye(all)[:n]),
		"only B": structuredCase(a, b, nil, eye(all)[n:]),
		"scaled": structuredCase(a, b, uneven(n), uneven(all)),
		"pencil": {Function: "HigherOrder", K: matrices{a.scaled(-1), eye(n)}, B: b, Alpha: []float64{1, 0}},
	} {
		if got := allocated(c); got > 10*plain {
			t.Errorf("%s allocates %d bytes, and the plain radius %d", name, got, plain)
		}
	}
}

// A force on the first of a row of free masses. The left vector of the double mode at 0 is the total momentum,
// which is 1/√n on each speed. That of the frequency ω is √(2/n)·cos(kπ/2n)/√(1 + ω²) on the first, and least for k = n − 1.
func TestOnlyBFreeWithARigidBodyMode(t *testing.T) {
	const n = 60
	springs := build(n, n, func(i, j int) complex128 {
		switch {
		case i == j && (i == 0 || i == n-1):
			return -1
		case i == j:
			return -2
		case i == j+1 || j == i+1:
			return 1
		}
		return 0
	})
	a := append(beside(zeros(n, n), eye(n)), beside(springs, zeros(n, n))...)
	c, slow, angle := structuredCase(a, eye(2*n).columns(n, 1), nil, eye(2*n + 1)[2*n:]), 0.01, math.Pi*(n-1)/(2*n)
	for want, limits := range map[float64]regionLimits{
		math.Sqrt(2.0/n) * math.Cos(angle) / math.Hypot(1, 2*math.Sin(angle)): {},
		1 / math.Sqrt(n): {Inside: &slow},
	} {
		c.Region = limits
		r, err := c.call(t.Context(), c.settings())
		if err != nil || r.Lower > want || r.Lower < want*(1-1e-4) || math.Abs(r.Value/want-1) > 1e-9 || r.Evaluations > 1 {
			t.Errorf("got %v after %d evaluations, want %v: %v", r, r.Evaluations, want, err)
		} else if r.Status != radius.Certified {
			t.Errorf("%v is not certified", r)
		}
	}
}
