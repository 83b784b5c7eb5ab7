package structured

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/norm"
)

var (
	spectral = norm.Operator{}
	oneNorm  = norm.Operator{From: norm.P(1), To: norm.P(1)}
	inf      = math.Inf(1)
)

// chain returns lags in a row with the given poles, of which each drives the next, and the input the first.
func chain(poles, links func(i int) float64, n int) System {
	a := dense.New[complex128](n, n)
	for i := range n {
		if a.Set(i, i, complex(poles(i), 0)); i > 0 {
			a.Set(i, i-1, complex(links(i), 0))
		}
	}
	return System{A: a, B: pickCols(n, 0)}
}

func constant(x float64) func(int) float64 { return func(int) float64 { return x } }

func (sys System) entries(rows, cols []int) System {
	sys.D, sys.E = pickCols(sys.A.Rows, rows...), pickRows(sys.A.Cols+sys.B.Cols, cols...)
	return sys
}

func TestALinkOfAChainCanOnlyBeCut(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(1, 1))}
	for trial := range 24 {
		n := []int{5, 16, 40}[trial%3]
		poles := []func(int) float64{
			func(int) float64 { return float64(-1 - g.IntN(20)) }, func(int) float64 { return -100 * g.Float64() },
			constant(-2), func(i int) float64 { return -1 - 0.01*float64(i) },
		}[trial%4]
		sys, k := chain(poles, func(int) float64 { return 0.1 + g.Float64() }, n), 1+g.IntN(n-1)
		link, name := real(sys.A.At(k, k-1)), fmt.Sprint("trial ", trial)
		wantRadius(t, name, solve(t, g.disguise(sys.entries([]int{k}, []int{k - 1}), false, 10*(trial%2)),
			spectral, search.Options{}), link)
		wantRadius(t, name, solve(t, sys.entries([]int{0}, []int{n}), oneNorm, search.Options{}), 1)
		wantRadius(t, name, solve(t, sys.entries([]int{k}, []int{k}), spectral, search.Options{}), inf)
	}
}

// The fixed input takes the first state out of a chain of integrators, and leaves a shorter chain with all entries free.
func TestIntegratorsWithOnlyAFree(t *testing.T) {
	for _, n := range []int{2, 10, 30} {
		sys := chain(constant(0), constant(1), n).entries(dense.Indices(n), dense.Indices(n))
		sys.A.RowRange(0, 1).Copy(matrix(1, n, func(_, j int) complex128 { return complex(float64(j), 0) }))
		want := math.Sin(math.Pi / float64(n))
		plain := solve(t, sys, spectral, search.Options{})
		sys.E.Scale(2)
		scaled := solve(t, sys, spectral, search.Options{})
		wantRadius(t, "plain", plain, want)
		if wantRadius(t, "scaled", scaled, want/2); max(plain.Evaluations, scaled.Evaluations) > 300 {
			t.Errorf("%d states take %d and %d evaluations, where a ray would do", n, plain.Evaluations, scaled.Evaluations)
		}
	}
}

func TestIsolatedPointsCountOnlyInTheRegion(t *testing.T) {
	// With only B free, each mode is lost at the cost of its entry of B.
	a := dense.BlockDiagonal(fromRows([]complex128{-3}), fromRows([]complex128{0}),
		fromRows([]complex128{0, 2}, []complex128{-2, 0}))
	sys := System{A: a, B: dense.Column([]complex128{1, 3, 2, 2}), E: pickRows(5, 4)}
	missing := sys
	missing.D = pickCols(4, 0, 2, 3)
	for _, c := range []struct {
		System
		region region.Spec
		want   float64
	}{
		{sys, region.Finite(), 1}, {sys, region.RightOf(0), 2}, {sys, region.Underdamped(0), 2}, {sys, region.Inside(2), 2},
		{sys, region.Inside(1.999), 3}, {sys, region.RightOf(1e-9), inf}, {sys, region.Outside(3), 1},
		{sys, region.Outside(3.001), inf},
	} {
		g := generator{rand.New(rand.NewPCG(2, 2))}
		for _, form := range []System{c.System, g.disguise(c.System, true, 3), g.disguise(c.System, true, 3)} {
			wantRadius(t, c.region.String(), solve(t, form, spectral, search.Options{Region: c.region}), c.want)
		}
	}
	// That D misses the one mode in the region shows only to rounding.
	if r := solve(t, missing, spectral, search.Options{Region: region.Inside(1)}); r.Value != inf || r.Lower < 1e12 {
		t.Errorf("got %+v, want no witness and a huge bound", r.Bracket)
	}
}

