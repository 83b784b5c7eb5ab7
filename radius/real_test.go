package radius_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

func realCase(a, b matrix) reference { return reference{Function: "Real", A: matrices{a}, B: b} }

// solveReal returns the real radius, having checked its witness.
func (c reference) solveReal(t testing.TB, s *radius.Settings) radius.RealResult {
	t.Helper()
	r, err := radius.Real(t.Context(), c.stateSpace(), s)
	if err == nil {
		err = c.verifyRankTwo(r)
	}
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// verifyRankTwo checks that Delta has the norm Value and rank two at most, and destroys the mode Lambda.
func (c reference) verifyRankTwo(r radius.RealResult) error {
	if !(0 <= r.Lower && r.Lower <= r.Value && imag(r.Lambda) >= 0) {
		return fmt.Errorf("senseless result: %v", r)
	}
	delta := from(r.Delta)
	sigma := append(delta.singularValues(), 0, 0)
	if !(math.Abs(sigma[0]-r.Value) <= 1e-13*r.Value && sigma[2] <= 1e-13*r.Value) {
		return fmt.Errorf("Delta has singular values %v, want rank two at most and norm %v", sigma, r.Value)
	}
	w := beside(c.A[0].plus(-r.Lambda, eye(c.states())), c.B).plus(1, delta)
	unit := complex(1/max(c.size(), 1e-300), 0)
	return losesRank(w.scaled(unit), r.Left, 32*float64(c.states())*eps)
}

// planeCost returns the norm of the least real perturbation that cuts off the
// span of the columns of y, which is an upper bound on the real radius.
func (c reference) planeCost(y *mat.Dense) float64 {
	var (
		qr mat.QR
		q  mat.Dense
	)
	qr.Factorize(y)
	qr.QTo(&q)
	n, k := y.Dims()
	rows := from(&q).columns(0, k).adjoint()
	outside := eye(n).plus(-1, rows.adjoint().times(rows))
	return rows.times(beside(c.A[0].times(outside), c.B)).sigmaMax()
}

// leastPlaneCost minimises planeCost from random lines and planes.
func (c reference) leastPlaneCost(rng *rand.Rand, starts int) float64 {
	n, least := c.states(), math.Inf(1)
	for i := range starts {
		k := min(1+i%2, n)
		cost := func(x []float64) float64 { return c.planeCost(mat.NewDense(n, k, x)) }
		least = min(least, descend(cost, gaussian(rng, n, k, false).dense().RawMatrix().Data, 1, 500))
	}
	return least
}

// realFamilies turn a Gaussian plant into ones that are hard in different ways.
var realFamilies = []struct {
	name string
	make func(a, b matrix) (matrix, matrix)
}{
	{"dense", func(a, b matrix) (matrix, matrix) { return a, b }},
	{"undamped", func(a, b matrix) (matrix, matrix) { return a.plus(-1, a.adjoint()).scaled(3), b }},
	{"weak input", func(a, b matrix) (matrix, matrix) { return a, b.scaled(1e-7) }},
	{"strong input", func(a, b matrix) (matrix, matrix) { return a, b.scaled(1e5) }},
	{"stiff", func(a, b matrix) (matrix, matrix) {
		return build(len(a), len(a), func(i, j int) complex128 {
			return a[i][j] * complex(math.Pow(10, 6*float64(min(i, j))/float64(len(a))), 0)
		}), b
	}},
	{"graded", func(a, b matrix) (matrix, matrix) {
		return build(len(a), len(a), func(i, j int) complex128 {
			return a[i][j] * complex(math.Pow(10, 5*float64(j-i)/float64(len(a))), 0)
		}), b
	}},
	{"two copies", func(a, b matrix) (matrix, matrix) {
		twice := func(x matrix, rows int) matrix {
			return build(2*rows, 2*min(x.cols(), rows), func(i, j int) complex128 {
				return x[i/2][j/2] * complex(float64(1-(i+j)%2), 0)
			})
		}
		return twice(a, (len(a)+1)/2), twice(b.columns(0, 1), (len(a)+1)/2)
	}},
	{"rotated chain", func(a, b matrix) (matrix, matrix) {
		n := len(a)
		q := orthogonal(rand.New(rand.NewPCG(math.Float64bits(real(a[0][0])), 0)), n)
		shift := beside(zeros(n, 1), eye(n)).columns(0, n)
		return q.times(shift).times(q.adjoint()), q.columns(n-1, 1)
	}},
	{"undamped with weak input", func(a, b matrix) (matrix, matrix) { return a.plus(-1, a.adjoint()), b.scaled(1e-8) }},
	{"masses and springs", func(a, b matrix) (matrix, matrix) {
		n := (len(a) + 1) / 2
		springs := a.columns(0, n).adjoint().times(a.columns(0, n)).scaled(-10)
		return append(beside(zeros(n, n), eye(n)), beside(springs, zeros(n, n))...), append(zeros(n, b.cols()), b[:n]...)
	}},
}

func randomRealCase(rng *rand.Rand, family, n, m int) reference {
	return realCase(realFamilies[family].make(gaussian(rng, n, n, false), gaussian(rng, n, m, false)))
}

func TestRealReferences(t *testing.T) {
	for _, c := range references(t, "Real") {
		t.Run(c.Name, func(t *testing.T) {
			r := c.solveReal(t, c.settings())
			c.checkBracket(t, r.Bracket)
			c.checkRegion(t, r.Lambda, r.Left)
			if r.Status != radius.Certified {
				t.Errorf("%v, want Certified", r)
			}
		})
	}
}

func TestRealLiesBetweenComplexRadiusAndAnyPlane(t *testing.T) {
	for family := range realFamilies {
		t.Run(realFamilies[family].name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(1, uint64(family)))
			for trial := range 6 {
				c := randomRealCase(rng, family, 2+trial%4, 1+rng.IntN(3))
				r := c.solveReal(t, &radius.Settings{MaxEvaluations: 50_000})
				if r.Status != radius.Certified {
					t.Errorf("trial %d: %v, want Certified", trial, r)
				}
				relaxed, _ := radius.Eising(t.Context(), c.stateSpace(), &radius.Settings{RelTol: 1e-3})
				if relaxed.Lower > r.Value {
					t.Errorf("trial %d: real %v, but complex %v", trial, r, relaxed)
				}
				if least := c.leastPlaneCost(rng, 4); r.Lower > least {
					t.Errorf("trial %d: %v, but a plane costs %v", trial, r, least)
				}
			}
		})
	}
}

