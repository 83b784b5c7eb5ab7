package radius_test

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

var loose = &radius.Settings{RelTol: 0.05}

func TestDelayFormulasAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 1))
	for trial := range 6 {
		a := matrices{gaussian(rng, 2, 2, trial%3 == 0), gaussian(rng, 2, 2, false)}
		c := reference{Function: "DelayWeighted", A: a, H: []float64{0.7}, B: gaussian(rng, 2, 1, false)}
		want := c.solve(t, loose)
		if err := c.refute(rng, want, 50); err != nil || want.Status != radius.Certified {
			t.Errorf("trial %d: %v: %v", trial, want, err)
		}
		c.Function = "Delay"
		for _, e := range []matrix{nil, eye(5)} {
			c.E = e
			if got := c.solve(t, loose); math.Abs(got.Value/want.Value-1) > 1e-6 {
				t.Errorf("trial %d: got %v, want %v", trial, got, want)
			}
		}
	}
}

func TestExtremeDelays(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 2))
	c := reference{Function: "DelayWeighted", A: matrices{gaussian(rng, 2, 2, false), gaussian(rng, 2, 2, false)},
		B: gaussian(rng, 2, 1, false)}
	for _, h := range []float64{1e-6, 1e3} {
		c.H = []float64{h}
		r := c.solve(t, loose)
		limit := eisingCase(c.A[1], c.B).certify(t)
		if err := c.refute(rng, r, 20); err != nil || !(0 <= r.Lower && r.Value <= limit.Value*(1+1e-9)) {
			t.Errorf("delay %g: got %v, with the limit %v: %v", h, r, limit, err)
		}
	}
}

// With only B perturbed, a mode of x′ = −x(t − 1) + 2u is lost by cancelling B, and by nothing less.
func TestDelayWithIsolatedMinimisers(t *testing.T) {
	c := reference{Function: "Delay", A: matrices{{{0}}, {{-1}}}, H: []float64{1}, B: matrix{{2}}, E: matrix{{0, 0, 1}}}
	r := c.solve(t, loose)
	if math.Abs(r.Value-2) > 1e-12 || cmplx.Abs(r.Lambda*cmplx.Exp(r.Lambda)+1) > 1e-9 || r.Status != radius.Certified {
		t.Errorf("got %v", r)
	}
}

func TestDelayThatPlaysNoPart(t *testing.T) {
	a, b := matrix{{0, 1}, {-2, -1}}, matrix{{0}, {1}}
	reference{Function: "DelayWeighted", A: matrices{a, zeros(2, 2)}, H: []float64{1}, B: b, Alpha: []float64{1, 0}}.
		wantRadius(t, "a zero matrix that stays zero", eisingCase(a, b).certify(t).Value)
	reference{Function: "Delay", A: matrices{a, {{0, 0}, {1, 1}}}, H: []float64{1}, B: b, D: b,
		E: eye(5)[:4]}.wantRadius(t, "feedback", math.Inf(1))
}

func TestDelayedFeedbackLeavesTheRadius(t *testing.T) {
	c := reference{Function: "Delay", A: matrices{{{0, 1}, {-2, -1}}, {{0, 0}, {-0.5, 0}}}, H: []float64{1}, B: matrix{{0}, {1}}}
	c.D, c.E = matrix{{1}, {0}}, eye(5)[1:2]
	c.wantRadius(t, "the link between the states", 1)
	c.D, c.E = c.B, eye(5)[2:3]
	c.wantRadius(t, "the gain of the feedback", math.Inf(1))
}

// At λ = 1 the only link to the first state is e^(−1000), which is not zero.
func TestAWeakDelayedLinkIsNotALostMode(t *testing.T) {
	c := reference{Function: "Delay", A: matrices{{{1, 0}, {0, 0}}, {{0, 1}, {0, 0}}},
		H: []float64{1000}, B: matrix{{0}, {1}}, D: matrix{{0}, {1}}, E: eye(5)[4:]}
	if r := c.solve(t, loose); r.Value < 1-1e-9 || r.Lower > 1 {
		t.Errorf("got %v, want 1", r)
	}
}