func TestALostModeOutsideTheRegionDoesNotCount(t *testing.T) {
	sys := System{A: fromRows([]complex128{-1, 0}, []complex128{1, 2}), B: dense.Column([]complex128{0, 3})}
	unstable := search.Options{Region: region.RightOf(0)}
	wantRadius(t, "all modes", solve(t, sys.entries([]int{1}, []int{2}), spectral, search.Options{}), 0)
	wantRadius(t, "the input fails", solve(t, sys.entries([]int{1}, []int{2}), spectral, unstable), 3)
	wantRadius(t, "the lost mode moves", solve(t, sys.entries([]int{0}, []int{0}), spectral, unstable), 1)
	wantRadius(t, "feedback", solve(t, sys.entries([]int{1}, []int{0, 1}), spectral, unstable), inf)
}

// f(λ)² is |λ + 1|² + 4, so the minimiser is the allowed point nearest to −1.
func TestMinimisersOnEdgesAndCorners(t *testing.T) {
	sys := System{A: fromRows([]complex128{-1}), B: fromRows([]complex128{1}), D: fromRows([]complex128{1}),
		E: fromRows([]complex128{1, 0}, []complex128{0, 0.5})}
	for distance, spec := range map[float64]region.Spec{
		1: region.RightOf(0), 0.5: region.Inside(0.5), 0.8: region.Underdamped(0.6),
		math.Sqrt(5): region.RightOf(0).And(region.Outside(2)), 1e6 + 1: region.RightOf(1e6),
	} {
		options := search.Options{Region: spec}
		wantRadius(t, spec.String(), solve(t, sys, spectral, options), math.Hypot(distance, 2))
		wantRadius(t, spec.String(), solve(t, sys, norm.Operator{From: norm.P(inf)}, options), distance+2)
		wantRadius(t, spec.String(), solve(t, sys, oneNorm, options), max(distance, 2))
	}
}

// The eigenvectors of a drift with diffusion decay by many orders from their peaks.
func TestOnlyBFreeOnADiffusion(t *testing.T) {
	const n = 60
	sys := chain(func(i int) float64 { return -3 - float64(i*i%7) }, constant(1), n)
	sys.A.ColRange(1, n).AddDiagonal(1)
	sys.B, sys.E = matrix(n, 1, func(i, _ int) complex128 { return complex(math.Sin(float64(i*i+1)), 0) }), pickRows(n+1, n)
	for i := range n {
		sys.A.Set(i, i, sys.A.At(i, i)-complex(0.37*float64(i), 0))
	}
	_, vectors, _ := dense.HermitianEigen(t.Context(), sys.A)
	want := inf
	for _, v := range vectors.MulVecH(sys.B.Data) {
		want = min(want, dense.Abs(v))
	}
	wantRadius(t, "diffusion", solve(t, sys, spectral, search.Options{}), want)
}

// rotated returns sys in an orthonormal basis, in which its structure holds only up to rounding.
func rotated(rng *rand.Rand, sys System) System {
	n := sys.A.Rows
	svd, _ := dense.ThinSVD(context.Background(), matrix(n, n, func(int, int) complex128 {
		return complex(rng.NormFloat64(), 0)
	}))
	q := svd.V
	return System{
		A: dense.MulH(q, dense.Mul(sys.A, q)), B: dense.MulH(q, sys.B), D: dense.MulH(q, sys.denseD()),
		E: dense.Mul(sys.denseE(), dense.BlockDiagonal(q, dense.Identity[complex128](sys.B.Cols))),
	}
}

