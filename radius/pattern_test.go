package radius_test

import (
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

	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

type patternFunction func(context.Context, system.HigherOrder, system.Pattern, *radius.Settings) (radius.RealResult, error)

var patternFunctions = map[string]patternFunction{"RealStructured": radius.RealStructured, "STLN": radius.STLN}

// A patternCase is a system with its Mask or Basis, or with neither if all may move.
type patternCase struct {
	reference
	offset matrix
}

func (c patternCase) system() system.HigherOrder {
	return system.HigherOrder{K: gonumAll(c.K), B: c.B.gonum()}
}

func (c patternCase) pattern() (p system.Pattern) {
	if c.Mask != nil {
		p = system.Entries(c.Mask.dense())
	}
	if c.Basis != nil {
		var basis []mat.Matrix
		for _, b := range c.Basis {
			basis = append(basis, b.dense())
		}
		p = system.Span(basis...)
	}
	if c.offset != nil {
		p = p.WithOffset(c.offset.dense())
	}
	return p
}

func (c patternCase) data() matrix { return beside(append(slices.Clone(c.K), c.B)...) }

// withData returns c for the system [K[0] … K[k] B] = data.
func (c patternCase) withData(data matrix) patternCase {
	n, count := len(data), len(c.K)
	c.K, c.B = nil, data.columns(count*n, data.cols()-count*n)
	for i := range count {
		c.K = append(c.K, data.columns(i*n, n))
	}
	return c
}

func randomPatternCase(rng *rand.Rand, n, k, m int) patternCase {
	return patternCase{reference: reference{K: make(matrices, k+1)}}.withData(gaussian(rng, n, (k+1)*n+m, false))
}

// descriptorCase frees A and B of Ex′ = Ax + Bu.
func descriptorCase(e, a, b matrix) patternCase {
	n := len(a)
	mask := build(n, 2*n+b.cols(), func(_, j int) complex128 {
		if j/n == 1 {
			return 0
		}
		return 1
	})
	return patternCase{reference: reference{K: matrices{a.scaled(-1), e}, B: b, Mask: mask}}
}

// sparse keeps each entry of a with the given probability, and the first always.
func sparse(rng *rand.Rand, a matrix, density float64) matrix {
	return build(len(a), a.cols(), func(i, j int) complex128 {
		if i+j > 0 && rng.Float64() > density {
			return 0
		}
		return a[i][j]
	})
}

// run calls the named function and checks what it promises.
func (c patternCase) run(t testing.TB, function string, s *radius.Settings) radius.RealResult {
	t.Helper()
	r, err := patternFunctions[function](context.Background(), c.system(), c.pattern(), s)
	if err == nil {
		err = c.verifyReal(r)
	}
	if err != nil {
		t.Fatalf("%s: %v: %v", function, r, err)
	}
	return r
}

// verifyReal checks that Delta is in the pattern, has the norm Value, and destroys the mode Lambda.
func (c patternCase) verifyReal(r radius.RealResult) error {
	if !(0 <= r.Lower && r.Lower <= r.Value) || math.IsInf(r.Value, 1) != (r.Delta == nil) {
		return errors.New("the bracket is inconsistent")
	}
	if r.Delta == nil {
		return nil
	}
	delta := from(r.Delta)
	if got := delta.frobenius(); !(math.Abs(got-r.Value) <= 1e-13*r.Value) {
		return fmt.Errorf("the norm of Delta is %g", got)
	}
	if err := errors.Join(c.contains(delta), c.checkMode(r.Lambda, true)); err != nil {
		return err
	}
	blocks, _ := c.blocks()
	// Rounding is relative to the terms of each group of columns, or to Delta if that is larger.
	groups, after := c.at(c.perturb(delta), r.Lambda)
	_, before := c.at(blocks, r.Lambda)
	for g := range groups {
		groups[g] = groups[g].scaled(complex(1/max(before[g]+after[g], r.Value, 1e-300), 0))
	}
	return losesRank(beside(groups[:]...), r.Left, 1e-13)
}

func (c patternCase) contains(delta matrix) error {
	size := delta.frobenius()
	if c.offset != nil {
		delta, size = delta.plus(-1, c.offset), size+c.offset.frobenius()
	}
	for i := range c.Mask {
		for j, free := range c.Mask[i] {
			if free == 0 && delta[i][j] != 0 {
				return fmt.Errorf("the fixed entry (%d, %d) moved by %g", i, j, delta[i][j])
			}
		}
	}
	if c.Basis == nil {
		return nil
	}
	var rows matrix
	for _, b := range c.Basis {
		rows = append(rows, slices.Concat(b.scaled(complex(1/b.frobenius(), 0))...))
	}
	if size > 0 && append(rows, slices.Concat(delta.scaled(complex(1/size, 0))...)).sigmaMin() > 1e-13 {
		return errors.New("Delta is not in the span")
	}
	return nil
}

func TestPatternReferences(t *testing.T) {
	for _, c := range references(t, "RealStructured", "STLN") {
		t.Run(c.Function+"/"+c.Name, func(t *testing.T) {
			r := patternCase{reference: c}.run(t, c.Function, nil)
			t.Logf("%v, %d evaluations", r, r.Evaluations)
			allowed := c
			allowed.Value = max(c.Value, number(c.AtMost)) // STLN need only match the paper
			allowed.checkBracket(t, r.Bracket)
			if c.Gap != nil && r.Status != radius.Certified {
				t.Errorf("got %v, want it Certified", r)
			}
			// In the circuit a perturbation well short of the radius leaves a residual at rounding level.
			if r.Value < float64(c.Value)*(1-1e-8) {
				t.Errorf("Value is %.10g, below the radius %.10g", r.Value, c.Value)
			}
		})
	}
}

func TestFrobeniusRadiusLiesBetweenTheSpectralOnes(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 1))
	for trial := range 24 {
		n, m, symmetric := 2+trial%4, 1+trial%3/2, trial >= 18
		a, b := gaussian(rng, n, n, false), gaussian(rng, n, m, false)
		if symmetric {
			a = a.plus(1, a.adjoint())
		} else {
			a = a.plus(-0.7, a.adjoint()) // favours complex pairs
		}
		sys := system.StateSpace{A: a.gonum(), B: b.gonum()}
		complexRadius, err1 := radius.Eising(t.Context(), sys, nil)
		spectral, err2 := radius.Real(t.Context(), sys, &radius.Settings{RelTol: 1e-3})
		if err := errors.Join(err1, err2); err != nil {
			t.Fatal(err)
		}
		r := descriptorCase(eye(n), a, b).run(t, "RealStructured", nil)
		if r.Lower > complexRadius.Value || complexRadius.Lower > spectral.Value || spectral.Lower > r.Value ||
			r.Value > min(math.Sqrt2*spectral.Value, mat.Norm(spectral.Delta, 2))*(1+1e-10) {
			t.Errorf("trial %d: complex %v; spectral %v; Frobenius %v", trial, complexRadius, spectral, r)
		}
		if symmetric && (r.Status != radius.Certified || math.Abs(r.Value/complexRadius.Value-1) > 1e-10) {
			t.Errorf("trial %d: symmetric A has complex %v, but real %v", trial, complexRadius, r)
		}
	}
}