// delayedChain returns small integer states in a row, each driven by the next through one link that is prompt or delayed.
// The input drives the last. Each state also depends on itself and those before it, which cannot cost control.
// So the radius for a change of a link is its size, and for a change of any of those other entries it is +Inf.
// An integer change of basis and units that are powers of two then hide the zeros, but keep the data exact.
func delayedChain(rng *rand.Rand) (c reference, want float64) {
	n, delays := 2+rng.IntN(3), [][]float64{{1}, {0.3}, {1, 2}, {0.7, 1.1}, {0.5, 0.5}}[rng.IntN(5)]
	small := func() complex128 { return complex(float64(rng.IntN(5)-2)*float64(rng.IntN(2)), 0) }
	c = reference{Function: "Delay", H: delays, B: eye(n).columns(n-1, 1)}
	for range len(delays) + 1 {
		c.A = append(c.A, build(n, n, func(i, j int) complex128 {
			if j > i {
				return 0
			}
			return small()
		}))
	}
	term, row := rng.IntN(len(c.A)), rng.IntN(n)
	col, want := rng.IntN(row+1), math.Inf(1)
	for i := range n - 1 {
		k, size := rng.IntN(len(c.A)), float64(1+rng.IntN(3))
		if c.A[k][i][i+1] = complex(size, 0); i == row && rng.IntN(4) > 0 {
			term, col, want = k, i+1, size
		}
	}
	basis, inverse := eye(n), eye(n)
	for range rng.IntN(4) {
		i, j, shear, undo := rng.IntN(n), rng.IntN(n), eye(n), eye(n)
		if s := small(); i != j {
			shear[i][j], undo[i][j] = s, -s
		} else {
			unit := math.Ldexp(1, rng.IntN(21)-10)
			shear[i][i], undo[i][i] = complex(unit, 0), complex(1/unit, 0)
		}
		basis, inverse = shear.times(basis), inverse.times(undo)
	}
	for k, a := range c.A {
		c.A[k] = basis.times(a).times(inverse)
	}
	c.B, c.D, c.E = basis.times(c.B), basis.columns(row, 1), zeros(1, len(c.A)*n+1)
	copy(c.E[0][term*n:], inverse[col])
	return c, want
}

// TestDelayedChains tries a few systems, or as many as the flag -stress asks.
func TestDelayedChains(t *testing.T) {
	count, certified := max(*stressCount, 100), 0
	for seed := *stressFirst; seed < *stressFirst+uint64(count); seed++ {
		c, want := delayedChain(rand.New(rand.NewPCG(seed, 11)))
		r := c.solve(t, &radius.Settings{MaxEvaluations: 3000})
		if err := c.verifyColumns(r); err != nil || r.Lower > want*(1+1e-9) || r.Value < want*(1-1e-6) {
			t.Errorf("seed %d: got %v, want %g: %v", seed, r, want, err)
		}
		if r.Status == radius.Certified {
			certified++
		} else if *stressOpen {
			t.Logf("seed %d: got %v, want %g", seed, r, want)
		}
	}
	if t.Logf("%d of %d are Certified", certified, count); certified < count*95/100 {
		t.Error("want 95% at least")
	}
}

func windTunnel() reference {
	return reference{
		Function: "DelayWeighted", H: []float64{0.33}, B: matrix{{0}, {0}, {36}},
		A: matrices{{{-0.509, 0, 0}, {0, 0, 1}, {0, -36, -9.6}}, {{0, -0.006, 0}, {0, 0, 0}, {0, 0, 0}}},
	}
}

// showers returns the temperatures and valves of showers on one boiler. Each feels the valves through the pipes.
func showers(count int, pipes ...float64) reference {
	n := 2 * count
	c := reference{Function: "DelayWeighted", H: pipes, B: eye(n).columns(count, count), Alpha: make([]float64, len(pipes)+1)}
	c.A, c.Alpha[0] = matrices{beside(zeros(n, count), eye(n).columns(0, count))}, 1
	for pipe := range pipes {
		c.A = append(c.A, build(n, n, func(i, j int) complex128 {
			switch {
			case i < count || j < count || j%len(pipes) != pipe:
				return 0
			case i == j:
				return -1
			}
			return complex(1/float64(count), 0)
		}))
	}
	return c
}

// delayedLags returns equal lags in a row, each driven by the one before through a delay.
func delayedLags(n int) reference {
	links := beside(eye(n).columns(1, n-1), zeros(n, 1))
	return reference{
		Function: "DelayWeighted", A: matrices{eye(n).scaled(-1), links}, H: []float64{0.4}, B: eye(n).columns(0, 1),
	}
}