func TestAStructureUpToRoundingStillGivesItsWitness(t *testing.T) {
	var missed int
	for seed := *firstSystem; seed < *firstSystem+*systems; seed++ {
		g := generator{rand.New(rand.NewPCG(seed, 12))}
		c, options := g.draw(), search.Options{Concurrent: 1, MaxEvaluations: 1000}
		want, sys := solve(t, c.System, spectral, options), rotated(g.Rand, c.System)
		got := solve(t, sys, spectral, options)
		if got.Lower > want.Value*(1+1e-9) {
			t.Errorf("seed %d: the bound of %+v is above %+v at %v\n%v", seed, got.Bracket, want.Bracket, want.Lambda, c.System)
		}
		if !(got.Value <= want.Value*(1+1e-6)+1e-12) {
			missed++
			t.Logf("seed %d: got %+v at %v, beside %+v at %v\n%v", seed, got.Bracket, got.Lambda,
				want.Bracket, want.Lambda, c.System)
		}
	}
	if uint64(missed) > *systems/50 {
		t.Errorf("%d witnesses are missed", missed)
	}
}

// wide returns a double integrator whose inputs point in all directions.
func wide(m int) System {
	rng := rand.New(rand.NewPCG(3, 3))
	return System{A: fromRows([]complex128{0, 1}, []complex128{0, 0}), B: matrix(2, m, func(int, int) complex128 {
		return complex(rng.NormFloat64(), 0)
	})}
}

func TestManyInputsTakeLinearSpace(t *testing.T) {
	const m = 5000
	sys := wide(m)
	sum := sys
	sum.E = matrix(1, m+2, func(_, j int) complex128 { return 1 })
	for _, c := range []struct {
		System
		norm.Operator
	}{{sys, oneNorm}, {sum, spectral}} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		r, err := radiusOf(t.Context(), c.System, c.Operator, search.Options{})
		if runtime.ReadMemStats(&after); err != nil || r.Status != search.Certified || after.HeapSys > before.HeapSys+4*m*m {
			t.Errorf("got %+v, %v, and the heap grew from %d to %d", r.Bracket, err, before.HeapSys, after.HeapSys)
		}
	}
}

// A countdown ends after some looks at it.
type countdown struct {
	context.Context
	cancel func()
	left   int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

func TestTheContextMayEndAtAnyStep(t *testing.T) {
	for seed := range uint64(12) {
		c := generator{rand.New(rand.NewPCG(seed, 13))}.draw()
		want := solve(t, c.System, c.norm, search.Options{Region: c.region})
		for looks, ended := 0, true; ended; looks += 1 + looks/12 {
			ctx, cancel := context.WithCancel(t.Context())
			r, err := radiusOf(&countdown{ctx, cancel, looks}, c.System, c.norm, search.Options{Region: c.region, Concurrent: 1})
			ended = err != nil && looks < 3000
			if cancel(); err != nil && !errors.Is(err, context.Canceled) || verify(c.System, c.norm, r) != nil ||
				r.Lower > want.Value || r.Value < want.Lower {
				t.Fatalf("seed %d, after %d looks: got %+v, %v, beside %+v", seed, looks, r.Bracket, err, want.Bracket)
			}
		}
	}
}

// The fixed columns have the zeros 2 and −2 − e. Only terms of size e² set the second apart from −2.
func TestAZeroThatEliminationMisplaces(t *testing.T) {
	for _, e := range []complex128{0x1p-20, 0x1p-23, 0x1p-24, 0x1p-25, 0x1p-26} {
		sys := System{
			A: fromRows([]complex128{-2, e, 5, 5}, []complex128{e, -2, 8 + e, 8},
				[]complex128{0, e, -11, -9 + e}, []complex128{e, -4 - e, e, -2 - e}),
			B: pickCols(4, 0),
			D: fromRows([]complex128{2, 1}, []complex128{3, 1}, []complex128{-2, 3}, []complex128{-1, 1}),
			E: fromRows([]complex128{0, 0, -1, -1, 0}),
		}
		y := []complex128{0, -e, 4 + 2*e, e}
		want := dense.Abs(sys.A.MulVecH(y)[2]+(2+e)*y[2]) / dense.Norm(sys.D.MulVecH(y))
		if r := solve(t, sys, spectral, search.Options{}); math.Abs(r.Value-want) > 1e-8 ||
			r.Lower > want || r.Lower < 0.999*want {
			t.Errorf("e = %v: got %+v, want %v", real(e), r.Bracket, want)
		}
	}
}
