package radius_test

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

func TestPolynomialFormulasAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 1))
	for trial := range 20 {
		n, m := 1+rng.IntN(5), 1+rng.IntN(2)
		next := func() matrix { return gaussian(rng, n, n, trial%3 == 0) }
		a, b := next(), gaussian(rng, n, m, trial%3 == 0)
		reference{Function: "HigherOrder", K: matrices{a.scaled(-1), eye(n)}, B: b, Alpha: []float64{1, 0}}.
			wantRadius(t, "first order with K₁ fixed", eisingCase(a, b).certify(t).Value)

		k := matrices{a, next(), next()}
		want := reference{Function: "HigherOrder", K: k, B: b}.certify(t).Value
		reference{Function: "Behavioral", P: k, Q: matrices{b}}.wantRadius(t, "constant Q", want)
		reference{Function: "HigherOrder", K: matrices{k[2], k[1], k[0]}, B: b}.wantRadius(t, "reversed", want)
		for _, s := range []complex128{1e-150, 1e150} {
			reference{Function: "HigherOrder", K: matrices{k[0].scaled(s), k[1].scaled(s), k[2].scaled(s)},
				B: b.scaled(s)}.wantRadius(t, "scale", want*real(s))
		}
	}
}

func TestModeAtZeroOrInfinityWithAFixedCoefficient(t *testing.T) {
	singular, other, b := matrix{{1, 0}, {0, 0}}, matrix{{5, 1}, {2, 7}}, matrix{{1}, {0.01}}
	for want, c := range map[complex128]reference{
		0:           {Function: "HigherOrder", K: matrices{singular, other}, B: b, Alpha: []float64{0, 1}},
		cmplx.Inf(): {Function: "HigherOrder", K: matrices{other, singular}, B: b, Alpha: []float64{1, 0}},
	} {
		if r := c.certify(t); r.Lambda != want || math.Abs(r.Value-0.01) > 1e-15 {
			t.Errorf("got %v, want 0.01 at %v", r, want)
		}
	}
}

// Two masses of a gram on springs of 1e9 N/m.
func TestPhysicalUnits(t *testing.T) {
	k := matrices{{{2e9, -1e9}, {-1e9, 1e9}}, {{20, -10}, {-10, 10}}, eye(2).scaled(1e-3)}
	for _, alpha := range [][]float64{nil, {k[0].sigmaMax(), k[1].sigmaMax(), 1e-3}, {1e9, 0, 0}} {
		r := reference{Function: "HigherOrder", K: k, B: matrix{{1}, {0}}, Alpha: alpha}.certify(t)
		if !(r.Lower > 0.9*r.Value) {
			t.Errorf("weights %v: %v is certified only by its absolute tolerance", alpha, r)
		}
	}
}

// f is 1 everywhere, which only the symmetry can prove cheaply.
func TestDescriptorOfIndexTwo(t *testing.T) {
	c := reference{Function: "HigherOrder", K: matrices{eye(2).scaled(-1), {{0, 1}, {0, 0}}},
		B: matrix{{0}, {1}}, Alpha: []float64{1, 0}}
	c.wantRadius(t, "index two", 1)
}

func TestTinyWeightActsAsZero(t *testing.T) {
	c := reference{Function: "HigherOrder", K: matrices{{{2, -1}, {-1, 1}}, eye(2).scaled(0.1), {{1, 0}, {0, 0}}},
		B: matrix{{0}, {1}}, Alpha: []float64{1, 1, 0}}
	want := c.certify(t)
	c.Alpha[2] = 1e-20
	if r := c.certify(t); r.Lower < 0.99*want.Value || !encloses(r, want) {
		t.Errorf("got %v, want %v", r, want)
	}
}

func (c reference) higherOrderSystem() system.HigherOrder {
	return system.HigherOrder{K: gonumAll(c.K), B: c.B.gonum()}
}

// integerMix returns a matrix with determinant 1 and small integer entries.
func integerMix(rng *rand.Rand, n int) matrix {
	mix := eye(n)
	for range n {
		shear := eye(n)
		shear[rng.IntN(n-1)+1][0], shear[0][0] = complex(float64(rng.IntN(3)-1), 0), 1
		rng.Shuffle(n, func(i, j int) { shear[i], shear[j] = shear[j], shear[i] })
		mix = mix.times(shear)
	}
	return mix
}

