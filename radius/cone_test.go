package radius_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// A coneFunction is one of the three radii, with a level that ConeGap ignores.
type coneFunction func(context.Context, system.Constrained, float64, *radius.Settings) (radius.ConeResult, error)

var coneFunctions = map[string]coneFunction{
	"ConeGap": func(ctx context.Context, sys system.Constrained, _ float64, s *radius.Settings) (radius.ConeResult, error) {
		return radius.ConeGap(ctx, sys, s)
	},
	"Brammer":     radius.Brammer,
	"Constrained": radius.Constrained,
}

func validCone(c cone.Cone, err error) cone.Cone {
	if err != nil {
		panic(err)
	}
	return c
}

// ownCone hides the structure of a cone, as a user's own type does.
type ownCone struct{ cone.Cone }

func (c reference) constrained() system.Constrained {
	sys := system.Constrained{A: c.A[0].dense(), B: c.B.dense()}
	if c.Cone.Normals != nil {
		sys.Cone = validCone(cone.FromNormals(c.Cone.Normals.dense()))
	} else {
		sys.Cone = validCone(cone.Circular(c.Cone.Axis, c.Cone.Angle))
	}
	return sys
}

// randomConstrained returns a random system with one of four kinds of cone, each with an interior.
func randomConstrained(rng *rand.Rand, n, m, kind int) system.Constrained {
	sys := system.Constrained{A: gaussian(rng, n, n, false).dense(), B: gaussian(rng, n, m, false).dense(), Cone: cone.Orthant(m)}
	rows := gaussian(rng, m+1, m, false).dense()
	for i := range m + 1 {
		rows.Set(i, 0, 1+math.Abs(rows.At(i, 0)))
	}
	switch kind % 4 {
	case 1:
		sys.Cone = validCone(cone.FromNormals(rows))
	case 2:
		sys.Cone = validCone(cone.FromGenerators(rows))
	case 3:
		sys.Cone = validCone(cone.Circular(rows.RawRowView(0), 0.8+0.7*rng.Float64()))
	}
	return sys
}

// controllableConstrained draws systems until one is at least the given gap from uncontrollable.
func controllableConstrained(t testing.TB, rng *rand.Rand, n, m, kind int, gap float64) system.Constrained {
	if m == 1 {
		n += n % 2 // one input cannot push a real mode both ways, and an odd order has one
	}
	for range 1000 {
		if sys := randomConstrained(rng, n, m, kind); solveCone(t, "ConeGap", sys, 0, nil).Lower > gap {
			return sys
		}
	}
	t.Fatalf("no system of %d states and %d inputs has a gap of %v", n, m, gap)
	return system.Constrained{}
}

// solveCone calls the named function and checks the witness.
func solveCone(t testing.TB, name string, sys system.Constrained, level float64, s *radius.Settings) radius.ConeResult {
	t.Helper()
	r, err := coneFunctions[name](context.Background(), sys, level, s)
	if err == nil {
		err = verifyCone(sys, level, r, name == "ConeGap")
	}
	if err != nil {
		t.Fatalf("%s at level %v: %v: %v", name, level, r, err)
	}
	return r
}

// perturbedTriple returns the system of the witness.
func perturbedTriple(sys system.Constrained, r radius.ConeResult) system.Constrained {
	if n, m := sys.B.Dims(); r.Delta != nil {
		delta := from(r.Delta)
		sys.A, sys.B = from(sys.A).plus(1, delta.columns(0, n)).dense(), from(sys.B).plus(1, delta.columns(n, m)).dense()
	}
	if r.Normal != nil {
		sys.Cone = validCone(cone.FromNormals(mat.NewDense(1, len(r.Normal), r.Normal)))
	}
	return sys
}

// verifyCone checks the size of the witness, and that it loses the mode.
func verifyCone(sys system.Constrained, level float64, r radius.ConeResult, isGap bool) error {
	switch {
	case !(0 <= r.Lower && r.Lower <= r.Value) || isGap != (r.Delta == nil):
		return errors.New("the bracket or Delta is malformed")
	case isGap && r.Left == nil && r.Value == 1:
		return nil
	case !isGap && !(math.Abs(from(r.Delta).sigmaMax()-r.Value) <= 1e-9*r.Value):
		return fmt.Errorf("the norm of Delta is %g", from(r.Delta).sigmaMax())
	}
	after, y := perturbedTriple(sys, r), matrix{r.Left}.conjugate()
	drive := y.times(from(after.B))
	sizeA, sizeB := from(sys.A).frobenius(), from(sys.B).frobenius()
	if !isGap {
		sizeA, sizeB = sizeA+sizeB, sizeA+sizeB
	}
	if r.Normal != nil {
		distance, err := cone.Distance(sys.Cone.Dual(), r.Normal)
		if err != nil || isGap && math.Abs(distance-r.Value) > 1e-12 || !isGap && distance > level+1e-12 {
			return fmt.Errorf("the normal is %g from the dual cone (%v)", distance, err)
		}
		if imag(r.Lambda) != 0 || !y.isReal() || math.Abs(floats.Norm(r.Normal, 2)-1) > 1e-12 {
			return errors.New("the mode is not real, or the normal not of unit length")
		}
		along := max(0, floats.Dot(drive.dense().RawRowView(0), r.Normal))
		drive = drive.plus(complex(-along, 0), from(mat.NewDense(1, len(r.Normal), r.Normal)))
	}
	miss := y.times(from(after.A)).plus(-r.Lambda, y).frobenius()
	if !(miss <= 1e-12*sizeA && drive.frobenius() <= 1e-12*sizeB && math.Abs(y.frobenius()-1) <= 1e-12) {
		return fmt.Errorf("the left vector of length %g misses by %g in A and %g in B", y.frobenius(), miss, drive.frobenius())
	}
	return nil
}

func TestConeReferences(t *testing.T) {
	for name := range coneFunctions {
		for _, c := range references(t, name) {
			t.Run(name+"/"+c.Name, func(t *testing.T) {
				r := solveCone(t, name, c.constrained(), c.Level, nil)
				if c.checkBracket(t, r.Bracket); r.Status != radius.Certified {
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
			if !errors.Is(err, context.Canceled) || r.Status != radius.Stopped || !holds(r.Lower, r.Value) || verifyCone(sys, 0.1, r, name == "ConeGap") != nil {
				t.Errorf("a cancelled call gives %v, %v", r, err)
			}
		})
	}
}

// Past 100 states the factorisations run on goroutines of their own, so that a call can leave them behind.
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
			if (name != "ConeGap" || test.level == 0) && (!errors.Is(err, test.cause) || !strings.Contains(err.Error(), test.text)) {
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

func benchmarkCone(b *testing.B, name string) {
	run := func(label string, sys system.Constrained, level float64) {
		b.Run(label, func(b *testing.B) {
			var r radius.ConeResult
			for b.Loop() {
				var err error
				if r, err = coneFunctions[name](context.Background(), sys, level, nil); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric((r.Value-r.Lower)/max(r.Value, 1e-9), "gap")
		})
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
