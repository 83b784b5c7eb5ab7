package radius_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/norm"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

func structuredCase(a, b, d, e matrix) reference {
	return reference{Function: "Structured", A: matrices{a}, B: b, D: d, E: e}
}

func TestStructuredFormulasAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 1))
	for trial := range 15 {
		n, m := 1+rng.IntN(5), 1+rng.IntN(2)
		a, b := gaussian(rng, n, n, trial%3 == 0), gaussian(rng, n, m, false)
		structuredCase(a, b, eye(n), eye(n+m)).wantRadius(t, "identities", eisingCase(a, b).certify(t).Value)

		d, e := gaussian(rng, n, 1+rng.IntN(n), false), gaussian(rng, m+rng.IntN(n+2), n+m, trial%2 == 0)
		want := structuredCase(a, b, d, e).certify(t).Value
		structuredCase(a, b, d.scaled(3-4i), e).wantRadius(t, "scaled D", want/5)
		structuredCase(a, b, d.scaled(1e100), e.scaled(1e-100)).wantRadius(t, "scaled D and E", want)
		reference{Function: "Delay", A: matrices{a}, B: b, D: d, E: e}.wantRadius(t, "no delays", want)
	}
}

func TestStructuredClosedForms(t *testing.T) {
	a, b := matrix{{1, 0, 0}, {0, 2, 0}, {0, 0, 3}}, matrix{{4}, {0.5}, {2}}
	onlyB := matrix{{0, 0, 0, 1}}
	structuredCase(a, b, nil, onlyB).wantRadius(t, "only B", 0.5)
	structuredCase(a, b, matrix{{0}, {0}, {1}}, onlyB).wantRadius(t, "one entry of B", 2)
	structuredCase(a, b, matrix{{0}, {0}, {1}}, matrix{{0, 0, 1, 0}}).wantRadius(t, "one mode moves onto another", 1)
	structuredCase(a, b, b, eye(4)[:3]).wantRadius(t, "feedback", math.Inf(1))
	structuredCase(a, b, zeros(3, 1), nil).wantRadius(t, "D = 0", math.Inf(1))
	structuredCase(a, b, nil, zeros(1, 4)).wantRadius(t, "E = 0", math.Inf(1))
	structuredCase(a, matrix{{4}, {0}, {2}}, matrix{{1}, {0}, {0}}, nil).wantRadius(t, "lost already, out of the reach of D", 0)
	// A double mode with two inputs: the least singular value of their rows of B.
	structuredCase(matrix{{1, 0, 0}, {0, 1, 0}, {0, 0, 3}}, matrix{{2, 1}, {1, 2}, {5, 0}}, nil,
		eye(5)[3:]).wantRadius(t, "repeated mode", 1)
}

// ownNorm hides the type of a norm, as a user's own would.
type ownNorm struct{ norm.Vector }

func (o ownNorm) Dual() norm.Vector { return ownNorm{o.Vector.Dual()} }