// onlyB returns c with everything but B fixed.
func (c reference) onlyB() reference {
	width := len(c.A) * c.states()
	c.Function, c.Alpha, c.E = "Delay", nil, eye(width + c.B.cols())[width:]
	return c
}

func TestDelayedPlants(t *testing.T) {
	for name, c := range map[string]reference{
		"four showers": showers(4, 3), "three pipes": showers(3, 1, 2, 3.3), "showers, B only": showers(3, 3).onlyB(),
	} {
		r := c.solve(t, nil)
		if err := c.refute(rand.New(rand.NewPCG(10, 3)), r, 20); err != nil || r.Status != radius.Certified || r.Lower < 0.4 {
			t.Errorf("%s: got %v: %v", name, r, err)
		}
	}
	// The only mode, −1, has multiplicity eight and the left vector e₁.
	delayedLags(8).onlyB().wantRadius(t, "eight lags", 1)
}

func TestLimitsAlongChains(t *testing.T) {
	oscillator := reference{Function: "DelayWeighted", A: matrices{{{0, 1}, {-2, -0.1}}, {{0, 0}, {1, 0}}},
		H: []float64{3}, B: matrix{{0}, {1}}, Alpha: []float64{1, 0}}
	tunnel := windTunnel()
	tunnel.Alpha = []float64{1, 0}
	for name, test := range map[string]struct {
		reference
		limit float64
	}{
		"a chain with λ²": {oscillator, 0},
		"B only":          {oscillator.onlyB(), 0},
		"no chain at all": {tunnel, 0},
		// y = (1, 2/(λ + 1)) on the chain of the first state, so |yᴴB|/‖y‖ falls to 1/2 from above.
		"a positive limit": {reference{A: matrices{{{0, 2}, {0, -1}}, {{-1, 0}, {0, 0}}},
			H: []float64{1}, B: matrix{{0.5, 0}, {0, 1}}}.onlyB(), 0.5},
	} {
		if r := test.solve(t, nil); math.Abs(r.Value-test.limit) > 1e-12 || !cmplx.IsInf(r.Lambda) ||
			r.Status != radius.Certified {
			t.Errorf("%s: got %v, want %g at infinity", name, r, test.limit)
		}
	}
}

// Only B may change, and the fixed columns have three roots in all. Far to the left the delayed link makes them look
// singular, which must neither pass for a lost mode nor keep the bracket open.
func TestADelayedLinkBetweenFixedBlocks(t *testing.T) {
	// At the mode −0.509, y = (1, y₂, y₃) cancels the last two columns.
	const lambda = -0.509
	y3 := -0.006 * math.Exp(-0.33*lambda) / (36 + lambda*(9.6+lambda))
	windTunnel().onlyB().wantRadius(t, "wind tunnel", 36*math.Abs(y3)/math.Sqrt(1+y3*y3*(1+(9.6+lambda)*(9.6+lambda))))
}

// With equal delays, the weights add in squares.
func TestEqualDelays(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 4))
	a, b := matrices{gaussian(rng, 2, 2, false), gaussian(rng, 2, 2, false), gaussian(rng, 2, 2, false)},
		gaussian(rng, 2, 1, false)
	one := reference{
		Function: "DelayWeighted", A: matrices{a[0], a[1].plus(1, a[2])}, H: []float64{0.7}, B: b, Alpha: []float64{1, 5},
	}
	two := reference{Function: "DelayWeighted", A: a, H: []float64{0.7, 0.7}, B: b, Alpha: []float64{1, 3, 4}}
	two.wantRadius(t, "two equal delays", one.certify(t).Value)
}