func TestLargerPatternHasNoLargerRadius(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 2))
	for trial := range 8 {
		c := randomPatternCase(rng, 2+trial%3, 1+trial%2, 1+trial/4)
		c.Mask = c.data()
		var larger radius.RealResult
		for range 3 {
			r := c.run(t, "RealStructured", nil)
			if local := c.run(t, "STLN", nil); r.Value < larger.Value*(1-1e-10) || r.Value > local.Value*(1+1e-6) {
				t.Errorf("trial %d: %v; for a larger pattern %v; by STLN %v", trial, r, larger, local)
			}
			larger, c.Mask = r, sparse(rng, c.Mask, 0.55)
		}
	}
}

// plantedCase returns an uncontrollable system less a member of its pattern, and the norm of that member.
func plantedCase(rng *rand.Rand, kind string) (patternCase, float64) {
	n, k, m := 2+rng.IntN(3), 1+rng.IntN(2), 1+rng.IntN(2)
	c, reached := randomPatternCase(rng, n, k, m), n-1-rng.IntN(min(2, n-1))
	data := c.data()
	for _, row := range data[reached:] {
		for j := range row {
			if j >= (k+1)*n || j%n < reached {
				row[j] = 0
			}
		}
	}
	noise := func() matrix { return gaussian(rng, n, data.cols(), false).scaled(0.1) }
	data, planted := orthogonal(rng, n).times(data), sparse(rng, noise(), rng.Float64()/2)
	rowUnits, stateUnits := gaussian(rng, n, 1, false), gaussian(rng, n, 1, false)
	for i := range data {
		for j := range data[i] {
			unit := 1.0
			if kind == "graded" {
				unit = math.Pow(30, real(rowUnits[i][0]+stateUnits[j%n][0]))
			} else if kind == "stiff" && j/n <= k {
				unit = 1e6 * math.Pow(1e-9, float64(j/n)/float64(k))
			}
			data[i][j] *= complex(unit, 0)
			planted[i][j] *= complex(unit, 0)
		}
	}
	switch kind {
	case "span":
		c.Basis = matrices{noise().plus(1, planted)}
		c.Basis = append(c.Basis, planted.plus(3, c.Basis[0]))
	case "tiny":
		c.Mask, planted = planted, planted.scaled(1e-8)
	default:
		c.Mask = planted
	}
	return c.withData(data.plus(-1, planted)), planted.frobenius()
}

