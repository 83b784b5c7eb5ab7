package radius_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// Two equal pendulums stand on one cart. No push can act on the difference of their angles.
func ExampleDiagnose() {
	a := mat.NewDense(4, 4, []float64{
		0, 1, 0, 0,
		4, 0, 0, 0,
		0, 0, 0, 1,
		0, 0, 4, 0,
	})
	sys := system.StateSpace{A: a, B: mat.NewVecDense(4, []float64{0, 1, 0, 1})}
	names := []string{"left angle", "left rate", "right angle", "right rate"}
	report, err := radius.Diagnose(context.Background(), sys, names, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("stabilizable:", report.Stabilizable)
	for _, f := range report.Findings { // fmt.Println(report) says all this in words
		fmt.Printf("mode %.3g, stable %v, %.0f%% in %s: %v\n", real(f.Lambda), f.Stable,
			100*f.Shares[0], names[f.States[0]], f.Cause)
	}
	// Output:
	// stabilizable: false
	// mode 2, stable false, 40% in left angle: repeated mode
	// mode -2, stable true, 40% in left angle: repeated mode
}

type expectedFinding struct {
	lambda complex128
	state  int
	cause  radius.Cause
	stable bool
}

// diagnoses are plants whose findings are known by construction.
var diagnoses = map[string]struct {
	a, b     matrix
	discrete bool
	want     []expectedFinding
}{
	"beside a lost mode": {
		a: matrix{{0, 0}, {0, -0.006}}, b: matrix{{0}, {1}}, want: []expectedFinding{{0, 0, radius.NoPath, false}},
	},
	"undriven oscillator": {a: matrix{{-1, 1, 0}, {0, 0, 2}, {0, -0.5, 0}}, b: matrix{{1}, {0}, {0}},
		want: []expectedFinding{{1i, 2, radius.NoPath, false}}},
	"undriven triple integrator": {a: matrix{{-1, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}, {0, 0, 0, 0}},
		b:    matrix{{1}, {0}, {0}, {0}},
		want: []expectedFinding{{0, 3, radius.NoPath, false}}},
	"two integrators": {a: matrix{{0, 0}, {0, 0}}, b: matrix{{1}, {2}}, want: []expectedFinding{{0, 0, radius.Repeated, false}}},
	"equal chains of lags": {a: matrix{{-1, 0, 0, 0}, {1, -1, 0, 0}, {0, 0, -1, 0}, {0, 0, 1, -1}},
		b:    matrix{{0.3}, {0}, {0.1}, {0}},
		want: []expectedFinding{{-1, 2, radius.Repeated, true}}},
	"a pump between tanks": {
		a: matrix{{-1, 1}, {2, -2}}, b: matrix{{1}, {-2}}, want: []expectedFinding{{0, 0, radius.Conserved, false}},
	},
	"a unit vector that turns": {a: matrix{{0, 0, -0.6}, {0, 0, 0.8}, {0, 0, -0.3}}, b: matrix{{0}, {0}, {0.5}},
		want: []expectedFinding{{0, 0, radius.Conserved, false}}},
	"a sampled sum": {a: matrix{{0.8, 0.1}, {0.4, 0.8}}, b: matrix{{1}, {-2}}, discrete: true,
		want: []expectedFinding{{1, 0, radius.Conserved, false}}},
	"sampled lags": {a: matrix{{0.5, 0, 0}, {0, -1.5, 0}, {0, 0, 0.2}}, b: matrix{{0}, {0}, {1}}, discrete: true,
		want: []expectedFinding{{-1.5, 1, radius.NoPath, false}, {0.5, 0, radius.NoPath, true}}},
	"complex data": {
		a: matrix{{-1 - 2i, 0}, {1, 1i}}, b: matrix{{0}, {1}}, want: []expectedFinding{{-1 - 2i, 0, radius.NoPath, true}},
	},
	"sound": {a: matrix{{0, 1, 0}, {0, 0, 1}, {0, 0, 0}}, b: matrix{{0}, {0}, {1}}},
	"stiff": {a: matrix{{0, 1}, {-1e9, -2}}, b: matrix{{0}, {1}}},
}

// checkReport checks the findings, and that the report survives JSON.
func checkReport(r radius.Report, want []expectedFinding, isNoisy bool) error {
	if len(r.Findings) != len(want) {
		return fmt.Errorf("want %d findings", len(want))
	}
	for k, f := range r.Findings {
		w := want[k]
		switch {
		case w.cause != radius.NoPath || !isNoisy:
		case !f.Lost:
			w.cause = radius.OnlyNoise
		case f.Cause == radius.Conserved: // noise has opened a path, and too few entries to reach the mode by it
			w.cause = f.Cause
		}
		if cmplx.Abs(f.Lambda-w.lambda) > 1e-6 || f.States[0] != w.state || f.Cause != w.cause || f.Stable != w.stable ||
			!isNoisy && !f.Lost || f.Margin > 1e-6 {
			return fmt.Errorf("got %+v, want %+v", f, w)
		}
	}
	back := radius.Report{Sensors: true, Names: []string{"old"}}
	data, err := json.Marshal(r)
	if err = errors.Join(err, json.Unmarshal(data, &back)); err != nil || !reflect.DeepEqual(back, r) {
		return fmt.Errorf("%s reads back as %+v, %v", data, back, err)
	}
	return nil
}

func TestDiagnoseWithAndWithoutNoise(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 23))
	for name, c := range diagnoses {
		for round := range 20 {
			level, share, inZeros := math.Pow(10, -9-8*random.Float64()), float64(min(round, 1))*random.Float64(), round%2 == 0
			noisy := func(m matrix) system.Matrix {
				return build(len(m), m.cols(), func(i, j int) complex128 {
					if random.Float64() < share && (m[i][j] == 0 || !inZeros) {
						return m[i][j] + complex(level*random.NormFloat64(), 0)
					}
					return m[i][j]
				}).gonum()
			}
			sys := system.StateSpace{A: noisy(c.a), B: noisy(c.b), Discrete: c.discrete}
			r, err := radius.Diagnose(t.Context(), sys, nil, &radius.Settings{MaxEvaluations: 200})
			verdict, verdictErr := sys.Controllable(0)
			stabilizable := !slices.ContainsFunc(c.want, func(f expectedFinding) bool { return !f.stable })
			if err = errors.Join(err, verdictErr, checkReport(r, c.want, round > 0)); err != nil || r.Controllable != verdict ||
				round == 0 && r.Stabilizable != stabilizable {
				t.Errorf("%s: %v\n%v\nA = %v\nB = %v", name, err, r, sys.A, sys.B)
			}
		}
	}
}