func TestDelayInRegions(t *testing.T) {
	// The roots of λ + e^(−λ) are −0.318 ± 1.337i, −2.062 ± 7.589i and so on, and only they can be lost.
	c := reference{A: matrices{{{0}}, {{-1}}}, H: []float64{1}, B: matrix{{2}}}.onlyB()
	for _, test := range []struct {
		region system.Region
		mode   complex128
	}{
		{system.RightOf(-0.3), 0}, {system.Inside(1.3), 0}, {system.Underdamped(0.2).And(system.Inside(10)), 0},
		{system.RightOf(-0.4), -0.318 + 1.337i}, {system.Outside(2).And(system.Inside(8)), -2.062 + 7.589i},
	} {
		r, want := c.solve(t, &radius.Settings{Region: test.region}), math.Inf(1)
		if test.mode != 0 {
			want = 2
		}
		if r.Status != radius.Certified || r.Value > want+1e-12 || r.Value < want-1e-12 || cmplx.Abs(r.Lambda-test.mode) > 1e-3 {
			t.Errorf("%v: got %v, want %g at %v", test.region, r, want, test.mode)
		}
	}
	// Right of a mode, f grows with the distance from it, so the minimiser is on the edge.
	tunnel := windTunnel()
	r := tunnel.solve(t, &radius.Settings{Region: system.RightOf(0.25)})
	if want, _ := tunnel.distance(0.25); r.Lambda != 0.25 || math.Abs(r.Value/want-1) > 1e-12 || r.Status != radius.Certified {
		t.Errorf("got %v, want %g at 0.25", r, want)
	}
}

func TestDelayInOtherNormsAndMethods(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	c := reference{Function: "DelayWeighted", A: matrices{gaussian(rng, 2, 2, false), gaussian(rng, 2, 2, false)},
		H: []float64{0.7}, B: gaussian(rng, 2, 1, false)}
	region := system.RightOf(-1)
	want := c.solve(t, &radius.Settings{Region: region})
	for method, status := range map[optimize.Method]radius.Status{
		optimize.BranchAndBound{}: radius.Certified, optimize.Multistart{}: radius.Bounded,
	} {
		if r := c.solve(t, &radius.Settings{Region: region, Method: method}); r.Status != status ||
			math.Abs(r.Value/want.Value-1) > 1e-9 {
			t.Errorf("%T: got %v, want %v and %v", method, r, want.Value, status)
		}
	}
	for p, status := range map[number]radius.Status{1: radius.Certified, 3: radius.Bounded} {
		c.Norm = p
		// Δ is 2×5, so its norms differ by a factor of √5 at most.
		if r := c.solve(t, &radius.Settings{Region: region}); r.Status != status ||
			r.Lower > want.Value*math.Sqrt(5) || r.Lower < want.Value/math.Sqrt(10) {
			t.Errorf("p = %v: got %v, beside %v", p, r, want)
		}
	}
}

func TestDelayEndsWithItsContext(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 5))
	for _, n := range []int{40, 300} {
		c := reference{Function: "DelayWeighted", A: matrices{gaussian(rng, n, n, false), gaussian(rng, n, n, false)},
			H: []float64{1}, B: gaussian(rng, n, 2, false)}
		ctx, cancel := context.WithTimeout(context.Background(), 100*time.Millisecond)
		r, err := c.call(ctx, nil)
		if cancel(); !errors.Is(err, context.DeadlineExceeded) || r.Status != radius.Stopped || r.Lower > r.Value {
			t.Errorf("%d states: got %v, %v", n, r, err)
		}
	}
}

func BenchmarkDelay(b *testing.B) {
	rng := rand.New(rand.NewPCG(10, 6))
	dense := reference{Function: "DelayWeighted", A: matrices{gaussian(rng, 6, 6, false), gaussian(rng, 6, 6, false)},
		H: []float64{0.5}, B: gaussian(rng, 6, 2, false)}
	fixed := dense
	fixed.Alpha = []float64{1, 0}
	link, _ := delayedChain(rand.New(rand.NewPCG(26, 11)))
	for _, test := range []struct {
		name string
		reference
	}{
		{"wind-tunnel-B", windTunnel().onlyB()}, {"wind-tunnel-limit", windTunnel()}, {"three-showers", showers(3, 3)},
		{"three-pipes", showers(3, 1, 2, 3.3)}, {"link", link}, {"lags-6", delayedLags(6)},
		{"dense-6", dense}, {"dense-6-fixed", fixed},
	} {
		b.Run(test.name, func(b *testing.B) {
			for b.Loop() {
				r, err := test.call(context.Background(), nil)
				if err != nil || r.Status != radius.Certified {
					b.Fatal(r, err)
				}
				b.ReportMetric(float64(r.Evaluations), "evals/op")
			}
		})
	}
}

