package radius_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// certified runs RealStructured, and checks that it closes the bracket and that Parameters give Delta.
func (c patternCase) certified(t testing.TB, s *radius.Settings) radius.RealResult {
	t.Helper()
	r := c.run(t, "RealStructured", s)
	if r.Status != radius.Certified {
		t.Fatalf("got %v, want it Certified", r)
	}
	if r.Delta == nil || c.Basis == nil {
		return r
	}
	rest, size := from(r.Delta).plus(-1, c.combination(r.Parameters)), r.Value
	if c.offset != nil {
		rest, size = rest.plus(-1, c.offset), size+c.offset.frobenius()
	}
	if !(rest.frobenius() <= 1e-13*size) {
		t.Errorf("the parameters %v miss Delta by %g", r.Parameters, rest.frobenius())
	}
	return r
}

func TestPhysicalParametersAreCertified(t *testing.T) {
	for seed := range 24 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(uint64(seed), 6))
			parameters, inputs := 1+seed%3, 1+seed/19
			c := randomNetwork(rng, 5, inputs, parameters, seed%2 == 0)
			if kind := seed % 4; kind < len(mechanismForms) {
				c = randomMechanism(rng, 2+rng.IntN(2), inputs, parameters).in(mechanismForms[kind])
			}
			r := c.certified(t, nil)
			if inputs == 1 && r.Lower > 0 {
				if err := c.sweep(rng, r.Lower, 4); err != nil {
					t.Errorf("%v: %v", r, err)
				}
			}
		})
	}
}

// With two inputs the planted value is critical only up to rounding, and exact arithmetic alone would say +Inf.
func TestPlantedParametersAreFound(t *testing.T) {
	for seed := range 12 {
		rng := rand.New(rand.NewPCG(uint64(seed), 7))
		c, planted := plantedParameters(rng, 3, 1, 1+seed%2, 1+seed%3)
		if r := c.certified(t, nil); !(r.Value <= planted*(1+1e-9)) {
			t.Errorf("seed %d: %v, want at most %g", seed, r, planted)
		}
	}
}

// chain returns masses of 2 kg in a row, with springs of 10⁴, 2·10⁴, … N/m, and a force on the first. Its elements
// are a mass and then the spring to its left, for each mass.
func chain(masses int, uncertain ...int) mechanism {
	m := mechanism{masses: masses, forces: []int{0}, uncertain: uncertain}
	for i := range masses {
		m.elements = append(m.elements, element{2, i, -1, 2}, element{0, i, i - 1, 1e4 * float64(i+1)})
	}
	return m
}

func TestParametersWithKnownCriticalValues(t *testing.T) {
	// A force on the middle mass cannot tell the outer two apart once their frequencies agree.
	absorbers := func(uncertain ...int) mechanism {
		return mechanism{3, []element{{2, 0, -1, 3}, {2, 1, -1, 50}, {2, 2, -1, 5}, {0, 1, 0, 600}, {0, 2, 1, 1200}},
			[]int{1}, uncertain}
	}
	for name, test := range map[string]struct {
		mechanism
		want []float64
	}{
		"a spring breaks":          {chain(6, 5), []float64{-3e4}},
		"the weakest of three":     {chain(6, 11, 3, 7), []float64{0, -2e4, 0}},
		"a mass vanishes":          {chain(3, 4), []float64{-2}},
		"the spring to the ground": {chain(3, 1), nil},
		"the driven mass":          {chain(3, 0, 1), nil},
		"detuned by a spring":      {absorbers(3), []float64{120}},
		"detuned by a mass":        {absorbers(2), []float64{1}},
		"detuned by both masses":   {absorbers(0, 2), []float64{-0.4, 0.2}},
	} {
		for _, form := range mechanismForms[:2] {
			r := test.in(form).certified(t, nil)
			if len(r.Parameters) != len(test.want) ||
				test.want != nil && floats.Distance(r.Parameters, test.want, 2) > 1e-7*floats.Norm(test.want, 2) {
				t.Errorf("%s, %s: %v at %v, want %v", name, form, r, r.Parameters, test.want)
			}
		}
	}
}