func TestRealEqualsComplexForSymmetricA(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 0))
	for n := 1; n <= 10; n++ {
		a := gaussian(rng, n, n, false)
		c := realCase(a.plus(1, a.adjoint()), gaussian(rng, n, 1+rng.IntN(4), false))
		r := c.solveReal(t, nil)
		want, _ := radius.Eising(t.Context(), c.stateSpace(), nil)
		if r.Status != radius.Certified || imag(r.Lambda) != 0 || math.Abs(r.Value-want.Value) > 1e-12*want.Value+c.floor() {
			t.Errorf("n = %d: real %v, complex %v", n, r, want)
		}
	}
}

func TestRealKnownValues(t *testing.T) {
	for _, test := range []struct {
		name string
		a, b matrix
		want float64
	}{
		{"one state", matrix{{7}}, matrix{{3, 4}}, 5},
		{"all zero", zeros(3, 3), zeros(3, 1), 0},
		{"no input", matrix{{0, 1}, {-1, 0}}, zeros(2, 1), 0},
		{"no dynamics", zeros(2, 2), matrix{{2, 0, 0}, {0, 3, 0}}, 2},
		{"lost pair", matrix{{0, 1, 0}, {-4, 0, 0}, {1, 2, 3}}, matrix{{0}, {0}, {1}}, 0},
		{"every state driven", matrix{{0, 5, 1}, {-5, 0, 2}, {-1, -2, 0}}, eye(3), 1},
		{"every state of two rotations driven", matrix{{0, 5, 0, 0}, {-5, 0, 0, 0}, {0, 0, 0, 2}, {0, 0, -2, 0}}, eye(4), 1},
		{"fast oscillator", matrix{{0, -1e8}, {1e8, 0}}, matrix{{1}, {0}}, 1},
		{"lopsided oscillator", matrix{{0, -1e6}, {1, 0}}, matrix{{0.5}, {0}}, 0.5},
	} {
		t.Run(test.name, func(t *testing.T) {
			c := realCase(test.a, test.b)
			if r := c.solveReal(t, nil); r.Status != radius.Certified ||
				math.Abs(r.Value-test.want) > 1e-12*test.want+c.floor() {
				t.Errorf("%v, want %v and Certified", r, test.want)
			}
		})
	}
}

