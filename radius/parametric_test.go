package radius_test

import (
	"context"
	"encoding/json"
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

// aircraft is a longitudinal model with its height, under the elevator alone. Each derivative may be off by its own size.
var aircraft = marginCase{
	plant: matrix{
		{-0.045, 0.036, 0, -0.3924, 0, 0},
		{-0.369, -2.02, 3.216, 0, 0, -0.3432},
		{0.31 / 3, -6.5 / 3, -2.95, 0, 0, -22.0 / 3},
		{0, 0, 1.5, 0, 0, 0},
		{0, -0.1, 0, 0.2144, 0, 0},
	},
	bounds: matrix{
		{0.045, 0.036, 0, 0, 0, 0},
		{0.369, 2.02, 0, 0, 0, 0.3432},
		{0.31 / 3, 6.5 / 3, 2.95, 0, 0, 22.0 / 3},
		{0, 0, 0, 0, 0, 0},
		{0, 0, 0, 0, 0, 0},
	},
}

func TestMarginOfAnAircraftInAnyUnits(t *testing.T) {
	s := &radius.Settings{Region: system.RightOf(0)}
	want := aircraft.certified(t, s)
	if want.Value > 0.1245 || want.Lower < 0.123 || want.Evaluations > 20000 {
		t.Errorf("got %v after %d evaluations, want 12.4%%", want, want.Evaluations)
	}
	if text := "bears 12.3% of the stated errors, but 12.5% loses the mode 0, Certified"; want.String() != text {
		t.Errorf("got %q, want %q", want, text)
	}
	rng := rand.New(rand.NewPCG(1, 24))
	for _, decades := range []float64{1, 8, 40} {
		units := make([]float64, 7)
		for i := range units {
			units[i] = math.Pow(10, decades*(2*rng.Float64()-1))
		}
		if r := aircraft.inUnits(units, units[6]).certified(t, s); math.Abs(r.Value/want.Value-1) > 1e-10 {
			t.Errorf("in the units %g: %v, want %v", units, r.Bracket, want.Bracket)
		}
	}
}

func TestMarginClosedForms(t *testing.T) {
	// Two lags share an input. They merge where the poles meet, and each is cut off where its gain vanishes.
	lags := marginCase{plant: matrix{{-1, 0, 1}, {0, -3, 2}}, bounds: matrix{{1, 0, 0.25}, {0, 3, 2.5}}}
	poles := marginCase{plant: lags.plant, bounds: matrix{{1, 0, 0}, {0, 3, 0}}}
	sampled := marginCase{plant: matrix{{0.5, 0, 1}, {0, 1.25, 2}}, bounds: matrix{{0, 0, 2}, {0, 0, 1}}, discrete: true}
	// Two oscillators with the stiffnesses 1 and 4 share an input, and one parameter moves both.
	oscillators := marginCase{plant: matrix{{0, 1, 0, 0, 0}, {-1, -0.2, 0, 0, 1}, {0, 0, 0, 1, 0}, {0, 0, -4, -0.2, 1}}}
	oscillators.moves = matrices{zeros(4, 5), zeros(4, 5)}
	oscillators.moves[1][1][0], oscillators.moves[1][3][2] = -1, 1
	inf := math.Inf(1)
	for name, test := range map[string]struct {
		marginCase
		region system.Region
		want   float64
		mode   complex128
	}{
		"poles meet":           {lags, system.Region{}, 0.5, -1.5},
		"a fast gain vanishes": {lags, system.Outside(2), 0.8, 0},
		"poles meet at 0":      {poles, system.RightOf(0), 1, 0},
		"on a circle":          {poles, system.Outside(2), 1, -2},
		"any sampled mode":     {sampled, system.Region{}, 0.5, 0.5},
		"an unstable one":      {sampled, system.Outside(1), 2, 1.25},
		"a complex pair":       {oscillators, system.Region{}, 1.5, complex(-0.1, math.Sqrt(2.49))},
		"two inputs at once":   {marginCase{plant: matrix{{-1, 0.8, 0.6}}, bounds: matrix{{0, 1, 1}}}, system.Region{}, 0.8, -1},
		"lost already": {
			marginCase{plant: matrix{{-1, 0, 1}, {0, 2, 0}}, bounds: matrix{{1, 1, 1}, {1, 1, 1}}}, system.Region{}, 0, 2,
		},
		"only feedback": {marginCase{plant: matrix{{0, 1, 0}, {-1, -1, 1}}, bounds: matrix{{0, 0, 0}, {1, 1, 0}}},
			system.Region{}, inf, 0},
	} {
		r := test.certified(t, &radius.Settings{Region: test.region})
		if r.Lower > test.want || r.Value != test.want && !(math.Abs(r.Value-test.want) <= 1e-12*test.want) ||
			test.mode != 0 && cmplx.Abs(r.Lambda-test.mode) > 1e-7 {
			t.Errorf("%s: %v at %v, want %v at %v", name, r.Bracket, r.Lambda, test.want, test.mode)
		}
	}
}

func TestMarginAgainstTheVertices(t *testing.T) {
	agree := 0
	for seed := range 12 {
		rng := rand.New(rand.NewPCG(uint64(seed), 24))
		c := someParameters(rng, gaussian(rng, 3, 4, false), 1+seed%6, seed/6)
		r, err := c.solve(t.Context(), &radius.Settings{MaxEvaluations: 30000})
		if err != nil {
			t.Fatal(err)
		}
		vertex := c.byVertices(2 * min(r.Value, 10))
		if r.Lower > vertex {
			t.Errorf("seed %d: %v, but a vertex loses control at %v", seed, r.Bracket, vertex)
		}
		if r.Status == radius.Certified && math.Abs(r.Value-vertex) <= 1e-9*vertex {
			agree++
		}
	}
	if agree < 8 { // the others lose a complex pair, or a real mode inside a face
		t.Errorf("only %d margins are certified at a vertex", agree)
	}
}

func TestPlantedMarginIsFound(t *testing.T) {
	const size = 0.05
	for seed := range 12 {
		rng := rand.New(rand.NewPCG(uint64(seed), 25))
		n, m, lost := 4, 1+seed%2, 1+seed/2%2
		plant := gaussian(rng, n, n+m, false)
		for _, row := range plant[n-lost:] {
			clear(row[:n-lost])
			clear(row[n:])
		}
		turn := orthogonal(rng, n)
		plant = turn.times(beside(plant.columns(0, n).times(turn.adjoint()), plant.columns(n, m)))
		c := someParameters(rng, plant, []int{20, 6, 2}[seed/4], seed/4).planted(rng, size)
		if r := c.certified(t, &radius.Settings{RelTol: 0.05}); r.Lower > size {
			t.Errorf("seed %d: %v, but %v was planted", seed, r.Bracket, size)
		}
	}
}

// With two inputs and one parameter the planted value is critical only up to the rounding of the data.
// It must count, though exact arithmetic alone would say that nothing does harm.
func TestMarginSeesAWitnessBehindRounding(t *testing.T) {
	for seed := range 8 {
		rng := rand.New(rand.NewPCG(uint64(seed), 26))
		plant, turn := gaussian(rng, 3, 5, false), orthogonal(rng, 3)
		plant[2] = []complex128{0, 0, plant[2][2], 0, 0}
		plant = turn.times(beside(plant.columns(0, 3).times(turn.adjoint()), plant.columns(3, 2)))
		c := someParameters(rng, plant, 1, 1+seed%2).planted(rng, 0.3)
		if r := c.certified(t, nil); r.Value > 0.3*(1+1e-9) {
			t.Errorf("seed %d: %v, but 0.3 was planted", seed, r.Bracket)
		}
	}
}

func TestMarginSettings(t *testing.T) {
	want := aircraft.certified(t, &radius.Settings{Concurrent: 1})
	last := optimize.Progress{Value: math.Inf(1)}
	progress := func(now optimize.Progress) {
		if now.Lower < last.Lower || now.Value > last.Value || now.Lower > want.Value {
			t.Errorf("the progress %+v follows %+v", now, last)
		}
		last = now
	}
	if r := aircraft.certified(t, &radius.Settings{Concurrent: 5, Progress: progress}); !reflect.DeepEqual(r, want) ||
		last.Lower != r.Lower {
		t.Errorf("five workers give %v after %+v, and one %v", r, last, want)
	}
	for _, share := range []float64{0.5, 0.999, 1 + 1e-9, 10} {
		threshold := share * want.Value
		r, err := aircraft.solve(t.Context(), &radius.Settings{Threshold: threshold, RelTol: 0.5})
		if err != nil || r.Lower < threshold && r.Value >= threshold {
			t.Errorf("%v, %v does not decide %v", r.Bracket, err, threshold)
		}
	}
	for budget := 1; budget < want.Evaluations; budget *= 3 {
		r, err := aircraft.solve(t.Context(), &radius.Settings{MaxEvaluations: budget})
		if err != nil || r.Evaluations > budget || r.Lower > want.Value || r.Status != radius.Stopped {
			t.Errorf("a budget of %d gives %v, %v after %d evaluations", budget, r, err, r.Evaluations)
		}
	}
	for patience, err := 0, context.Canceled; err != nil; patience += 1 + 2*patience {
		ctx, cancel := context.WithCancel(t.Context())
		var r radius.RealResult
		r, err = aircraft.solve(&impatientContext{ctx, cancel, patience}, &radius.Settings{Concurrent: 1})
		if cancel(); err != nil && !errors.Is(err, context.Canceled) || r.Lower > want.Value {
			t.Fatalf("after %d checks: %v, %v", patience, r, err)
		}
	}
}

func TestMarginSurvivesJSON(t *testing.T) {
	immune := marginCase{plant: matrix{{-1, 1}}, bounds: matrix{{1, 0}}}.certified(t, nil)
	if want := "bears any multiple of the stated errors, Certified"; immune.String() != want {
		t.Errorf("got %q, want %q", immune, want)
	}
	for _, r := range []radius.RealResult{aircraft.certified(t, &radius.Settings{RelTol: 0.3}), immune} {
		var back radius.RealResult
		text, err := json.Marshal(r)
		if err = errors.Join(err, json.Unmarshal(text, &back)); err != nil || !reflect.DeepEqual(back, r) {
			t.Errorf("JSON gives %v, %v, want %v", back, err, r)
		}
	}
}

func TestMarginBadInput(t *testing.T) {
	good, large := marginCase{plant: matrix{{-1, 0, 1}, {0, -3, 2}}}.system(), mat.NewDiagDense(101, nil)
	with := func(x float64) *mat.Dense { return mat.NewDense(2, 3, []float64{0, 0, 0, 0, 0, x}) }
	for _, test := range []struct {
		sys   system.StateSpace
		u     system.Uncertainty
		cause error
		text  string
	}{
		{good, system.EntryBounds(with(-1)), system.ErrValue, "r[1,2] is -1"},
		{good, system.EntryBounds(with(math.NaN())), system.ErrNotFinite, "r has NaN"},
		{good, system.EntryBounds(with(math.Inf(1))), system.ErrNotFinite, "EntryBounds: r"},
		{good, system.EntryBounds(with(0)), system.ErrValue, "lets no entry move"},
		{good, system.EntryBounds(with(1e-300)), system.ErrValue, "too far apart"},
		{good, system.EntryBounds(with(1).T()), system.ErrShape, "r is 3×2, want 2×3"},
		{good, system.EntryBounds(nil), system.ErrNil, "r is nil"},
		{good, system.Uncertainty{}, system.ErrValue, "lets no entry move"},
		{good, system.ParameterBounds(), system.ErrValue, "lets no entry move"},
		{good, system.ParameterBounds(with(0), with(0)), system.ErrValue, "lets no entry move"},
		{good, system.ParameterBounds(with(1), large), system.ErrShape, "m[1] is 101×101, want 2×3"},
		{good, system.ParameterBounds(slices.Repeat([]mat.Matrix{with(1)}, 180000)...), system.ErrTooLarge, "180000 matrices"},
		{system.StateSpace{A: eye(2).scaled(1i).gonum(), B: good.B}, system.EntryBounds(with(1)),
			system.ErrType, "A has complex entries"},
		{system.StateSpace{A: large, B: large}, system.EntryBounds(with(1)), system.ErrTooLarge, "n = 101"},
		{system.StateSpace{}, system.EntryBounds(with(1)), system.ErrNil, "A"},
	} {
		r, err := radius.Parametric(t.Context(), test.sys, test.u, nil)
		if !errors.Is(err, test.cause) || !strings.Contains(err.Error(), test.text) || r.Status != 0 {
			t.Errorf("got %v and the error %v, want %q", r, err, test.text)
		}
	}
}

func BenchmarkParametric(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	large := beside(sparse(rng, gaussian(rng, 50, 50, false), 0.12).plus(-0.5, eye(50)),
		sparse(rng, gaussian(rng, 50, 4, false), 0.4))
	for name, c := range map[string]marginCase{"aircraft": aircraft, "states=50": {plant: large, bounds: moduli(large)}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(c.certified(b, nil).Evaluations), "evaluations")
			}
		})
	}
}