func TestInfiniteRadiusIsProved(t *testing.T) {
	// x′ = [0 −1; 1 0]·x + (1, t)·u has the determinant 1 + t².
	rotation := patternCase{reference: reference{
		K: matrices{{{0, 1}, {-1, 0}}, eye(2)}, B: matrix{{1}, {0}}, Basis: matrices{{{0, 0, 0, 0, 0}, {0, 0, 0, 0, 1}}},
	}}
	actuated := descriptorCase(eye(12), gaussian(rand.New(rand.NewPCG(6, 1)), 12, 12, false), eye(12))
	actuated.Mask = beside(actuated.K[0], zeros(12, 24))
	twoForces := mechanism{3, []element{{2, 0, -1, 3}, {2, 1, -1, 4}, {2, 2, -1, 5}, {0, 0, -1, 60},
		{0, 1, 0, 70}, {0, 2, 1, 80}, {1, 2, 1, 1}}, []int{0, 1}, []int{3, 4}}
	for name, c := range map[string]patternCase{"no real root": rotation, "fully actuated": actuated} {
		if r := c.certified(t, nil); !math.IsInf(r.Lower, 1) {
			t.Errorf("%s: %v, want +Inf", name, r)
		}
	}
	// With several inputs and parameters, the proof ends at a box that is far larger than the data.
	if r := twoForces.in("second order").run(t, "RealStructured", nil); !(r.Lower > 1e15) || !math.IsInf(r.Value, 1) {
		t.Errorf("two forces: %v, want no witness and a huge bound", r)
	}
}

// The polynomial of a long damped chain has coefficients of thousands of bits, and no root near the data.
func TestRemoteCriticalValueOfALongChain(t *testing.T) {
	m := chain(12, 5)
	m.forces = []int{6}
	for i := range m.masses {
		m.elements = append(m.elements, element{1, i, i - 1, 10 + 0.3*float64(i)})
	}
	c := m.in("second order")
	r := c.certified(t, nil)
	if r.Parameters == nil || c.kalmanSign([]float64{0.999 * r.Parameters[0]}) == c.kalmanSign([]float64{1.001 * r.Parameters[0]}) {
		t.Errorf("%v at %v, where Kalman's determinant keeps its sign", r, r.Parameters)
	}
}

func TestParametersAreInTheUsersBasis(t *testing.T) {
	c := chain(3, 3, 5).in("second order") // control is lost when the first of these springs changes by −2·10⁴
	want := c.certified(t, nil)
	first, second := c.Basis[0], c.Basis[1]
	c.Basis = matrices{first.scaled(1e-120), first.scaled(3), second.plus(1, first).scaled(1e90)}
	c.offset = second.scaled(500)
	r := c.certified(t, nil)
	spring := r.Parameters[0]*1e-120 + r.Parameters[2]*1e90
	if math.Abs(r.Value/want.Value-1) > 1e-12 || r.Parameters[1] != 0 || math.Abs(spring+2e4) > 1e-6 {
		t.Errorf("%v at %v, want %v", r, r.Parameters, want)
	}
	var back radius.RealResult
	text, err := json.Marshal(r)
	if err == nil {
		err = json.Unmarshal(text, &back)
	}
	if err != nil || !slices.Equal(back.Parameters, r.Parameters) {
		t.Errorf("JSON gives %v, %v, want %v", back.Parameters, err, r.Parameters)
	}
}

