package radius_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A sosCase is a higher-order system with its weights.
type sosCase struct {
	k     []matrix
	b     matrix
	alpha []float64
}

func randomSOSCase(rng *rand.Rand, n, order, m int, isComplex bool) sosCase {
	c := sosCase{b: gaussian(rng, n, m, isComplex)}
	for range order + 1 {
		c.k = append(c.k, gaussian(rng, n, n, isComplex))
		c.alpha = append(c.alpha, 0.5+rng.Float64())
	}
	return c
}

func (c sosCase) system() system.HigherOrder {
	return system.HigherOrder{K: gonumAll(c.k), B: c.b.gonum()}
}

// certify returns a certificate that has passed its check.
func (c sosCase) certify(t testing.TB, s *radius.Settings) radius.Certificate {
	t.Helper()
	proof, err := radius.SumOfSquares(context.Background(), c.system(), c.alpha, s)
	if err == nil {
		err = proof.Check(c.system(), c.alpha)
	}
	if err != nil {
		t.Fatal(err)
	}
	return proof
}

// searched returns an upper bound on the radius, from the search.
func (c sosCase) searched(t testing.TB) float64 {
	t.Helper()
	r, err := radius.HigherOrder(context.Background(), c.system(), c.alpha, &radius.Settings{RelTol: 1e-4, MaxEvaluations: 3000})
	if err != nil {
		t.Fatal(err)
	}
	return r.Value
}

// sides returns the two sides of the certificate's identity at lambda.
func (c sosCase) sides(proof radius.Certificate, lambda complex128) (left, right matrix) {
	n := len(c.b)
	power := func(z complex128, i int) complex128 { return cmplx.Pow(z, complex(float64(i), 0)) }
	p, s := zeros(n, n), complex128(0)
	for i, k := range c.k {
		p = p.plus(power(lambda, i), k)
		s += complex(proof.Alpha[i]*proof.Alpha[i], 0) * power(lambda*cmplx.Conj(lambda), i)
	}
	left = p.times(p.adjoint()).plus(s, c.b.times(c.b.adjoint()).plus(complex(-proof.Lower*proof.Lower, 0), eye(n)))

	var blocks []matrix
	for _, m := range proof.Monomials {
		blocks = append(blocks,
			eye(n).scaled(complex(math.Ldexp(1, m.Exp), 0)*power(lambda, m.Power)*power(cmplx.Conj(lambda), m.ConjPower)))
	}
	psi := beside(blocks...)
	return left, psi.times(from(proof.Gram)).times(psi.adjoint())
}

func checkSOSBound(t testing.TB, lower, want, gap float64) {
	t.Helper()
	if !(want*(1-gap) <= lower && lower <= want*(1+1e-12)) {
		t.Errorf("Lower is %.10g, want it within %g below %.10g", lower, gap, want)
	}
}

// The higher-order cases include the ammonia reactor and the brake at μ = 1000,
// where the paper's bounds exceed the radius, and the singular descriptor systems.
func TestSumOfSquaresReferences(t *testing.T) {
	for _, c := range references(t, "SumOfSquares", "HigherOrder") {
		if c.Region != (regionLimits{}) {
			continue
		}
		if c.states() > 11 {
			continue
		}
		t.Run(c.Function+"/"+c.Name, func(t *testing.T) {
			checkSOSBound(t, sosCase{c.K, c.B, c.Alpha}.certify(t, nil).Lower, float64(c.Value), 2e-6)
		})
	}
}

func BenchmarkSumOfSquares(b *testing.B) {
	names := []string{"toeplitz-4-K0", "brake-1000-rel-0", "four-mass-111", "ammonia-reactor-K0",
		"distillation-11-K0", "rod-25-K0", "rod-25-K0-K1"}
	for _, c := range references(b, "HigherOrder") {
		if !slices.Contains(names, c.Name) {
			continue
		}
		b.Run(c.Name, func(b *testing.B) {
			b.ReportAllocs()
			var proof radius.Certificate
			for b.Loop() {
				proof = sosCase{c.K, c.B, c.Alpha}.certify(b, nil)
			}
			checkSOSBound(b, proof.Lower, float64(c.Value), 2e-6)
			b.ReportMetric(1-proof.Lower/float64(c.Value), "gap")
		})
	}
}

