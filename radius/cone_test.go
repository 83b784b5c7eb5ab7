package radius_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

func TestConeReferences(t *testing.T) {
	for name := range coneFunctions {
		for _, c := range references(t, name) {
			t.Run(name+"/"+c.Name, func(t *testing.T) {
				r := solveCone(t, name, c.constrained(), c.Level, c.settings())
				if c.checkBracket(t, r.Bracket); c.Gap != nil && r.Status != radius.Certified {
					t.Errorf("got %v, want it Certified", r)
				}
			})
		}
	}
}

func TestConeWitnessFailsTheYesNoTest(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 6))
	for trial := range 48 {
		sys := controllableConstrained(t, rng, 2+rng.IntN(3), 1+trial%3, trial, 1e-3)
		if ok, err := sys.Controllable(); !ok || err != nil {
			t.Fatalf("trial %d: a system with a positive gap is not controllable (%v)", trial, err)
		}
		for name := range coneFunctions {
			r := solveCone(t, name, sys, 0.1*float64(trial%5), nil)
			if ok, err := perturbedTriple(sys, r).Controllable(); r.Left != nil && ok || err != nil {
				t.Errorf("trial %d: %s: the witness of %v leaves the system controllable (%v)", trial, name, r, err)
			}
		}
	}
}

func TestConeRadiiScale(t *testing.T) {
	sys := controllableConstrained(t, rand.New(rand.NewPCG(2, 6)), 3, 3, 1, 0.2)
	for name := range coneFunctions {
		want := solveCone(t, name, sys, 0.1, nil).Value
		for _, scale := range []float64{1e-150, 1e150} {
			a, b := from(sys.A).scaled(complex(scale, 0)).dense(), from(sys.B).scaled(complex(scale, 0)).dense()
			if name == "ConeGap" {
				b, scale = from(sys.B).scaled(complex(1/scale, 0)).dense(), 1
			}
			r := solveCone(t, name, system.Constrained{A: a, B: b, Cone: sys.Cone}, 0.1, nil)
			if math.Abs(r.Value/scale-want) > 1e-10*want || r.Status != radius.Certified {
				t.Errorf("%s: got %v, want %g times %g", name, r, scale, want)
			}
		}
	}
}

func TestConeRadiiFollowTheSettings(t *testing.T) {
	sys := controllableConstrained(t, rand.New(rand.NewPCG(3, 6)), 5, 3, 1, 0.2)
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	for name, call := range coneFunctions {
		t.Run(name, func(t *testing.T) {
			want := solveCone(t, name, sys, 0.1, &radius.Settings{Concurrent: 1})
			holds := func(lower, value float64) bool { return lower <= want.Value && value >= want.Lower }
			reports := 0
			watched := &radius.Settings{Concurrent: 7, Progress: func(p optimize.Progress) {
				if reports++; !holds(p.Lower, p.Value) {
					t.Errorf("progress %+v leaves out %v", p, want)
				}
			}}
			if got := solveCone(t, name, sys, 0.1, watched); !reflect.DeepEqual(got, want) || reports == 0 {
				t.Errorf("seven workers give %v in %d reports, and one gives %v", got, reports, want)
			}
			for _, budget := range []int{1, 3} {
				r := solveCone(t, name, sys, 0.1, &radius.Settings{MaxEvaluations: budget})
				if r.Status != radius.Stopped || r.Evaluations > budget || !holds(r.Lower, r.Value) {
					t.Errorf("a budget of %d gives %v in %d evaluations", budget, r, r.Evaluations)
				}
			}
			for _, threshold := range []float64{want.Value / 2, want.Value * 1.1} {
				r := solveCone(t, name, sys, 0.1, &radius.Settings{Threshold: threshold})
				if r.Status > radius.Decided || r.Lower < threshold && r.Value >= threshold || !holds(r.Lower, r.Value) {
					t.Errorf("the threshold %g gives %v", threshold, r)
				}
			}
			if r := solveCone(t, name, sys, 0.1, &radius.Settings{RelTol: 0.1}); math.Abs(r.Value-want.Value) > 1e-12 {
				t.Errorf("a loose tolerance gives the value %v, want %v", r.Value, want.Value)
			}
			r := solveCone(t, name, sys, 0.1, &radius.Settings{Method: optimize.Multistart{}})
			if math.Abs(r.Value-want.Value) > 1e-12 || name != "ConeGap" && r.Status != radius.Bounded {
				t.Errorf("multistart gives %v, want %v", r, want.Value)
			}
			r, err := call(cancelled, sys, 0.1, nil)
			if !errors.Is(err, context.Canceled) || r.Status != radius.Stopped ||
				!holds(r.Lower, r.Value) || verifyCone(sys, 0.1, r, name == "ConeGap") != nil {
				t.Errorf("a cancelled call gives %v, %v", r, err)
			}
		})
	}
}