func TestParameterSettings(t *testing.T) {
	c := randomMechanism(rand.New(rand.NewPCG(1, 6)), 3, 1, 3).in("second order")
	want := c.certified(t, &radius.Settings{Concurrent: 1})
	if r := c.certified(t, &radius.Settings{Concurrent: 5}); !reflect.DeepEqual(r, want) {
		t.Errorf("five workers give %v, and one %v", r, want)
	}
	for _, share := range []float64{0.5, 1 - 1e-8, 1 + 1e-8} {
		threshold := share * want.Value
		if r := c.run(t, "RealStructured", &radius.Settings{Threshold: threshold, RelTol: 0.2}); r.Lower < threshold &&
			r.Value >= threshold {
			t.Errorf("%v does not decide %v", r, threshold)
		}
	}
	for budget := 1; budget < want.Evaluations; budget *= 3 {
		if r := c.run(t, "RealStructured", &radius.Settings{MaxEvaluations: budget}); r.Evaluations > budget ||
			r.Lower > want.Value {
			t.Errorf("a budget of %d gives %v after %d evaluations", budget, r, r.Evaluations)
		}
	}
}

// An impatientContext ends when it has been asked a number of times.
type impatientContext struct {
	context.Context
	cancel   context.CancelFunc
	patience int
}