func TestOtherNorms(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 2))
	c := structuredCase(gaussian(rng, 3, 3, false), gaussian(rng, 3, 1, false), gaussian(rng, 3, 2, false),
		gaussian(rng, 4, 4, false))
	solve := func(c reference, o norm.Operator) radius.Result {
		r, err := radius.Structured(context.Background(), c.stateSpace(),
			system.Structure{D: c.D.gonum(), E: c.E.gonum(), Norm: o}, nil)
		if err != nil {
			t.Fatal(err)
		}
		lower, upper, err := o.Bounds(r.Delta)
		spectral := r
		spectral.Value = from(r.Delta).sigmaMax()
		if fault := c.verify(spectral); err != nil || fault != nil ||
			math.Abs(lower/r.Value-1)+math.Abs(upper/r.Value-1) > 1e-9 {
			t.Fatalf("%v: %v has a Delta of norm %v to %v: %v, %v", o, r, lower, upper, fault, err)
		}
		return r
	}
	same := func(what string, got, want radius.Result) {
		if got.Status != radius.Certified || math.Abs(got.Value/want.Value-1) > 1e-7 {
			t.Errorf("%s: got %v, want %v", what, got, want)
		}
	}
	weighted := c
	weighted.D = c.D.times(matrix{{0.5, 0}, {0, 10}})
	weighted.E = matrix{{1, 0, 0, 0}, {0, 2, 0, 0}, {0, 0, 3, 0}, {0, 0, 0, 4}}.times(c.E)
	for _, p := range []norm.P{1, 2} {
		same("weights", solve(c, norm.Operator{
			From: norm.Weighted{P: p, Weights: []float64{1, 2, 3, 4}}, To: norm.Weighted{P: p, Weights: []float64{2, 0.1}},
		}),
			solve(weighted, norm.Operator{From: p, To: p}))
	}
	same("own norm", solve(c, norm.Operator{From: ownNorm{norm.P(3)}, To: norm.P(1)}),
		solve(c, norm.Operator{From: norm.P(3), To: norm.P(1)}))

	// A hard pair lies between two exact ones, since the 3-norm is at most the 1-norm.
	hard, easy := solve(c, norm.Operator{To: norm.P(3)}), solve(c, norm.Operator{To: norm.P(1)})
	if spectral := c.certify(t); hard.Status != radius.Bounded || hard.Value > spectral.Value ||
		hard.Lower < spectral.Lower/1.13 || hard.Value > easy.Value {
		t.Errorf("got %v, beside %v and %v", hard, spectral, easy)
	}
}

// companion returns the companion matrix with the given poles, and the input that drives its last state.
func companion(poles ...complex128) (a, b matrix) {
	n, coefs := len(poles), []complex128{1}
	for _, p := range poles {
		coefs = append([]complex128{0}, coefs...)
		for i := range len(coefs) - 1 {
			coefs[i] -= p * coefs[i+1]
		}
	}
	a = beside(zeros(n, 1), eye(n)).columns(0, n)
	a[n-1] = matrix{coefs[:n]}.scaled(-1)[0]
	return a, eye(n).columns(n-1, 1)
}

// entryCase perturbs entry (i, j) of [A B].
func entryCase(a, b matrix, i, j int) reference {
	return structuredCase(a, b, eye(len(a)).columns(i, 1), eye(len(a) + b.cols())[j:j+1])
}

// Each of these is within rounding of an uncontrollable system in norm, or has its minimiser where rounding scatters it.
func TestStructuredOnBadlyScaledAndDefectivePlants(t *testing.T) {
	spring, push := matrix{{0, 1}, {-1e12, -1e3}}, matrix{{0}, {1e3}}
	wide, wideB := companion(-10, -20, -30, -40, -50, -60)
	repeated, repeatedB := companion(-1, -1, -1, -1, -1, -1)
	chain, chainB := companion(make([]complex128, 10)...)
	for i, c := range []struct {
		reference
		radius float64
	}{
		{entryCase(wide, wideB, 5, 6), 1},
		{entryCase(wide, wideB, 0, 1), 1},
		{entryCase(spring, push, 1, 2), 1e3},
		{entryCase(spring, push, 1, 0), math.Inf(1)},
		{entryCase(repeated, repeatedB, 0, 6), 1},
		{structuredCase(chain, chainB, nil, eye(11)[10:]), 1},
		{entryCase(matrix{{-1e-6, 0, -0.1}, {0, 0.01, -1e-4}, {1e-4, 0, 0}}, matrix{{0}, {-1e-6}, {2000}}, 2, 2),
			2e5 + 0.01 + 1e-5/0.010001},
		// A mode midway between two others.
		{entryCase(matrix{{0, 1, 0}, {-1, 0, 1}, {0, 0, 0}}, matrix{{0}, {1}, {1}}, 0, 3), math.Sqrt2},
		{entryCase(matrix{{0, 2, 2, 1}, {0, 0, 2, 0}, {0, 1, 1, 0}, {-1, 0, 0, -1}}, matrix{{0}, {-1}, {0}, {0}}, 2, 3), 0.5},
		{entryCase(matrix{{0, 0, 0}, {0, -1, 0}, {2, 0, 0}}, matrix{{1}, {1}, {0}}, 1, 0), 1},
		{structuredCase(matrix{{0, 1}, {-2, -1}}, matrix{{0}, {1}}, matrix{{1e-16, 0}, {0, 1}}, matrix{{0, 1, 0}}), 1e16},
	} {
		r := c.solve(t, nil)
		if r.Lower > c.radius || r.Value < c.radius*(1-1e-7) || r.Value > c.radius*(1+1e-7) || r.Lower < c.radius*(1-1e-6) {
			t.Errorf("case %d: got %v, want %g", i, r, c.radius)
		}
	}
}