func TestConeRadiiOfALargePlant(t *testing.T) {
	sys := randomConstrained(rand.New(rand.NewPCG(11, 6)), 101, 4, 0)
	if r := solveCone(t, "ConeGap", sys, 0, nil); r.Status != radius.Certified {
		t.Errorf("got %v, want it Certified", r)
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	r, err := radius.Constrained(ctx, sys, 0, &radius.Settings{Progress: func(optimize.Progress) { cancel() }})
	if !errors.Is(err, context.Canceled) || verifyCone(sys, 0, r, false) != nil {
		t.Errorf("a call cancelled on its way gives %v, %v", r, err)
	}
}

// countingCone notes the most goroutines that are alive during a projection.
type countingCone struct {
	cone.Cone
	most *int
}

func (c countingCone) Project(x []float64) ([]float64, error) {
	*c.most = max(*c.most, runtime.NumGoroutine())
	return c.Cone.Project(x)
}

func TestConeRadiiWithOneWorkerStartNoGoroutine(t *testing.T) {
	sys, most := randomConstrained(rand.New(rand.NewPCG(11, 6)), 11, 3, 0), 0
	sys.Cone = countingCone{sys.Cone, &most}
	before := runtime.NumGoroutine()
	for name := range coneFunctions {
		if solveCone(t, name, sys, 0, &radius.Settings{Concurrent: 1}); most > before {
			t.Errorf("%s: %d goroutines are alive, and %d were before", name, most, before)
		}
	}
}

// Two equal swings, coupled by q, are pushed one way through the second.
func TestConeRadiiOfWeaklyCoupledSwings(t *testing.T) {
	const q = 1e-10
	sys := system.Constrained{
		A: mat.NewDense(4, 4, []float64{0, 0, 1, 0, 0, 0, 0, 1, -1, q, 0, 0, q, -1, 0, 0}),
		B: mat.NewVecDense(4, []float64{0, 0, 0, 1}), Cone: cone.Orthant(1),
	}
	for name, want := range map[string][2]float64{"ConeGap": {1, 1}, "Brammer": {1 - q, 1 - q}, "Constrained": {q / 2, q}} {
		if r := solveCone(t, name, sys, 0, nil); r.Lower > want[1] || r.Value < want[0]-1e-14 ||
			r.Value > want[1]+1e-14 || r.Status != radius.Certified {
			t.Errorf("%s: got %v, want a value in %v", name, r, want)
		}
	}
}

// The modes −2, 0 and 1 have drives that are more and more nearly one-way, and the pair −1 ± 3i has almost none.
func TestConeRadiiCountOnlyModesInTheRegion(t *testing.T) {
	sys := system.Constrained{
		A:    mat.NewDense(5, 5, []float64{-2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, -1, 3, 0, 0, 0, -3, -1}),
		B:    mat.NewDense(5, 2, []float64{0.4, -0.03, 0.4, -0.09, 0.4, -0.3, 0, 0, 1e-3, 0}),
		Cone: cone.Orthant(2),
	}
	rng := rand.New(rand.NewPCG(13, 6))
	for _, test := range []struct {
		region    system.Region
		edge, gap float64 // the least real mode of the region, if it has all to the right of that
		pair      bool
	}{
		{system.Finite(), math.Inf(-1), 0.03 / math.Hypot(0.4, 0.03), true},
		{system.RightOf(0), 0, 0.09 / 0.41, false},
		{system.Underdamped(0.5), 0, 0.09 / 0.41, true},
		{system.RightOf(0.05), 0.05, 0.6, false},
		{system.RightOf(-0.5).And(system.Outside(0.9)), 0.9, 0.6, false},
		{system.RightOf(7), 7, 1, false},
	} {
		s := &radius.Settings{Region: test.region}
		if r := solveCone(t, "ConeGap", sys, 0, s); math.Abs(r.Value-test.gap) > 1e-14 || r.Status != radius.Certified {
			t.Errorf("%v: got the gap %v, want %v", test.region, r, test.gap)
		}
		for _, level := range []float64{0, 0.05, 1} {
			r, want := solveCone(t, "Brammer", sys, level, s), brammerByAlternation(rng, sys, level, test.edge, 12)
			if r.Value > want+1e-14 || real(r.Lambda) < test.edge || r.Status != radius.Certified {
				t.Errorf("%v at level %v: got %v, and a local search reaches %v", test.region, level, r, want)
			}
		}
		if r := solveCone(t, "Constrained", sys, 0, s); (r.Normal == nil && r.Value < 1e-3) != test.pair ||
			r.Status != radius.Certified {
			t.Errorf("%v: got %v", test.region, r)
		}
	}
	ring := &radius.Settings{Region: system.Outside(0.5).And(system.Inside(1.99))}
	if r := solveCone(t, "Brammer", sys, 0, ring); r.Lambda != -1.99 || r.Status != radius.Certified {
		t.Errorf("a ring gives %v, want the mode −1.99", r)
	}
	sys.B.(*mat.Dense).Set(4, 0, 0)
	for edge, want := range map[float64]float64{-1: 0, -0.9: 0.09 / 0.41} {
		if r := solveCone(t, "ConeGap", sys, 0, &radius.Settings{Region: system.RightOf(edge)}); math.Abs(r.Value-want) > 1e-14 {
			t.Errorf("a lost pair and the edge %v give %v, want %v", edge, r, want)
		}
	}
}

// failingCone breaks down after some projections.
type failingCone struct {
	cone.Cone
	left *int
}

var errBrokenCone = errors.New("out of order")

func (c failingCone) Project(x []float64) ([]float64, error) {
	if *c.left--; *c.left < 0 {
		return nil, errBrokenCone
	}
	return c.Cone.Project(x)
}

func TestConeRadiiRefuseBadInput(t *testing.T) {
	good := references(t, "Brammer")[0].constrained()
	with := func(c cone.Cone) system.Constrained { return system.Constrained{A: good.A, B: good.B, Cone: c} }
	for name, call := range coneFunctions {
		projections := 8
		for _, test := range []struct {
			sys   system.Constrained
			level float64
			cause error
			text  string
		}{
			{with(nil), 0, system.ErrNil, "Cone is nil"},
			{with(cone.Orthant(3)), 0, system.ErrShape, "dimension 3, want 2"},
			{with(validCone(cone.FromGenerators(mat.NewDense(1, 2, []float64{1, 1})))), 0, system.ErrValue, "empty interior"},
			{with(failingCone{good.Cone, &projections}), 0, errBrokenCone, "radius: Cone.Project"},
			{good, -0.1, system.ErrValue, "[0, 1]"},
			{good, 1.1, system.ErrValue, "[0, 1]"},
			{good, math.NaN(), system.ErrValue, "[0, 1]"},
		} {
			_, err := call(context.Background(), test.sys, test.level, &radius.Settings{Concurrent: 1})
			if (name != "ConeGap" || test.level == 0) &&
				(!errors.Is(err, test.cause) || !strings.Contains(err.Error(), test.text)) {
				t.Errorf("%s: got %v, want %q", name, err, test.text)
			}
		}
		if _, err := call(context.Background(), good, 0, &radius.Settings{RelTol: -1}); !errors.Is(err, radius.ErrSettings) {
			t.Errorf("%s: got %v for a negative tolerance", name, err)
		}
	}
}

func fuzzCone(f *testing.F, name string) {
	f.Add(uint64(1), uint8(2), uint8(1), 0.25, 1.0, 1.0)
	f.Add(uint64(2), uint8(3), uint8(2), 0.0, 1e-9, 1e9)
	f.Add(uint64(3), uint8(0), uint8(3), 1.0, 0.0, 1e-200)
	f.Add(uint64(4), uint8(1), uint8(0), 2.0, math.NaN(), 0.0)
	f.Fuzz(func(t *testing.T, seed uint64, n, m uint8, level, scaleA, scaleB float64) {
		sys := randomConstrained(rand.New(rand.NewPCG(seed, 6)), 1+int(n%5), 1+int(m%4), int(seed%4))
		sys.A, sys.B = from(sys.A).scaled(complex(scaleA, 0)).dense(), from(sys.B).scaled(complex(scaleB, 0)).dense()
		r, err := coneFunctions[name](context.Background(), sys, level, &radius.Settings{MaxEvaluations: 300})
		if valid := sys.Validate() == nil && (name == "ConeGap" || level >= 0 && level <= 1); valid != (err == nil) {
			t.Fatalf("the error is %v", err)
		}
		subnormal := func(scale float64) bool { return scale != 0 && math.Abs(scale) < 1e-280 }
		if err == nil && !subnormal(scaleA) && !subnormal(scaleB) {
			if err := verifyCone(sys, level, r, name == "ConeGap"); err != nil {
				t.Fatalf("%v: %v", r, err)
			}
		}
	})
}

func FuzzConeGap(f *testing.F)     { fuzzCone(f, "ConeGap") }
func FuzzBrammer(f *testing.F)     { fuzzCone(f, "Brammer") }
func FuzzConstrained(f *testing.F) { fuzzCone(f, "Constrained") }

// timeCone times one call, and reports the relative width of its bracket.
func timeCone(b *testing.B, name string, sys system.Constrained, level float64) {
	var r radius.ConeResult
	for b.Loop() {
		var err error
		if r, err = coneFunctions[name](context.Background(), sys, level, nil); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric((r.Value-r.Lower)/max(r.Value, 1e-9), "gap")
}

func benchmarkCone(b *testing.B, name string) {
	run := func(label string, sys system.Constrained, level float64) {
		b.Run(label, func(b *testing.B) { timeCone(b, name, sys, level) })
	}
	for _, c := range references(b, name) {
		run(c.Name, c.constrained(), c.Level)
	}
	for _, m := range []int{2, 6} {
		run(fmt.Sprintf("n=30,m=%d", m), controllableConstrained(b, rand.New(rand.NewPCG(4, 6)), 30, m, 0, 0.2), 0.1)
	}
}

func BenchmarkConeGap(b *testing.B)     { benchmarkCone(b, "ConeGap") }
func BenchmarkBrammer(b *testing.B)     { benchmarkCone(b, "Brammer") }
func BenchmarkConstrained(b *testing.B) { benchmarkCone(b, "Constrained") }