// The certificate must mean what its documentation says, to code other than Check.
func TestSumOfSquaresIdentity(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 1))
	for trial := range 12 {
		isComplex := trial%2 == 1
		c := randomSOSCase(rng, 1+rng.IntN(2), 1+trial%3, 1+rng.IntN(3), isComplex)
		c.k[0] = c.k[0].scaled(40)
		proof := c.certify(t, nil)
		if from(proof.Gram).isReal() == isComplex || proof.Lower == 0 || !slices.Equal(proof.Alpha, c.alpha) {
			t.Errorf("trial %d: %v, weights %v, Gram matrix real: %t", trial, proof, proof.Alpha, from(proof.Gram).isReal())
		}
		for range 10 {
			left, right := c.sides(proof, cmplx.Exp(complex(2*rng.NormFloat64(), 7*rng.Float64())))
			if miss := left.plus(-1, right).frobenius(); !(miss <= 1e-11*left.frobenius()) {
				t.Errorf("trial %d: the sides differ by %g in %g", trial, miss, left.frobenius())
			}
		}
		// Only for a semidefinite matrix do the singular values sum to the trace.
		gram, excess := from(proof.Gram), 0.0
		for i, sigma := range gram.singularValues() {
			excess += sigma - real(gram[i][i])
		}
		if !(excess <= 1e-13*gram.frobenius()) {
			t.Errorf("trial %d: the negative eigenvalues of the Gram matrix sum to %g", trial, -excess/2)
		}
	}
}

func TestSumOfSquaresMeetsTheSearch(t *testing.T) {
	spread := func(rng *rand.Rand, decades float64) float64 { return math.Pow(10, decades*(2*rng.Float64()-1)) }
	for _, kind := range []struct {
		name   string
		gap    float64
		change func(*rand.Rand, *sosCase)
	}{
		{"plain", 1e-4, func(*rand.Rand, *sosCase) {}},
		{"zero weight", 1e-4, func(rng *rand.Rand, c *sosCase) { c.alpha[rng.IntN(len(c.alpha))] = 0 }},
		{"spread weights", 1e-3, func(rng *rand.Rand, c *sosCase) {
			for i := range c.alpha {
				c.alpha[i] = spread(rng, 3)
			}
		}},
		{"graded rows", 1e-3, func(rng *rand.Rand, c *sosCase) {
			grades := eye(len(c.b))
			for i := range grades {
				grades[i][i] = complex(spread(rng, 3), 0)
			}
			for i, k := range c.k {
				c.k[i] = grades.times(k)
			}
			c.b = grades.times(c.b)
		}},
		{"another unit of time", 1e-4, func(_ *rand.Rand, c *sosCase) {
			for i, k := range c.k {
				unit := math.Pow(1e-9, float64(i))
				c.k[i], c.alpha[i] = k.scaled(complex(unit, 0)), unit*c.alpha[i]
			}
		}},
		{"stiff and light", 1e-3, func(_ *rand.Rand, c *sosCase) {
			last := len(c.k) - 1
			c.k[0], c.k[last] = c.k[0].scaled(1e9), c.k[last].scaled(1e-3)
		}},
		{"weak input", 1e-2, func(_ *rand.Rand, c *sosCase) { c.b = c.b.scaled(1e-3) }},
		{"input lost in rounding", 1, func(_ *rand.Rand, c *sosCase) { c.b = c.b.scaled(1e-7) }},
		{"fixed singular end", 1e-2, func(rng *rand.Rand, c *sosCase) {
			end := rng.IntN(2) * (len(c.k) - 1)
			c.alpha[end] = 0
			clear(c.k[end][0])
		}},
	} {
		t.Run(kind.name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(7, 2))
			for trial := range 8 {
				c := randomSOSCase(rng, 1+trial%3, 1+trial%2, 1+rng.IntN(3), trial%4 == 2)
				kind.change(rng, &c)
				checkSOSBound(t, c.certify(t, nil).Lower, c.searched(t), kind.gap)
			}
		})
	}
}

func TestSumOfSquaresScalesWithTheData(t *testing.T) {
	c := randomSOSCase(rand.New(rand.NewPCG(7, 3)), 2, 2, 1, false)
	want := c.searched(t)
	for _, scale := range []float64{1e-290, 1e-150, 3e-7, 1e150, 1e290} {
		data, weights := sosCase{b: c.b.scaled(complex(scale, 0)), alpha: c.alpha}, sosCase{b: c.b}
		for i, k := range c.k {
			data.k = append(data.k, k.scaled(complex(scale, 0)))
			weights.k, weights.alpha = data.k, append(weights.alpha, c.alpha[i]*scale)
		}
		checkSOSBound(t, data.certify(t, nil).Lower, want*scale, 1e-5)
		checkSOSBound(t, weights.certify(t, nil).Lower, want, 1e-5)
	}
}