// With E = diag(1, 0), the left vector tends to e₂ as λ grows, and a part e₁/λ of it cancels the first entry of that row of A.
// That leaves the 2, and far to the right f is 2 + 1/λ.
func TestLimitAtInfinity(t *testing.T) {
	for _, turn := range []matrix{eye(2), {{1, 1}, {-1, 1}}} {
		k, gain := matrices{matrix{{1, 1}, {-1, 2}}.times(turn), matrix{{1, 0}, {0, 0}}.times(turn)}, turn.sigmaMax()
		c := reference{Function: "HigherOrder", K: k, B: matrix{{1}, {0}}, Alpha: []float64{gain, 0}}
		if r := c.certify(t); r.Value != 0 || !cmplx.IsInf(r.Lambda) {
			t.Errorf("with infinity: %v, want 0 there", r)
		}
		r := c.solve(t, &radius.Settings{Region: system.RightOf(50).And(system.Underdamped(-0.5))})
		want := beside(matrix{{0, 0}, {0, complex(-2/gain, 0)}}.times(turn), zeros(2, 3))
		if r.Status != radius.Certified || !cmplx.IsInf(r.Lambda) || from(r.Delta).plus(-1, want).frobenius() > 1e-13 {
			t.Errorf("%v with Delta %v, want the limit %v", r, from(r.Delta), want)
		}
	}
}

// A singular E, hidden by integer changes of the rows and the states, is checked against dense values at finite modes.
func TestFiniteModesOfSingularSystems(t *testing.T) {
	rng := rand.New(rand.NewPCG(14, 1))
	for trial := range 24 {
		n := 2 + rng.IntN(3)
		lead := build(n, n, func(i, j int) complex128 { return map[bool]complex128{true: 1}[i == j && i < 1+trial%(n-1)] })
		if trial%2 == 0 {
			lead = integerMix(rng, n).times(lead).times(integerMix(rng, n))
		}
		c := reference{Function: "HigherOrder", K: matrices{gaussian(rng, n, n, false), lead},
			B: gaussian(rng, n, 1, false), Alpha: []float64{1, 0}}
		switch trial % 3 {
		case 1:
			c.K, c.Alpha = matrices{c.K[0], gaussian(rng, n, n, false), lead}, []float64{1, 0.5, 0}
		case 2:
			c.K, c.Alpha = matrices{c.K[0], lead.scaled(0.25), lead}, []float64{1, 0, 0}
		}
		left := float64(trial%4*10 - 5)
		c.Region.RightOf = &left
		r := c.solve(t, c.settings())
		mode := r.Lambda
		if cmplx.IsInf(mode) {
			mode = 1e4
		}
		if f, _ := c.distance(mode); r.Status != radius.Certified || math.Abs(f-r.Value) > 1e-2*f || real(mode) < left {
			t.Errorf("trial %d: %v, but f(%v) = %v", trial, r, mode, f)
		}
		if err := c.refute(rng, r, 30); err != nil {
			t.Errorf("trial %d: %v", trial, err)
		}
	}
}

// Rounding leaves such an E a mode near 1/ε, which is finite and costs nothing to lose.
func TestSingularOnlyToRounding(t *testing.T) {
	q := orthogonal(rand.New(rand.NewPCG(14, 2)), 3)
	c := reference{Function: "HigherOrder",
		K: matrices{{{1, -1, 0}, {-1, 2, 1}, {0, 1, 3}}, {{1, 0, 0}, {0, 2, 0}, {0, 0, 0}}},
		B: matrix{{1}, {0}, {0}}, Alpha: []float64{1, 0}}
	finite, bounded := &radius.Settings{Region: system.Finite()}, &radius.Settings{Region: system.Inside(1e3)}
	want := c.solve(t, finite)
	c.K, c.B = matrices{q.times(c.K[0]).times(q), q.times(c.K[1]).times(q)}, q.times(c.B)
	if r := c.solve(t, finite); r.Lower != 0 || r.Status != radius.Bounded || math.Abs(r.Value-want.Value) > 1e-12 {
		t.Errorf("%v, want the Value of %v and no bound", r, want)
	}
	if r := c.solve(t, bounded); r.Status != radius.Certified || math.Abs(r.Value-want.Value) > 1e-12 {
		t.Errorf("in a disc: %v, want %v", r, want)
	}
}