func TestPlantedPerturbationIsFound(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 3))
	for _, kind := range []string{"mask", "span", "tiny", "graded", "stiff"} {
		for trial := range 4 {
			c, planted := plantedCase(rng, kind)
			if r := c.run(t, "RealStructured", nil); !(r.Value <= planted*(1+1e-8)+c.floor()) {
				t.Errorf("%s %d: %v, want at most %g", kind, trial, r, planted)
			}
		}
	}
}

func TestPatternClosedForms(t *testing.T) {
	// x′ = diag(1, 3)·x + (0.5, 2)·u
	diagonal := func(mask, offset matrix) patternCase {
		return patternCase{reference{K: matrices{{{-1, 0}, {0, -3}}, eye(2)}, B: matrix{{0.5}, {2}}, Mask: mask}, offset}
	}
	onlyB := matrix{{0, 0, 0, 0, 1}, {0, 0, 0, 0, 1}}
	// Two unit masses on springs of 1 and 2, damped alike.
	masses := reference{K: matrices{{{1, 0}, {0, 2}}, eye(2).scaled(0.1), eye(2)}, B: matrix{{1}, {1}}}
	masses.Basis = matrices{beside(matrix{{1, 0}, {0, 0}}, zeros(2, 5)), beside(matrix{{0, 0}, {0, 1}}, zeros(2, 5)), beside(matrix{{0, 1}, {1, 0}}, zeros(2, 5))}
	for name, test := range map[string]struct {
		patternCase
		want      float64
		certified bool
	}{
		"only B":               {diagonal(onlyB, nil), 0.5, true},
		"only A":               {diagonal(matrix{{1, 1, 0, 0, 0}, {1, 1, 0, 0, 0}}, nil), 8.0 / 17, true},
		"one entry of A":       {diagonal(matrix{{1, 0, 0, 0, 0}, {0, 0, 0, 0, 0}}, nil), 2, false},
		"offset in the span":   {diagonal(onlyB, onlyB.scaled(7)), 0.5, true},
		"offset outside it":    {diagonal(matrix{{0, 0, 0, 0, 1}, {0, 0, 0, 0, 0}}, onlyB), math.Hypot(1, 0.5), true},
		"offset that suffices": {diagonal(onlyB, matrix{{-2, 0, 0, 0, 0}, {0, 0, 0, 0, 0}}), 2, true},
		"symmetric stiffness":  {patternCase{reference: masses}, math.Sqrt(0.5), false},
		"one state":            {descriptorCase(eye(1), matrix{{2}}, matrix{{3, 0, 4}}), 5, true},
		"zero A":               {descriptorCase(eye(2), zeros(2, 2), matrix{{3, 0, 0}, {0, 2, 0}}), 2, true},
		"zero B":               {descriptorCase(eye(2), matrix{{0, 1}, {-1, 0}}, zeros(2, 1)), 0, true},
		"all zero":             {descriptorCase(zeros(2, 2), zeros(2, 2), zeros(2, 1)), 0, true},
	} {
		for function := range patternFunctions {
			r := test.run(t, function, nil)
			if math.Abs(r.Value-test.want) > 1e-12 || function == "RealStructured" && test.certified && r.Status != radius.Certified {
				t.Errorf("%s, %s: %v, want %v", name, function, r, test.want)
			}
		}
	}
}

