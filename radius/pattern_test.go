package radius_test

import (
	"context"
	"errors"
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

func TestPatternReferences(t *testing.T) {
	for _, c := range references(t, "RealStructured", "STLN") {
		t.Run(c.Function+"/"+c.Name, func(t *testing.T) {
			r := patternCase{reference: c}.run(t, c.Function, c.settings())
			t.Logf("%v, %d evaluations", r, r.Evaluations)
			c.checkRegion(t, r.Lambda, r.Left)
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
	masses.Basis = matrices{beside(matrix{{1, 0}, {0, 0}}, zeros(2, 5)), beside(matrix{{0, 0}, {0, 1}}, zeros(2, 5)),
		beside(matrix{{0, 1}, {1, 0}}, zeros(2, 5))}
	for name, test := range map[string]struct {
		patternCase
		want float64
	}{
		"only B":               {diagonal(onlyB, nil), 0.5},
		"only A":               {diagonal(matrix{{1, 1, 0, 0, 0}, {1, 1, 0, 0, 0}}, nil), 8.0 / 17},
		"one entry of A":       {diagonal(matrix{{1, 0, 0, 0, 0}, {0, 0, 0, 0, 0}}, nil), 2},
		"offset in the span":   {diagonal(onlyB, onlyB.scaled(7)), 0.5},
		"offset outside it":    {diagonal(matrix{{0, 0, 0, 0, 1}, {0, 0, 0, 0, 0}}, onlyB), math.Hypot(1, 0.5)},
		"offset that suffices": {diagonal(onlyB, matrix{{-2, 0, 0, 0, 0}, {0, 0, 0, 0, 0}}), 2},
		"symmetric stiffness":  {patternCase{reference: masses}, math.Sqrt(0.5)},
		"one state":            {descriptorCase(eye(1), matrix{{2}}, matrix{{3, 0, 4}}), 5},
		"zero A":               {descriptorCase(eye(2), zeros(2, 2), matrix{{3, 0, 0}, {0, 2, 0}}), 2},
		"zero B":               {descriptorCase(eye(2), matrix{{0, 1}, {-1, 0}}, zeros(2, 1)), 0},
		"all zero":             {descriptorCase(zeros(2, 2), zeros(2, 2), zeros(2, 1)), 0},
	} {
		for function := range patternFunctions {
			r := test.run(t, function, nil)
			if math.Abs(r.Value-test.want) > 1e-12 || function == "RealStructured" && r.Status != radius.Certified {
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
		if r := c.run(t, function, nil); r.Delta != nil || r.Left != nil || r.Parameters != nil ||
			(r.Status == radius.Certified) != (function == "RealStructured") {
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
		if r, err := radius.RealStructured(t.Context(), c.system(), p, nil); err != nil ||
			math.Abs(r.Value/want.Value-1) > 1e-12 {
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
			if r := c.run(t, function, &radius.Settings{MaxEvaluations: budget}); r.Status != radius.Stopped ||
				r.Evaluations > budget {
				t.Errorf("%s: a budget of %d gives %v after %d evaluations", function, budget, r, r.Evaluations)
			}
		}
		if r := c.run(t, function, &radius.Settings{Threshold: 1}); r.Status != radius.Decided ||
			r.Evaluations >= want.Evaluations {
			t.Errorf("%s: a high threshold gives %v after %d evaluations", function, r, r.Evaluations)
		}
		ctx, cancel := context.WithCancel(t.Context())
		for range 2 { // during the call, and then before it
			r, err := f(ctx, c.system(), c.pattern(), &radius.Settings{Progress: func(optimize.Progress) { cancel() }})
			if !errors.Is(err, context.Canceled) || r.Status != radius.Stopped || c.verifyReal(r) != nil {
				t.Errorf("%s: cancelled, it gives %v, %v", function, r, err)
			}
		}
		if r, err := f(ctx, c.system(), system.Span(c.Mask.dense()), nil); !errors.Is(err, context.Canceled) ||
			r.Status != radius.Stopped {
			t.Errorf("%s: cancelled with a span, it gives %v, %v", function, r, err)
		}
		cancel()
	}
	if r := c.run(t, "RealStructured", &radius.Settings{Threshold: 0.03}); r.Status != radius.Decided || r.Lower < 0.03 {
		t.Errorf("a low threshold gives %v", r)
	}
	if r := c.run(t, "RealStructured", &radius.Settings{Method: optimize.Multistart{}}); r.Status != radius.Bounded ||
		r.Lower != 0 {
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
		{system.HigherOrder{K: []system.Matrix{square, eye(2).scaled(1i).gonum()}, B: square},
			system.Pattern{}, system.ErrType, "K[1] has complex entries"},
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
			if _, err := f(t.Context(), test.sys, test.p, nil); !errors.Is(err, test.cause) ||
				!strings.Contains(err.Error(), test.text) {
				t.Errorf("%s: got the error %v, want %q", function, err, test.text)
			}
		}
	}
	medium := mat.NewDiagDense(25, nil)
	_, err := radius.STLN(t.Context(), system.HigherOrder{K: []system.Matrix{medium, medium, medium}, B: medium},
		system.Pattern{}, nil)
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