func TestSumOfSquaresClosedForms(t *testing.T) {
	for name, c := range map[string]struct {
		sosCase
		want float64
	}{
		"one state":         {sosCase{[]matrix{{{5i}}, {{1}}}, matrix{{3, 4}}, nil}, 5},
		"A = 0":             {sosCase{[]matrix{zeros(2, 2), eye(2)}, matrix{{2, 0}, {0, 3}}, []float64{1, 0}}, 2},
		"K = 0":             {sosCase{[]matrix{zeros(2, 2), zeros(2, 2)}, matrix{{2, 0}, {0, 3}}, nil}, 2},
		"double integrator": {sosCase{[]matrix{{{0, -1}, {0, 0}}, eye(2)}, matrix{{0}, {1}}, []float64{1, 0}}, math.Sqrt(3) / 2},
		"fixed integrator":  {sosCase{[]matrix{{{0}}, {{1}}}, matrix{{1}}, []float64{0, 1}}, 1},
		"B = 0":             {sosCase{[]matrix{{{1, 2}, {3, 4}}, eye(2)}, zeros(2, 1), nil}, 0},
		"repeated mode":     {sosCase{[]matrix{eye(2), eye(2)}, matrix{{1}, {2}}, nil}, 0},
		"all zero":          {sosCase{[]matrix{zeros(2, 2), zeros(2, 2)}, zeros(2, 1), []float64{0, 1}}, 0},
	} {
		t.Run(name, func(t *testing.T) { checkSOSBound(t, c.certify(t, nil).Lower, c.want, 2e-6) })
	}
}

func TestSumOfSquaresSettings(t *testing.T) {
	c := randomSOSCase(rand.New(rand.NewPCG(7, 4)), 3, 1, 1, false)
	want := c.searched(t)
	run := func(s radius.Settings) (lower float64, steps int) {
		s.Progress = func(p optimize.Progress) {
			if p.Evaluations != steps+1 || p.Lower < lower || !math.IsInf(p.Value, 1) {
				t.Errorf("got %+v after %d steps and the bound %v", p, steps, lower)
			}
			lower, steps = p.Lower, p.Evaluations
		}
		if proof := c.certify(t, &s); proof.Lower != lower {
			t.Errorf("Lower is %v, but the last report said %v", proof.Lower, lower)
		}
		return lower, steps
	}
	_, usual := run(radius.Settings{})
	for _, early := range []radius.Settings{{RelTol: 0.1}, {AbsTol: 0.1 * want}, {Threshold: 0.9 * want}} {
		lower, steps := run(early)
		checkSOSBound(t, lower, want, 0.1)
		if steps >= usual {
			t.Errorf("%+v took %d steps, and the defaults %d", early, steps, usual)
		}
	}
	lower, _ := run(radius.Settings{RelTol: 1e-300})
	checkSOSBound(t, lower, want, 1e-9)
	if _, steps := run(radius.Settings{MaxEvaluations: 3}); steps != 3 {
		t.Errorf("took %d steps on a budget of 3", steps)
	}
}

func TestSumOfSquaresIsDeterministic(t *testing.T) {
	c := randomSOSCase(rand.New(rand.NewPCG(7, 5)), 5, 2, 2, false) // large enough to use the workers
	one, seven := c.certify(t, &radius.Settings{Concurrent: 1}), c.certify(t, &radius.Settings{Concurrent: 7})
	if one.Lower == 0 || !reflect.DeepEqual(one, seven) {
		t.Errorf("one worker gives %v, and seven give %v", one.Lower, seven.Lower)
	}
}

func TestSumOfSquaresCancellation(t *testing.T) {
	c := randomSOSCase(rand.New(rand.NewPCG(7, 6)), 3, 1, 1, false)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var reported float64
	s := &radius.Settings{Progress: func(p optimize.Progress) {
		if ctx.Err() != nil {
			t.Error("a step was made after the context ended")
		}
		if reported = p.Lower; reported > 0 {
			cancel()
		}
	}}
	// The second call starts with its context over.
	for _, wantBound := range []bool{true, false} {
		reported = 0
		proof, err := radius.SumOfSquares(ctx, c.system(), c.alpha, s)
		if !errors.Is(err, context.Canceled) || proof.Lower != reported || (proof.Lower > 0) != wantBound {
			t.Errorf("got %v and the error %v, after a report of %v", proof, err, reported)
		}
		if err := proof.Check(c.system(), c.alpha); err != nil {
			t.Error(err)
		}
	}
}