func TestPatternThatCannotDestroyControllability(t *testing.T) {
	// A chain of integrators stays controllable whatever its last row is.
	c := descriptorCase(eye(3), matrix{{0, 1, 0}, {0, 0, 1}, {-1, -2, -3}}, matrix{{0}, {0}, {1}})
	c.Mask = append(zeros(2, 7), []complex128{1, 1, 1, 0, 0, 0, 0})
	for function := range patternFunctions {
		if r := c.run(t, function, nil); r.Delta != nil || r.Left != nil || r.Status != radius.Bounded {
			t.Errorf("%s: %v, want no witness", function, r)
		}
	}
}

func TestPatternRadiusScalesWithTheData(t *testing.T) {
	c := randomPatternCase(rand.New(rand.NewPCG(5, 4)), 3, 2, 1)
	for function := range patternFunctions {
		want := c.run(t, function, nil)
		for _, scale := range []float64{1e-150, 1e150} {
			r := c.withData(c.data().scaled(complex(scale, 0))).run(t, function, nil)
			if math.Abs(r.Value/scale/want.Value-1) > 1e-10 || r.Status != want.Status {
				t.Errorf("%s at scale %g: %v, from %v", function, scale, r, want)
			}
		}
	}
}

func TestWaysToSayOnePatternAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	c := descriptorCase(gaussian(rng, 2, 2, false), gaussian(rng, 2, 2, false), gaussian(rng, 2, 1, false))
	want := c.run(t, "RealStructured", nil)
	var basis []mat.Matrix // dense, skew and redundant
	for range 9 {
		b := gaussian(rng, 2, 5, false).dense()
		b.MulElem(b, c.Mask.dense())
		basis = append(basis, b)
	}
	mask := c.Mask.adjoint().dense()
	patterns := []system.Pattern{system.Blocks(0, system.InputBlock), system.Span(basis...), system.Entries(mask.T())}
	mask.Zero() // the pattern has its own copy
	for i, p := range patterns {
		if r, err := radius.RealStructured(t.Context(), c.system(), p, nil); err != nil || math.Abs(r.Value/want.Value-1) > 1e-12 {
			t.Errorf("pattern %d: %v, %v, want %v", i, r, err, want)
		}
	}
}