// fastModes returns a plant with one mode [0 1; −ω² −2ζω] for each ω, and a force on each.
func fastModes(zeta float64, omegas ...float64) reference {
	n := 2 * len(omegas)
	a, b := zeros(n, n), zeros(n, 1)
	for i, omega := range omegas {
		a[2*i][2*i+1], a[2*i+1][2*i], a[2*i+1][2*i+1] = 1, complex(-omega*omega, 0), complex(-2*zeta*omega, 0)
		b[2*i+1][0] = complex(0.7/float64(i+1), 0)
	}
	return realCase(a, b)
}

func TestRealCertifiesFastModes(t *testing.T) {
	for _, omega := range []float64{900, 27_000, 1e6} {
		for _, c := range []reference{fastModes(0.01, 1, omega), fastModes(0, omega/3, omega)} {
			r := c.solveReal(t, &radius.Settings{MaxEvaluations: 4000})
			fast := c.planeCost(eye(4).columns(2, 2).dense())
			if r.Status != radius.Certified || !(0 < r.Lower && r.Lower <= fast) {
				t.Errorf("ω = %g: %v, want Certified and at most the %v that the fast mode costs", omega, r, fast)
			}
		}
	}
}

// With a force on each of two stiff modes that lie close, f is almost level over a wide area.
func TestRealSettlesOnAPlateau(t *testing.T) {
	springs := matrix{{-1, 0}, {0, -0.6}}.scaled(1e8)
	c := realCase(append(beside(zeros(2, 2), eye(2)), beside(springs, zeros(2, 2))...), append(zeros(2, 2), eye(2)...))
	r := c.solveReal(t, nil)
	if r.Status != radius.Bounded || r.Evaluations > 20_000 || r.Lower < r.Value/2 {
		t.Errorf("%v after %d evaluations, want an early end with a useful bracket", r, r.Evaluations)
	}
	if least := c.leastPlaneCost(rand.New(rand.NewPCG(9, 0)), 4); r.Lower > least {
		t.Errorf("%v, but a plane costs %v", r, least)
	}
}

func TestRealLeftHasItsLargestEntryPositive(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 0))
	for trial := range 12 {
		r := randomRealCase(rng, trial%2, 4, 1).solveReal(t, nil)
		largest := slices.MaxFunc(r.Left, func(x, y complex128) int { return cmp.Compare(cmplx.Abs(x), cmplx.Abs(y)) })
		if math.Abs(cmplx.Phase(largest)) > 4*eps {
			t.Errorf("trial %d: Left is %v", trial, r.Left)
		}
	}
}

func TestRealFindsRepeatedLostModes(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 0))
	for trial := range 20 {
		// Two equal modes, or two equal pairs, are cut off.
		lost := 2 + 2*(trial%2)
		n := lost + 1 + rng.IntN(3)
		a, b := gaussian(rng, n, n, false), gaussian(rng, n, 1+rng.IntN(2), false)
		for i := range lost {
			clear(a[i])
			clear(b[i])
			a[i][i^1] = complex(float64(trial%2*(1-i%2*2)), 0)
		}
		q := orthogonal(rng, n)
		c := realCase(q.times(a).times(q.adjoint()), q.times(b))
		if r := c.solveReal(t, nil); r.Status != radius.Certified || r.Value > c.floor() {
			t.Errorf("trial %d: %v, want 0", trial, r)
		}
	}
}