func TestDiagnoseNamesTheNoise(t *testing.T) {
	a, b := mat.NewDense(2, 2, []float64{-1, 0, 1.25e-10, 0.006}), mat.NewVecDense(2, []float64{1, 0})
	for want, sys := range map[string]system.StateSpace{
		"no path leads from any input to these states. Its only links are entries of the size of noise, such as 1.25e-10 from 100%s to \"a\\nb\".":  {A: a, B: b},
		"no path leads from these states to any sensor. Its only links are entries of the size of noise, such as 1.25e-10 from \"a\\nb\" to 100%s.": system.Dual(a.T(), b.T()),
	} {
		r, err := radius.Diagnose(t.Context(), sys, []string{"100%s", "a\nb"}, nil)
		if err != nil || !r.Controllable || len(r.Findings) != 1 ||
			!slices.Equal(r.Findings[0].Noise, []radius.Entry{{Row: 1, Value: 1.25e-10}}) {
			t.Fatalf("got %+v, %v", r, err)
		}
		if text := r.String(); !strings.Contains(text, want) ||
			!strings.Contains(text, "either noise or the result of ill-chosen units") {
			t.Errorf("got %q, want %q in it", text, want)
		}
	}
}

func TestDiagnoseSamplingAtHalfAPeriod(t *testing.T) {
	sin, cos := math.Sincos(math.Pi)
	sys := system.StateSpace{A: mat.NewDense(2, 2, []float64{cos, sin, -sin, cos}),
		B: mat.NewVecDense(2, []float64{1 - cos, sin}), Discrete: true}
	r, err := radius.Diagnose(t.Context(), sys, nil, nil)
	if err = errors.Join(err, checkReport(r, []expectedFinding{{-1, 1, radius.Repeated, false}}, true)); err != nil {
		t.Errorf("%v\n%v", err, r)
	}
}

func TestDiagnoseRefusesBadInputAndStops(t *testing.T) {
	sys := system.StateSpace{A: mat.NewDense(2, 2, []float64{0, 1, 0, 0}), B: mat.NewVecDense(2, []float64{0, 1})}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for cause, call := range map[error]func() (radius.Report, error){
		system.ErrShape:  func() (radius.Report, error) { return radius.Diagnose(t.Context(), sys, []string{"x"}, nil) },
		system.ErrNil:    func() (radius.Report, error) { return radius.Diagnose(t.Context(), system.StateSpace{}, nil, nil) },
		context.Canceled: func() (radius.Report, error) { return radius.Diagnose(ended, sys, nil, nil) },
		radius.ErrSettings: func() (radius.Report, error) {
			return radius.Diagnose(t.Context(), sys, nil, &radius.Settings{Region: system.RightOf(0)})
		},
	} {
		if r, err := call(); !errors.Is(err, cause) || r.String() != "The diagnosis did not finish." {
			t.Errorf("got %q, %v, want %v", r, err, cause)
		}
	}
}