func TestPatternSettings(t *testing.T) {
	c := descriptorCase(eye(3), matrix{{1, 1, 1}, {0.1, 3, 5}, {0, -1, -1}}, matrix{{1}, {0.1}, {0}})
	for function, f := range patternFunctions {
		var last optimize.Progress
		want := c.run(t, function, &radius.Settings{Concurrent: 1, Progress: func(now optimize.Progress) {
			if now.Lower < last.Lower || now.Lower > now.Value || now.Evaluations < last.Evaluations {
				t.Errorf("%s: progress went from %+v to %+v", function, last, now)
			}
			last = now
		}})
		if math.Abs(last.Value/want.Value-1) > 1e-14 || cmplx.Abs(want.Lambda-(0.9824+0.9731i)) > 1e-3 {
			t.Errorf("%s: %v, after the progress %+v", function, want, last)
		}
		if r := c.run(t, function, &radius.Settings{Concurrent: 7}); !reflect.DeepEqual(r, want) {
			t.Errorf("%s: seven workers give %v, and one %v", function, r, want)
		}
		for _, budget := range []int{1, 7, 100} {
			if r := c.run(t, function, &radius.Settings{MaxEvaluations: budget}); r.Status != radius.Stopped || r.Evaluations > budget {
				t.Errorf("%s: a budget of %d gives %v after %d evaluations", function, budget, r, r.Evaluations)
			}
		}
		if r := c.run(t, function, &radius.Settings{Threshold: 1}); r.Status != radius.Decided || r.Evaluations >= want.Evaluations {
			t.Errorf("%s: a high threshold gives %v after %d evaluations", function, r, r.Evaluations)
		}
		ctx, cancel := context.WithCancel(t.Context())
		for range 2 { // during the call, and then before it
			r, err := f(ctx, c.system(), c.pattern(), &radius.Settings{Progress: func(optimize.Progress) { cancel() }})
			if !errors.Is(err, context.Canceled) || r.Status != radius.Stopped || c.verifyReal(r) != nil {
				t.Errorf("%s: cancelled, it gives %v, %v", function, r, err)
			}
		}
		if r, err := f(ctx, c.system(), system.Span(c.Mask.dense()), nil); !errors.Is(err, context.Canceled) || r.Status != radius.Stopped {
			t.Errorf("%s: cancelled with a span, it gives %v, %v", function, r, err)
		}
		cancel()
	}
	if r := c.run(t, "RealStructured", &radius.Settings{Threshold: 0.03}); r.Status != radius.Decided || r.Lower < 0.03 {
		t.Errorf("a low threshold gives %v", r)
	}
	if r := c.run(t, "RealStructured", &radius.Settings{Method: optimize.Multistart{}}); r.Status != radius.Bounded || r.Lower != 0 {
		t.Errorf("a method that proves nothing gives %v", r)
	}
}

func TestPatternBadInput(t *testing.T) {
	good := descriptorCase(eye(2), eye(2), matrix{{1}, {2}}).system()
	square, large := eye(2).gonum(), mat.NewDiagDense(401, nil)
	fits, nan := mat.NewDense(2, 5, nil), mat.NewDense(2, 5, slices.Repeat([]float64{math.NaN()}, 10))
	for _, test := range []struct {
		sys   system.HigherOrder
		p     system.Pattern
		cause error
		text  string
	}{
		{system.HigherOrder{K: []system.Matrix{square, eye(2).scaled(1i).gonum()}, B: square}, system.Pattern{}, system.ErrType, "K[1] has complex entries"},
		{system.HigherOrder{K: []system.Matrix{large, large}, B: large}, system.Pattern{}, system.ErrTooLarge, "n = 401"},
		{system.HigherOrder{}, system.Pattern{}, system.ErrShape, "K has 0 coefficients"},
		{good, system.Entries(fits.T()), system.ErrShape, "mask is 5×2, want 2×5"},
		{good, system.Entries(nil), system.ErrNil, "mask is nil"},
		{good, system.Entries((*mat.Dense)(nil).T()), system.ErrNil, "mask is nil"},
		{good, system.Entries(&mat.Dense{}), system.ErrShape, "mask is empty"},
		{good, system.Entries(fits), system.ErrValue, "pattern is empty"},
		{good, system.Span(fits, eye(2).dense()), system.ErrShape, "basis[1] is 2×2, want 2×5"},
		{good, system.Span(nan), system.ErrNotFinite, "basis[0] has NaN"},
		{good, system.Span(), system.ErrValue, "pattern is empty"},
		{good, system.Span(fits), system.ErrValue, "pattern is empty"},
		{good, system.Blocks(), system.ErrValue, "pattern is empty"},
		{good, system.Blocks(2), system.ErrValue, "block 2, want 0 to 1"},
		{good, system.Pattern{}.WithOffset(fits.T()), system.ErrShape, "offset is 5×2"},
		{good, system.Pattern{}.WithOffset(nil), system.ErrNil, "offset is nil"},
	} {
		for function, f := range patternFunctions {
			if _, err := f(t.Context(), test.sys, test.p, nil); !errors.Is(err, test.cause) || !strings.Contains(err.Error(), test.text) {
				t.Errorf("%s: got the error %v, want %q", function, err, test.text)
			}
		}
	}
	medium := mat.NewDiagDense(25, nil)
	_, err := radius.STLN(t.Context(), system.HigherOrder{K: []system.Matrix{medium, medium, medium}, B: medium}, system.Pattern{}, nil)
	if !errors.Is(err, system.ErrTooLarge) || !strings.Contains(err.Error(), "use RealStructured") {
		t.Errorf("STLN past its size: %v", err)
	}
}