// At these seeds the search meets a λ with two singular values at rounding level.
func TestRealWitnessWhereLanczosIsNoise(t *testing.T) {
	for _, seed := range []uint64{20, 1017, 2239, 5157} {
		rng := rand.New(rand.NewPCG(seed, 99))
		n, m := 2+rng.IntN(7), 1+rng.IntN(5)
		integers := func(cols int) matrix {
			return build(n, cols, func(int, int) complex128 { return complex(math.Round(0.8*rng.NormFloat64()), 0) })
		}
		a, b, q := integers(n), integers(m), orthogonal(rng, n)
		c := realCase(q.times(a).times(q.adjoint()), q.times(b))
		if r := c.solveReal(t, nil); r.Value > c.floor() {
			t.Errorf("seed %d: %v, want 0", seed, r)
		}
	}
}

// Two equal oscillators are coupled by q. Cutting that coupling costs q, and turning the first by as much towards the
// second halves it.
func TestRealOfWeaklyCoupledOscillators(t *testing.T) {
	const q = 1e-10
	c := realCase(matrix{{0, 0, 1, 0}, {0, 0, 0, 1}, {-1, q, 0, 0}, {q, -1, 0, 0}}, matrix{{0}, {0}, {0}, {1}})
	r := c.solveReal(t, nil)
	if r.Status != radius.Certified || math.Abs(r.Value-q/2) > 1e-4*q || cmplx.Abs(r.Lambda-1i) > 1e-9 {
		t.Errorf("%v, want %g at i", r, q/2)
	}
}

func TestRealInARegion(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 0))
	for trial := range 18 {
		c := randomRealCase(rng, []int{0, 1, 9}[trial%3], 1+trial%4, 1+trial%2)
		limit := 0.2 + 2*rng.Float64()
		zeta := 0.5 - limit/2
		c.Region = []regionLimits{{RightOf: &limit}, {Inside: &limit}, {Outside: &limit},
			{Underdamped: &zeta}, {Underdamped: &zeta, Outside: &limit}}[trial%5]
		whole, r := c.solveReal(t, nil), c.solveReal(t, c.settings())
		relaxed, _ := radius.Eising(t.Context(), c.stateSpace(), c.settings())
		if r.Status != radius.Certified || !c.Region.holds(r.Lambda) || r.Value < max(whole.Lower, relaxed.Lower) ||
			r.Evaluations > 3000 {
			t.Errorf("trial %d: %v after %d evaluations, beside %v on the plane and the complex %v",
				trial, r, r.Evaluations, whole, relaxed)
		}
		if c.Region.holds(whole.Lambda) && math.Abs(r.Value-whole.Value) > 1e-10*whole.Value {
			t.Errorf("trial %d: %v, want %v, whose mode is in the region", trial, r, whole)
		}
	}
}

// With every state driven alike the cost of a mode is √(1 + its distance from the spectrum²), for a normal A.
func TestRealOnTheEdgeOfARegion(t *testing.T) {
	c := realCase(matrix{{-3, 4}, {-4, -3}}, eye(2))
	for want, region := range map[complex128]system.Region{
		4i: system.RightOf(0), -1.8 + 2.4i: system.Inside(3), 2i: system.RightOf(0).And(system.Inside(2)),
	} {
		r := c.solveReal(t, &radius.Settings{Region: region})
		if value := math.Hypot(1, cmplx.Abs(want-(-3+4i))); r.Status != radius.Certified ||
			math.Abs(r.Value-value) > 1e-12 || cmplx.Abs(r.Lambda-want) > 1e-6 {
			t.Errorf("%v: %v, want %v at %v", region, r, value, want)
		}
	}
}