// The damping takes the kernel of the mass into its range, and f is at least 1/2 at every finite mode but 0 at infinity.
func TestTwoFixedCoefficientsThatCancel(t *testing.T) {
	c := reference{Function: "HigherOrder", K: matrices{{{1, 0}, {0, 2}}, {{0, 1}, {0, 0}}, {{1, 0}, {0, 0}}},
		B: matrix{{1}, {0}}, Alpha: []float64{1, 0, 0}}
	r := c.solve(t, &radius.Settings{Region: system.Finite(), MaxEvaluations: 2000})
	if f, _ := c.distance(r.Lambda); cmplx.IsInf(r.Lambda) || !(r.Value > 0.5 && math.Abs(r.Value-f) < 1e-9) {
		t.Errorf("%v, where f = %v", r, f)
	}
}

func TestHigherOrderFixedB(t *testing.T) {
	rng := rand.New(rand.NewPCG(17, 1))
	for trial := range 16 {
		n := 2 + rng.IntN(4)
		next := func() matrix { return gaussian(rng, n, n, trial%4 == 0) }
		c := reference{Function: "HigherOrder", K: matrices{next(), next(), next()},
			B: gaussian(rng, n, 1+rng.IntN(n-1), false), Alpha: []float64{1, 2, float64(trial % 2)}}
		if trial%3 == 0 {
			c.B = beside(c.B, c.B)
		}
		r, err := radius.HigherOrderFixedB(t.Context(), c.higherOrderSystem(), c.Alpha, nil)
		if err == nil {
			err = c.verify(r)
		}
		if err != nil || r.Status != radius.Certified || from(r.Delta).columns(3*n, c.B.cols()).frobenius() != 0 {
			t.Fatalf("trial %d: %v, %v", trial, r, err)
		}
		// A large B is as good as fixed.
		c.B = c.B.scaled(1e5)
		if want := c.certify(t); math.Abs(r.Value-want.Value) > 1e-6*r.Value {
			t.Errorf("trial %d: %v, want %v", trial, r, want)
		}
	}
	driven := system.HigherOrder{K: gonumAll(matrices{gaussian(rng, 2, 2, false), eye(2)}), B: matrix{{1, 2}, {3, 4}}.gonum()}
	if r, err := radius.HigherOrderFixedB(t.Context(), driven, nil, nil); err != nil ||
		!math.IsInf(r.Lower, 1) || r.Delta != nil {
		t.Errorf("every state driven: %v, %v, want +Inf", r, err)
	}
	// With y = e₂ the whole second row of A must go, where a change of the limit y would spare its first entry.
	algebraic := system.HigherOrder{K: gonumAll(matrices{{{1, 1}, {3, 4}}, {{1, 0}, {0, 0}}}), B: matrix{{1}, {0}}.gonum()}
	r, err := radius.HigherOrderFixedB(t.Context(), algebraic, []float64{1, 0}, &radius.Settings{Region: system.Finite()})
	if err != nil || r.Status != radius.Certified || math.Abs(r.Value-5) > 1e-13 {
		t.Errorf("an algebraic state: %v, %v, want 5", r, err)
	}
}