func FuzzRealStructured(f *testing.F) { fuzzPattern(f, "RealStructured") }
func FuzzSTLN(f *testing.F)           { fuzzPattern(f, "STLN") }

func fuzzPattern(f *testing.F, function string) {
	f.Add(uint64(1), uint8(0), 1.0, 1.0, 0.0)
	f.Add(uint64(2), uint8(23), 1e9, 1e-3, 0.5)
	f.Add(uint64(3), uint8(44), 0.0, 1e-100, 0.0)
	f.Add(uint64(4), uint8(77), math.Inf(1), 1.0, math.NaN())
	f.Fuzz(func(t *testing.T, seed uint64, form uint8, first, last, offset float64) {
		rng := rand.New(rand.NewPCG(seed, 5))
		c := randomPatternCase(rng, 1+int(form%3), 1+int(form/3%2), 1+int(form/6%2))
		c = c.withData(sparse(rng, c.data(), 0.4+rng.Float64()))
		c.K[0], c.K[len(c.K)-1] = c.K[0].scaled(complex(first, 0)), c.K[len(c.K)-1].scaled(complex(last, 0))
		noise := func() matrix { return sparse(rng, gaussian(rng, c.states(), c.data().cols(), false), rng.Float64()) }
		if form/12%2 == 0 {
			c.Mask = noise()
		} else {
			c.Basis = matrices{noise(), noise()}
		}
		if offset != 0 {
			c.offset = noise().scaled(complex(offset, 0))
		}
		r, err := patternFunctions[function](t.Context(), c.system(), c.pattern(), &radius.Settings{MaxEvaluations: 1500})
		if err == nil {
			err = c.verifyReal(r)
		} else if !(max(math.Abs(first), math.Abs(last), math.Abs(offset)) < 1e299) {
			return
		}
		if err != nil {
			t.Errorf("%v: %v", r, err)
		}
	})
}

// BenchmarkTableII repeats Table II of Saha, Khare and Datta: ten random
// descriptor systems of each size, with E fixed. Real takes their A and B.
// One operation is all ten systems.
func BenchmarkTableII(b *testing.B) {
	const count = 10
	for _, size := range [][2]int{{5, 1}, {7, 2}, {10, 3}, {15, 4}, {20, 5}} {
		n, m := size[0], size[1]
		rng := rand.New(rand.NewPCG(uint64(n), uint64(m)))
		cases := make([]patternCase, count)
		for i := range cases {
			cases[i] = descriptorCase(gaussian(rng, n, n, false), gaussian(rng, n, n, false), gaussian(rng, n, m, false))
		}
		values := map[string][]float64{}
		for _, function := range []string{"RealStructured", "STLN", "Real"} {
			b.Run(fmt.Sprintf("n=%d,m=%d/%s", n, m, function), func(b *testing.B) {
				var certified float64
				for b.Loop() {
					values[function], certified = nil, 0
					for _, c := range cases {
						r := c.tableEntry(b, function)
						if values[function] = append(values[function], r.Value); r.Status == radius.Certified {
							certified++
						}
					}
				}
				b.ReportMetric(b.Elapsed().Seconds()/float64(b.N*count), "s/system")
				b.ReportMetric(certified, "certified")
			})
		}
		for i := range min(len(values["RealStructured"]), len(values["STLN"])) {
			if ours, local := values["RealStructured"][i], values["STLN"][i]; ours > local*(1+1e-10) {
				b.Errorf("n = %d, system %d: RealStructured gives %v, and STLN %v", n, i, ours, local)
			}
		}
	}
}

func (c patternCase) tableEntry(b *testing.B, function string) (r radius.RealResult) {
	var err error
	if function == "Real" {
		r, err = radius.Real(b.Context(), system.StateSpace{A: c.K[0].scaled(-1).gonum(), B: c.B.gonum()}, nil)
	} else {
		r, err = patternFunctions[function](b.Context(), c.system(), system.Blocks(0, system.InputBlock), nil)
	}
	if err != nil {
		b.Fatal(err)
	}
	return r
}