func TestRealOfALightlyDampedTower(t *testing.T) {
	tower := plants.Tower(12)
	c := realCase(from(tower.A), from(tower.B))
	r := c.solveReal(t, nil)
	relaxed, _ := radius.Eising(t.Context(), c.stateSpace(), nil)
	if r.Status != radius.Certified || r.Evaluations > 3000 || r.Lower < relaxed.Value {
		t.Errorf("%v after %d evaluations, beside the complex %v", r, r.Evaluations, relaxed)
	}
}

// pairCase returns a plant whose real radius is above the complex one, and is attained at a complex pair.
func pairCase(t testing.TB) (reference, radius.RealResult) {
	c := randomRealCase(rand.New(rand.NewPCG(3, 0)), 1, 6, 2)
	r := c.solveReal(t, nil)
	if r.Status != radius.Certified || imag(r.Lambda) == 0 {
		t.Fatalf("%v, want a certified pair", r)
	}
	return c, r
}

func TestRealIsInvariant(t *testing.T) {
	c, want := pairCase(t)
	rng := rand.New(rand.NewPCG(4, 0))
	for _, scale := range []float64{1e-150, 1, 3e150} {
		q, s := orthogonal(rng, 6), complex(scale, 0)
		a := q.times(c.A[0].plus(5, eye(6))).times(q.adjoint())
		r := realCase(a.scaled(s), q.times(c.B).times(orthogonal(rng, 2)).scaled(s)).solveReal(t, nil)
		if r.Status != radius.Certified || math.Abs(r.Value/scale-want.Value) > 1e-12*want.Value {
			t.Errorf("scale %g: %v, want %v", scale, r, want)
		}
	}
}

func TestRealSettings(t *testing.T) {
	c, want := pairCase(t)
	for _, test := range []struct {
		name     string
		settings radius.Settings
		status   radius.Status
		polished bool
	}{
		{"loose", radius.Settings{RelTol: 1e-2}, radius.Certified, true},
		{"tight", radius.Settings{RelTol: 1e-11}, radius.Certified, true},
		{"below rounding", radius.Settings{RelTol: 1e-17, AbsTol: 1e-300}, radius.Bounded, true},
		{"low threshold", radius.Settings{Threshold: want.Value * 0.9}, radius.Decided, false},
		{"high threshold", radius.Settings{Threshold: want.Value * 1.1}, radius.Decided, false},
		{"one evaluation", radius.Settings{MaxEvaluations: 1}, radius.Stopped, false},
		{"small budget", radius.Settings{MaxEvaluations: 25}, radius.Stopped, false},
		{"multistart", radius.Settings{Method: optimize.Multistart{}}, radius.Bounded, true},
	} {
		t.Run(test.name, func(t *testing.T) {
			s := test.settings
			s.Progress = func(now optimize.Progress) {
				if now.Lower > want.Value || now.Value < want.Lower {
					t.Errorf("Progress %+v misses %v", now, want)
				}
			}
			r := c.solveReal(t, &s)
			if r.Status != test.status || r.Lower > want.Value || s.MaxEvaluations > 0 && r.Evaluations > s.MaxEvaluations {
				t.Errorf("%v after %d evaluations, want %v around %v", r, r.Evaluations, test.status, want.Value)
			}
			if test.polished && math.Abs(r.Value-want.Value) > 1e-12*want.Value {
				t.Errorf("Value is %v, want %v", r.Value, want.Value)
			}
		})
	}
	for _, workers := range []int{1, 7} {
		if r := c.solveReal(t, &radius.Settings{Concurrent: workers}); !reflect.DeepEqual(r, want) {
			t.Errorf("%d workers: %v, want the bits of %v", workers, r, want)
		}
	}
}

func TestRealCancellation(t *testing.T) {
	c, want := pairCase(t)
	for _, after := range []int{0, 1, 5} {
		ctx, cancel := context.WithCancel(t.Context())
		reports := 0
		count := func(optimize.Progress) {
			if reports++; reports > after {
				cancel()
			}
		}
		count(optimize.Progress{})
		r, err := radius.Real(ctx, c.stateSpace(), &radius.Settings{Progress: count})
		cancel()
		if !errors.Is(err, context.Canceled) || r.Status != radius.Stopped || r.Lower > want.Value {
			t.Errorf("cancelled after %d reports: %v, %v", after, r, err)
		}
		if err := c.verifyRankTwo(r); err != nil {
			t.Error(err)
		}
	}
}