func (c *impatientContext) Err() error {
	if c.patience--; c.patience < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

func TestPatternSearchEndsSoundlyAtAnyMoment(t *testing.T) {
	c := randomMechanism(rand.New(rand.NewPCG(2, 6)), 2, 1, 2).in("second order")
	want := c.certified(t, nil)
	for function, f := range patternFunctions {
		for patience, err := 0, context.Canceled; err != nil; patience += 1 + patience/4 {
			ctx, cancel := context.WithCancel(t.Context())
			var r radius.RealResult
			r, err = f(&impatientContext{ctx, cancel, patience}, c.system(), c.pattern(), &radius.Settings{Concurrent: 1})
			if cancel(); err != nil && !errors.Is(err, context.Canceled) || r.Lower > want.Value || c.verifyReal(r) != nil {
				t.Fatalf("%s, after %d checks: %v, %v", function, patience, r, err)
			}
		}
	}
}

// An oscillator that no input reaches has the modes −1 ± 4i. The cheapest way to move them is to keep its matrix normal.
func TestPatternOnTheEdgesOfARegion(t *testing.T) {
	c := descriptorCase(eye(3), matrix{{-1, 4, 0}, {-4, -1, 0}, {0, 0, -1}}, matrix{{0}, {0}, {50}})
	c.Mask = matrix{{1, 1, 1, 0, 0, 0, 0}, {1, 1, 1, 0, 0, 0, 0}, {0, 0, 0, 0, 0, 0, 0}}
	const mode = -1 + 4i
	damped := complex(-0.1, math.Sqrt(0.99))
	for name, test := range map[string]struct {
		region system.Region
		want   complex128
	}{
		"inside":  {system.Inside(5), mode},
		"line":    {system.RightOf(0.5), 0.5 + 4i},
		"disc":    {system.Inside(3.5), mode * complex(3.5/cmplx.Abs(mode), 0)},
		"outside": {system.Outside(4.5).And(system.RightOf(-2)), mode * complex(4.5/cmplx.Abs(mode), 0)},
		"ray":     {system.Underdamped(0.1), damped * complex(real(mode*cmplx.Conj(damped)), 0)},
		"corner":  {system.RightOf(0).And(system.Outside(4.5)), 4.5i},
	} {
		r := c.run(t, "RealStructured", &radius.Settings{Region: test.region})
		if want := math.Sqrt2 * cmplx.Abs(test.want-mode); math.Abs(r.Value-want) > 1e-12 ||
			cmplx.Abs(r.Lambda-test.want) > 1e-6 {
			t.Errorf("%s: %v, want %v at %v", name, r, want, test.want)
		}
	}
}

func TestParametersInARegion(t *testing.T) {
	// x′ = diag(−1, 2)·x + (1 + t/2, 1 − t/5)·u loses the stable mode at t = −2, and the other at t = 5.
	twoModes := patternCase{reference: reference{K: matrices{{{1, 0}, {0, -2}}, eye(2)},
		B: matrix{{1}, {1}}, Basis: matrices{{{0, 0, 0, 0, 0.5}, {0, 0, 0, 0, -0.2}}}}}
	// x₁′ = −x₁ + x₂ + (1 + t)·u and 0 = x₁ − 2·x₂ has no input at infinity, and loses its finite mode only with its input.
	algebraic := patternCase{reference: reference{K: matrices{{{1, -1}, {-1, 2}}, {{1, 0}, {0, 0}}},
		B: matrix{{1}, {0}}, Basis: matrices{{{0, 0, 0, 0, 1}, {0, 0, 0, 0, 0}}}}}
	// A current source feeds two RC branches and a load of resistors. They cannot be told apart once R₁C₁ = R₂C₂.
	circuit := func(capacitor, conductance complex128) patternCase {
		c := patternCase{reference: reference{
			K: matrices{{{2, 0, -2, 0}, {0, 5, -5, 0}, {-2, -5, 8, -1}, {0, 0, -1, 4}}, {
				{3e-6, 0, 0, 0}, {0, 1e-6, 0, 0}, {0, 0, 0, 0}, {0, 0, 0, 0},
			}},
			B: matrix{{0}, {0}, {1}, {0}},
		}}
		direction := beside(matrix{{0, 0, 0, 0}, {0, 1, -1, 0}, {0, -1, 1, 0}, {0, 0, 0, 0}}.scaled(conductance), zeros(4, 5))
		direction[1][5], c.Basis = capacitor, matrices{direction}
		return c
	}
	for name, test := range map[string]struct {
		patternCase
		region system.Region
		want   []float64
	}{
		"any mode":      {twoModes, system.Finite(), []float64{-2}},
		"unstable":      {twoModes, system.RightOf(0), []float64{5}},
		"neither":       {twoModes, system.Outside(3), nil},
		"singular E":    {algebraic, system.Finite(), []float64{-1}},
		"resistor":      {circuit(0, 1), system.Finite(), []float64{2.0/3 - 5}},
		"massless body": {chain(3, 4).in("second order"), system.Finite(), nil},
	} {
		r := test.certified(t, &radius.Settings{Region: test.region})
		if !floats.EqualApprox(r.Parameters, test.want, 1e-12) {
			t.Errorf("%s: %v at %v, want %v", name, r, r.Parameters, test.want)
		}
	}
	// The mode at infinity is lost at every value, so the exact bound says nothing. The witness is still the least.
	r := circuit(1e-6, 0).run(t, "RealStructured", &radius.Settings{Region: system.Finite()})
	if !floats.EqualApprox(r.Parameters, []float64{6.5}, 1e-12) || r.Lower > r.Value {
		t.Errorf("capacitor: %v at %v, want 6.5", r, r.Parameters)
	}
}

// With E free, a mode can go as far out as it likes, and the cost falls to that of infinity.
func TestPatternLimitAtInfinity(t *testing.T) {
	c := patternCase{reference: reference{K: matrices{{{5}}, {{0.25}}}, B: matrix{{0}}, Mask: matrix{{0, 1, 0}}}}
	if r := c.run(t, "RealStructured", &radius.Settings{Region: system.RightOf(0)}); math.Abs(r.Value-0.25) > 1e-14 ||
		!cmplx.IsInf(r.Lambda) {
		t.Errorf("got %v, want 0.25 at infinity", r)
	}
}

func TestWeaklyCoupledOscillatorsUnderAPattern(t *testing.T) {
	const q = 1e-10
	c := descriptorCase(eye(4), matrix{{0, 0, 1, 0}, {0, 0, 0, 1}, {-1, q, 0, 0}, {q, -1, 0, 0}}, matrix{{0}, {0}, {0}, {1}})
	for function := range patternFunctions {
		if r := c.run(t, function, nil); !(q/2 <= r.Value && r.Value <= q+c.floor()) {
			t.Errorf("%s: %v, want between q/2 and q", function, r)
		}
	}
	c.Mask, c.Basis = nil, matrices{beside(matrix{{0, 0}, {0, 0}, {0, -1}, {-1, 0}}, zeros(4, 7))}
	if r := c.certified(t, nil); math.Abs(r.Parameters[0]/q+1) > 1e-6 {
		t.Errorf("the coupling: %v at %v, want −q", r, r.Parameters)
	}
	if proof, err := radius.SumOfSquares(t.Context(), c.system(), []float64{1, 0}, nil); err != nil ||
		proof.Lower > q/2 || proof.Check(c.system(), []float64{1, 0}) != nil {
		t.Errorf("SumOfSquares: %v, %v", proof, err)
	}
}

// The recipe of docs/units.md: with each basis matrix the largest error in its
// parameter, no error within those bounds does harm if Lower exceeds the worst corner's norm.
func TestStatedErrorsAreHarmlessBelowTheWorstCorner(t *testing.T) {
	for _, test := range []struct {
		bound    float64
		harmless bool
	}{{1, false}, {0.8, false}, {0.79, true}} {
		c := patternCase{reference: reference{K: matrices{{{1}}, {{1}}}, B: matrix{{0.8, 0.8}}}}
		c.Basis = matrices{
			matrix{{0, 0, 1, 0}}.scaled(complex(test.bound, 0)), matrix{{0, 0, 0, 1}}.scaled(complex(test.bound, 0)),
		}
		r := c.certified(t, nil)
		if corner := c.combination([]float64{1, 1}).frobenius(); math.Abs(r.Value-0.8*math.Sqrt2) > 1e-14 ||
			(r.Lower > corner) != test.harmless {
			t.Errorf("errors of ±%v: %v, with a corner at %v", test.bound, r, corner)
		}
		if within := floats.Norm(r.Parameters, math.Inf(1)) <= 1+1e-14; within == test.harmless {
			t.Errorf("errors of ±%v: the witness has the parameters %v", test.bound, r.Parameters)
		}

		// The same through Structured: D and E hold the bounds, and two errors are stated.
		sys := system.StateSpace{A: matrix{{-1}}.gonum(), B: c.B.gonum()}
		e := matrix{{0, 1, 0}, {0, 0, 1}}.scaled(complex(test.bound, 0))
		structured, err := radius.Structured(t.Context(), sys, system.Structure{D: eye(1).gonum(), E: e.gonum()}, nil)
		if err != nil || (structured.Lower > math.Sqrt2) != test.harmless {
			t.Errorf("errors of ±%v: Structured gives %v, %v", test.bound, structured, err)
		}
	}
}

func BenchmarkParameters(b *testing.B) {
	damped := func(masses, inputs int, uncertain ...int) patternCase {
		m := chain(masses, uncertain...)
		m.forces = []int{masses / 2, 0}[:inputs]
		for i := range masses {
			m.elements = append(m.elements, element{1, i, i - 1, 10 + 0.3*float64(i)})
		}
		return m.in("second order")
	}
	for _, bench := range []struct {
		name string
		patternCase
	}{
		{"mass/masses=4", damped(4, 1, 6)},
		{"spring/masses=12", damped(12, 1, 5)},
		{"three/masses=4", damped(4, 1, 3, 7, 9)},
		{"two/masses=4,inputs=2", damped(4, 2, 3, 7)},
		{"infinite/masses=8", chain(8, 0, 1).in("descriptor")},
		{"links/nodes=9", randomNetwork(rand.New(rand.NewPCG(6, 2)), 9, 1, 3, false)},
	} {
		b.Run(bench.name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(bench.certified(b, nil).Evaluations), "evaluations")
			}
		})
	}
}