func TestSumOfSquaresBadInput(t *testing.T) {
	good := sosCase{k: []matrix{eye(2), eye(2)}, b: matrix{{1}, {0}}}
	proof := good.certify(t, nil)
	for name, c := range map[string]struct {
		sosCase
		want error
	}{
		"no B":             {sosCase{good.k, nil, nil}, system.ErrNil},
		"one coefficient":  {sosCase{good.k[:1], good.b, nil}, system.ErrShape},
		"B as a row":       {sosCase{good.k, good.b.adjoint(), nil}, system.ErrShape},
		"NaN":              {sosCase{good.k, matrix{{cmplx.NaN()}, {0}}, nil}, system.ErrNotFinite},
		"too few weights":  {sosCase{good.k, good.b, []float64{1}}, system.ErrShape},
		"negative weight":  {sosCase{good.k, good.b, []float64{1, -1}}, system.ErrValue},
		"all weights zero": {sosCase{good.k, good.b, []float64{0, 0}}, system.ErrValue},
	} {
		if _, err := radius.SumOfSquares(context.Background(), c.system(), c.alpha, nil); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
		if err := proof.Check(c.system(), c.alpha); !errors.Is(err, c.want) {
			t.Errorf("%s: Check gives %v, want %v", name, err, c.want)
		}
	}
	if _, err := radius.SumOfSquares(context.Background(), good.system(), nil,
		&radius.Settings{RelTol: -1}); !errors.Is(err, radius.ErrSettings) {
		t.Errorf("got %v, want %v", err, radius.ErrSettings)
	}
}

func TestSumOfSquaresSizeLimit(t *testing.T) {
	ended, cancel := context.WithCancel(context.Background())
	cancel()
	for _, c := range []struct {
		n, order, m int
		entry       complex128
		fits        bool
	}{
		{51, 1, 1, 1, true}, {52, 1, 1, 1, false}, {19, 2, 1, 1, true}, {20, 2, 1, 1, false},
		{36, 1, 1, 1i, true}, {37, 1, 1, 1i, false}, {13, 2, 1, 1i, true}, {14, 2, 1, 1i, false},
		{1000, 1, 1, 1, false}, {1, 200, 1, 1, false}, {1, 1, 4001, 1, false},
	} {
		t.Run(fmt.Sprint(c), func(t *testing.T) {
			b := mat.NewCDense(c.n, c.m, nil)
			b.Set(0, 0, c.entry)
			sys := system.HigherOrder{K: slices.Repeat([]system.Matrix{mat.NewDiagDense(c.n, nil)}, c.order+1), B: b}
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := radius.SumOfSquares(ended, sys, nil, nil)
			runtime.ReadMemStats(&after)
			switch allocated := after.TotalAlloc - before.TotalAlloc; {
			case c.fits && !errors.Is(err, context.Canceled):
				t.Errorf("got %v, want it accepted", err)
			case !c.fits && (!errors.Is(err, system.ErrTooLarge) || !strings.Contains(err.Error(), "HigherOrder") ||
				allocated > 1<<20):
				t.Errorf("got %v after allocating %d bytes", err, allocated)
			}
		})
	}
}

func FuzzSumOfSquares(f *testing.F) {
	f.Add(uint64(0), 1.0, 1.0, 1.0, 1.0, 1.0)
	f.Add(uint64(1), 1e9, 1e-3, 1.0, 1.0, 0.0)
	f.Add(uint64(6), 0.0, 1.0, 1e-9, 0.0, 1.0)
	f.Add(uint64(3), 1e299, 5e-324, 1e-200, 1e308, 5e-324)
	f.Add(uint64(5), 1.0, math.Inf(1), 1.0, -1.0, math.NaN())
	f.Fuzz(func(t *testing.T, seed uint64, first, last, inputs, alphaFirst, alphaLast float64) {
		rng := rand.New(rand.NewPCG(7, seed))
		order := 1 + int(seed>>1&1)
		c := randomSOSCase(rng, 1+int(seed&1), order, 1+rng.IntN(3), seed>>2&1 == 1)
		c.k[0], c.k[order], c.b = c.k[0].scaled(complex(first, 0)), c.k[order].scaled(complex(last, 0)),
			c.b.scaled(complex(inputs, 0))
		c.alpha[0], c.alpha[order] = alphaFirst, alphaLast
		proof, err := radius.SumOfSquares(context.Background(), c.system(), c.alpha, nil)
		if err != nil {
			if !errors.Is(err, system.ErrNotFinite) && !errors.Is(err, system.ErrValue) {
				t.Fatal(err)
			}
			return
		}
		if err := proof.Check(c.system(), c.alpha); err != nil {
			t.Fatal(err)
		}
		// Zeroing B always destroys controllability.
		if limit := c.b.frobenius(); proof.Lower > limit*(1+1e-12) {
			t.Errorf("Lower is %v, but B has the norm %v", proof.Lower, limit)
		}
	})
}