// An input that is repeated k times acts like one that is √k times as strong, and costs no more.
func TestDelayWithManyInputs(t *testing.T) {
	const copies = 2500
	rng := rand.New(rand.NewPCG(10, 7))
	b := gaussian(rng, 2, 2, true)
	few := reference{Function: "DelayWeighted", A: matrices{gaussian(rng, 2, 2, false), gaussian(rng, 2, 2, false)},
		H: []float64{0.7}, B: b}
	many, s := few, &radius.Settings{Region: system.RightOf(0)}
	many.B = build(2, 2*copies, func(i, j int) complex128 { return b[i][j%2] / 50 })
	for range 2 {
		want := few.solve(t, s)
		got, err := many.call(context.Background(), s)
		if err != nil || math.Abs(got.Value/want.Value-1) > 1e-9 || got.Status != radius.Certified {
			t.Fatalf("got %v, %v, want %v", got, err, want)
		}
		if miss := (matrix{got.Left}).conjugate().times(many.perturb(from(got.Delta))[2]).frobenius(); miss > 1e-13 {
			t.Errorf("the input still moves the mode, by %g", miss)
		}
		// Copies that change together are no more than one.
		few.Function, few.B, few.E = "Delay", b.columns(0, 1), eye(5)
		many.Function, many.B = "Delay", build(2, 2*copies, func(i, _ int) complex128 { return b[i][0] })
		many.E = build(5, 4+2*copies, func(i, j int) complex128 { return eye(5)[i][min(j, 4)] })
	}
}

// With all entries 1 the right inverse in the 1-norm once had no freedom left, and its bound panicked.
func TestDelayOfOnesInTheOneNorm(t *testing.T) {
	ones := matrix{{1, 1}, {1, 1}}
	c := reference{Function: "Delay", A: matrices{ones, ones}, H: []float64{1}, B: matrix{{1}, {0}},
		D: matrix{{1}, {1}}, E: eye(5), Norm: 1, Value: 0.2703321089679446}
	c.checkBracket(t, c.solve(t, nil).Bracket)
}

// manyDelays returns two states with k small delayed terms.
func manyDelays(k int) reference {
	rng := rand.New(rand.NewPCG(10, 8))
	c := reference{Function: "DelayWeighted", A: matrices{{{0, 1}, {-2, -1}}}, B: matrix{{0}, {1}}}
	for i := range k {
		c.A, c.H = append(c.A, gaussian(rng, 2, 2, false).scaled(0.01)), append(c.H, 0.01*float64(i+1))
	}
	return c
}

func TestTheLimitOnDelays(t *testing.T) {
	for _, k := range []int{201, 30_000} {
		if _, err := manyDelays(k).call(t.Context(), nil); !errors.Is(err, system.ErrTooLarge) {
			t.Errorf("%d delays: got %v", k, err)
		}
	}
	c := manyDelays(200)
	inRegion := c
	inRegion.Region.RightOf = new(float64)
	if r := c.solve(t, &radius.Settings{Region: system.RightOf(0), RelTol: 0.1}); r.Status != radius.Certified ||
		inRegion.refute(rand.New(rand.NewPCG(10, 9)), r, 5) != nil {
		t.Errorf("got %v", r)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if r, err := c.call(ctx, nil); !errors.Is(err, context.DeadlineExceeded) || r.Status != radius.Stopped {
		t.Errorf("in the whole plane: got %v, %v", r, err)
	}
}

// One cell holds thousands of branches, where the delayed term is a bounded change of a stable plant.
func TestAStiffPlantWithADelay(t *testing.T) {
	const n = 12
	a := build(n, n, func(i, j int) complex128 {
		if i == j {
			return complex(-math.Pow(3, float64(i)), 0)
		}
		return complex(float64(max(0, 2-(i-j)*(i-j))), 0)
	})
	c := reference{
		Function: "DelayWeighted", A: matrices{a.scaled(0.9), a.scaled(0.1)}, H: []float64{0.1}, B: eye(n).columns(0, 1),
	}
	r := c.solve(t, &radius.Settings{Region: system.RightOf(0)})
	c.Region.RightOf = new(float64)
	if err := c.refute(rand.New(rand.NewPCG(10, 10)), r, 50); err != nil || r.Status != radius.Certified ||
		r.Evaluations > 2000 {
		t.Errorf("got %v: %v", r, err)
	}
}

// The cover begins with the far branches, and must not be what finds a minimum on the real axis.
func TestDelayFindsALowModeEarly(t *testing.T) {
	for _, c := range references(t, "Delay") {
		if c.Name == "two-delays-20" {
			c.checkBracket(t, c.solve(t, &radius.Settings{MaxEvaluations: 5000}).Bracket)
		}
	}
}