func TestThresholdUnderAnotherNorm(t *testing.T) {
	for _, e := range []matrix{nil, {{0, 0, 1}}} {
		c := structuredCase(matrix{{0, 1}, {-2, -1}}, matrix{{0}, {1}}, eye(2), e)
		c.Norm = 1
		want := c.certify(t)
		for _, share := range []float64{0.6, 1.05} {
			if r := c.solve(t, &radius.Settings{Threshold: share * want.Value}); !encloses(r, want) ||
				(r.Lower >= share*want.Value) != (share < 1) {
				t.Errorf("threshold at %g of %v: got %v", share, want, r)
			}
		}
	}
}

func TestAStructureOnVeryManyInputs(t *testing.T) {
	const m = 20_000
	c := structuredCase(matrix{{0, 1}, {0, 0}}, build(2, m, func(i, j int) complex128 {
		return complex(float64(i*(1+j%3)), 0)
	}), matrix{{0}, {1}}, nil)
	c.Norm = 1 // the inputs fail together at the cost of the strongest
	if r, err := c.call(t.Context(), nil); err != nil || r.Status != radius.Certified || math.Abs(r.Value-3) > 1e-9 {
		t.Errorf("got %v, %v, want 3", r, err)
	}
}

// blockCase perturbs the given rows of [A B] in the given columns.
func blockCase(a, b matrix, rows, cols []int) reference {
	pick := func(n int, picked []int) (m matrix) {
		for _, i := range picked {
			m = append(m, eye(n)[i])
		}
		return m
	}
	return structuredCase(a, b, pick(len(a), rows).adjoint(), pick(len(a)+b.cols(), cols))
}

func span(from, to int) (indices []int) {
	for i := from; i < to; i++ {
		indices = append(indices, i)
	}
	return indices
}

func benchmarkCase(b *testing.B, name string, c reference) {
	benchmarkCertified(b, name, func() (radius.Result, error) { return c.call(context.Background(), nil) })
}

func BenchmarkStructuredChains(b *testing.B) {
	for _, n := range []int{16, 32} {
		integrators, input := companion(make([]complex128, n)...)
		lags := integrators.plus(1, build(n, n, func(i, j int) complex128 {
			return eye(n)[i][j] * complex(float64(-1-7*i%19), 0)
		}))
		benchmarkCase(b, fmt.Sprint("lags/one-link/", n), entryCase(lags, input, n-2, n-1))
		benchmarkCase(b, fmt.Sprint("lags/three-links/", n), blockCase(lags, input, span(n-4, n-1), span(n-3, n)))
		benchmarkCase(b, fmt.Sprint("integrators/A-only/", n), blockCase(integrators, input, span(0, n), span(0, n)))
	}
}

func BenchmarkStructuredPlants(b *testing.B) {
	const n = 40
	tower := plants.Tower(n / 2)
	a, input := from(tower.A), from(tower.B)
	all := n + input.cols()
	benchmarkCase(b, "A-only", blockCase(a, input, span(0, n), span(0, n)))
	benchmarkCase(b, "B-only", blockCase(a, input, span(0, n), span(n, all)))
	benchmarkCase(b, "three-rows", blockCase(a, input, span(n-3, n), span(0, all)))
	benchmarkCase(b, "three-columns", blockCase(a, input, span(0, n), span(0, 3)))
}