// flatCases have an f that is constant, or nearly so, over a wide area.
func flatCases() []reference {
	rng := rand.New(rand.NewPCG(15, 1))
	q, finite := orthogonal(rng, 6), 1.0
	mixed := func(a, b complex128) matrix {
		return matrix{{0.6, 0.8}, {-0.8, 0.6}}.times(matrix{{a, 0}, {0, b}})
	}
	root2 := number(math.Sqrt2)
	return []reference{
		{Function: "Behavioral", Name: "all-pass", P: matrices{{{1}}, {{1}}}, Q: matrices{{{1}}, {{-1}}}, Value: root2},
		{Function: "Behavioral", Name: "nearly all-pass", P: matrices{{{1.001}}, {{1}}},
			Q: matrices{{{1.001}}, {{-1}}}, Value: root2},
		{Function: "Behavioral", Name: "six channels", P: matrices{q, eye(6)}, Q: matrices{q, eye(6).scaled(-1)}, Value: root2},
		{Function: "Behavioral", Name: "beside a lag", P: matrices{mixed(1, 4), mixed(1, 2)},
			Q: matrices{mixed(1, 3), mixed(-1, -1)}, Value: root2},
		{Function: "Behavioral", Name: "two weak rows", P: matrices{{{1, 0, 0}, {0, 1e-7, 0}, {0, 0, 1e-7}}},
			Q: matrices{{{1}, {2}, {1}}, {{0}, {1}, {3}}}, Value: 1e-7},
		{Function: "HigherOrder", Name: "index two", K: matrices{{{-1, 2}, {0, -1}}, {{0, 1}, {0, 0}}},
			B: matrix{{0}, {1}}, Alpha: []float64{1, 0}, Value: 1},
		{
			Function: "HigherOrder", Name: "algebraic state", Region: regionLimits{Finite: &finite},
			Alpha: []float64{1, 0}, Value: 0.25,
			K: matrices{{{0, -1, 0}, {0, 0, 0}, {0, 0, 0.25}}, {{1, 0, 0}, {0, 1, 0}, {0, 0, 0}}}, B: matrix{{0}, {1}, {0}},
		},
	}
}

func TestFlatLandscapesCloseAtOnce(t *testing.T) {
	for _, c := range flatCases() {
		r := c.solve(t, c.settings())
		if want := float64(c.Value); r.Status != radius.Certified || math.Abs(r.Value-want) > 1e-14 || r.Evaluations > 1000 {
			t.Errorf("%s: %v after %d evaluations, want %v", c.Name, r, r.Evaluations, want)
		}
	}
}

func BenchmarkFlat(b *testing.B) {
	for _, c := range flatCases() {
		benchmarkCertified(b, c.Name, func() (radius.Result, error) { return c.call(b.Context(), c.settings()) })
	}
}

// BenchmarkHigherOrderPlate is a descriptor model of heat flow with 256 states.
func BenchmarkHigherOrderPlate(b *testing.B) {
	sys, err := plants.SparsePlate(16, false).HigherOrder()
	if err != nil {
		b.Fatal(err)
	}
	for _, region := range []system.Region{{}, system.RightOf(0)} {
		benchmarkCertified(b, region.String(), func() (radius.Result, error) {
			return radius.HigherOrder(b.Context(), sys, []float64{1, 0}, &radius.Settings{Region: region})
		})
	}
}

// An input that is repeated k times acts like one that is √k times as strong. A cost of m² would not fit in memory.
func TestHigherOrderWithManyInputs(t *testing.T) {
	const copies = 22500
	rng := rand.New(rand.NewPCG(3, 8))
	b := gaussian(rng, 2, 2, false)
	few := reference{Function: "HigherOrder", K: matrices{gaussian(rng, 2, 2, false), gaussian(rng, 2, 2, false)},
		B: b, Alpha: []float64{1, 1}}
	many := few
	many.B = build(2, 2*copies, func(i, j int) complex128 { return b[i][j%2] / 150 })
	want := few.solve(t, nil)
	got, err := many.call(context.Background(), nil)
	if err != nil || !(math.Abs(got.Value/want.Value-1) <= 1e-9) || got.Status != radius.Certified {
		t.Errorf("got %v, %v, want %v", got, err, want)
	}
}

// With no dynamics at all f is constant. The weight vanishes at infinity, and nothing there may spoil the bound.
func TestAZeroLeadingCoefficient(t *testing.T) {
	for _, region := range []system.Region{system.Finite(), system.Outside(0.5).And(system.Inside(8))} {
		for b, want := range map[complex128]float64{0: 3, 4: 5} {
			c := reference{Function: "HigherOrder", K: matrices{{{3}}, {{0}}}, B: matrix{{0, b}}, Alpha: []float64{1, 0}}
			r, err := c.call(t.Context(), &radius.Settings{Region: region, MaxEvaluations: 2000})
			if err != nil || r.Status != radius.Certified || math.Abs(r.Value-want) > 1e-14 {
				t.Errorf("in %v: got %v, %v, want %v", region, r, err, want)
			}
		}
	}
}