func TestRealRejectsBadInput(t *testing.T) {
	a, b := eye(2).gonum(), matrix{{1}, {2}}.gonum()
	for _, test := range []struct {
		sys   system.StateSpace
		cause error
		text  string
	}{
		{system.StateSpace{A: eye(2).scaled(1i).gonum(), B: b}, system.ErrType, "A has complex entries"},
		{system.StateSpace{A: a, B: matrix{{1}, {1i}}.gonum()}, system.ErrType, "B has complex entries"},
		{system.StateSpace{A: a, B: (*mat.Dense)(nil)}, system.ErrNil, "B"},
		{system.StateSpace{A: a, B: matrix{{1, 2}}.gonum()}, system.ErrShape, "B"},
		{system.StateSpace{A: a, B: matrix{{1}, {cmplx.NaN()}}.dense()}, system.ErrNotFinite, "B"},
	} {
		if _, err := radius.Real(t.Context(), test.sys, nil); !errors.Is(err, test.cause) ||
			!strings.Contains(err.Error(), test.text) {
			t.Errorf("error is %v, want %v naming %q", err, test.cause, test.text)
		}
	}
}

func FuzzReal(f *testing.F) {
	for family := range realFamilies {
		f.Add(uint64(family), uint8(family), uint8(family+2), uint8(family), int8(15*family-50), int8(-family))
	}
	f.Fuzz(func(t *testing.T, seed uint64, family, n, m uint8, scale, imbalance int8) {
		rng := rand.New(rand.NewPCG(seed, 5))
		c := randomRealCase(rng, int(family)%len(realFamilies), 1+int(n%6), 1+int(m%7))
		s := math.Pow10(int(scale))
		c = realCase(c.A[0].scaled(complex(s, 0)), c.B.scaled(complex(math.Ldexp(s, int(imbalance)), 0)))
		r := c.solveReal(t, &radius.Settings{MaxEvaluations: 3000})
		if least := c.leastPlaneCost(rng, 2); r.Lower > least {
			t.Errorf("%v, but a plane costs %v", r, least)
		}
	})
}

func BenchmarkReal(b *testing.B) {
	for _, size := range []struct{ family, n, m int }{
		{0, 5, 2}, {0, 20, 5}, {1, 20, 5}, {4, 20, 5}, {5, 20, 5}, {9, 20, 5}, {1, 100, 5},
	} {
		b.Run(fmt.Sprintf("%s-%d", realFamilies[size.family].name, size.n), func(b *testing.B) {
			sys := randomRealCase(rand.New(rand.NewPCG(6, 0)), size.family, size.n, size.m).stateSpace()
			for b.Loop() {
				if r, err := radius.Real(b.Context(), sys, nil); err != nil || r.Status != radius.Certified {
					b.Fatal(r, err)
				}
			}
		})
	}
}

func BenchmarkRealStructures(b *testing.B) {
	for _, plant := range []plants.Plant{plants.Tower(24), plants.Beam(20, 0.005, 0.3, 0.71)} {
		b.Run(plant.Name, func(b *testing.B) {
			for b.Loop() {
				if r, err := radius.Real(b.Context(), plant.System(), nil); err != nil || r.Status != radius.Certified {
					b.Fatal(r, err)
				}
			}
		})
	}
}

func BenchmarkRealFastMode(b *testing.B) {
	for _, omega := range []float64{900, 27_000, 1e6} {
		b.Run(fmt.Sprintf("omega-%.0f", omega), func(b *testing.B) {
			sys := fastModes(0.01, 1, omega).stateSpace()
			for b.Loop() {
				if r, err := radius.Real(b.Context(), sys, nil); err != nil || r.Status != radius.Certified {
					b.Fatal(r, err)
				}
			}
		})
	}
}
