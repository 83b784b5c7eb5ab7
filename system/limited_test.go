package system_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/system"
)

// trim calls Trim, and checks that the result is an equilibrium with the reserve that it states.
func trim(t *testing.T, s system.Limited) system.Trim {
	t.Helper()
	r, err := s.Trim()
	if err != nil || math.IsInf(r.Reserve, -1) != (r.Input == nil) || r.Controllable && !(r.Reserve > 0) {
		t.Fatalf("got %+v, %v", r, err)
	}
	least := 1.0
	for j, u := range r.Input {
		if s.Min[j] < s.Max[j] {
			least = min(least, 2*min(u-s.Min[j], s.Max[j]-u)/(s.Max[j]-s.Min[j]))
		}
		if (r.Reserve >= 0 || s.Min[j] == s.Max[j]) && (u < s.Min[j] || u > s.Max[j]) {
			t.Errorf("input %d is %v, past its limits", j, u)
		}
	}
	if r.Input != nil && math.Abs(least-r.Reserve) > 1e-9*(1-least) {
		t.Errorf("the inputs have the reserve %v, not %v", least, r.Reserve)
	}
	for i, x := range r.State {
		terms, largest := mat.Row(nil, i, s.A), 0.0
		floats.Mul(terms, r.State)
		for j, u := range r.Input {
			terms, largest = append(terms, s.B.At(i, j)*u), max(largest, math.Abs(s.B.At(i, j)*(s.Max[j]-s.Min[j])))
		}
		if s.Load != nil {
			terms = append(terms, s.Load[i])
		}
		if s.Discrete {
			terms = append(terms, -x)
		}
		if miss := math.Abs(floats.Sum(terms)); !(miss <= 1e-9*(floats.Norm(terms, 1)+largest)) {
			t.Errorf("equation %d misses by %g", i, miss)
		}
	}
	return r
}

// sampledPlant returns s under a zero-order hold, which keeps its equilibria.
func sampledPlant(s system.Limited, step float64) system.Limited {
	n, m := s.B.Dims()
	whole := mat.NewDense(n+m+1, n+m+1, nil)
	whole.Copy(s.A)
	whole.Slice(0, n, n, n+m).(*mat.Dense).Copy(s.B)
	whole.SetCol(n+m, append(slices.Clip(s.Load), make([]float64, m+1)...))
	whole.Scale(step, whole)
	var e mat.Dense
	e.Exp(whole)
	s.A, s.B, s.Load, s.Discrete = e.Slice(0, n, 0, n), e.Slice(0, n, n, n+m), mat.Col(nil, n+m, &e)[:n], true
	return s
}

// limitedInRandomUnits returns s with each state and input in a unit from 1e-6 to 1e6.
func limitedInRandomUnits(rng *rand.Rand, s system.Limited) system.Limited {
	n, m := s.B.Dims()
	unit := make([]float64, n+m)
	for i := range unit {
		unit[i] = math.Pow(10, 12*rng.Float64()-6)
	}
	var a, b mat.Dense
	a.Apply(func(i, j int, x float64) float64 { return x * (unit[j] / unit[i]) }, s.A)
	b.Apply(func(i, j int, x float64) float64 { return x * (unit[n+j] / unit[i]) }, s.B)
	over := func(x, unit []float64) []float64 { return floats.DivTo(make([]float64, len(x)), x, unit) }
	return system.Limited{A: &a, B: &b, Load: over(s.Load, unit[:n]), Min: over(s.Min, unit[n:]), Max: over(s.Max, unit[n:])}
}

// The reserves of these rotorcraft come from SciPy's linear programming.
func TestTrimReferences(t *testing.T) {
	var cases []struct {
		Name           string
		A, B           [][]float64
		Load, Min, Max []float64
		Reserve        float64
		Answer         bool
	}
	data, err := os.ReadFile("testdata/limits.json")
	if err = errors.Join(err, json.Unmarshal(data, &cases)); err != nil || len(cases) == 0 {
		t.Fatal(err)
	}
	rng := rand.New(rand.NewPCG(1, 25))
	for _, c := range cases {
		n := len(c.A)
		s := system.Limited{A: mat.NewDense(n, n, slices.Concat(c.A...)), B: mat.NewDense(n, len(c.Min), slices.Concat(c.B...))}
		s.Load, s.Min, s.Max = c.Load, c.Min, c.Max
		for i, s := range []system.Limited{s, sampledPlant(s, 0.02), limitedInRandomUnits(rng, s)} {
			if r := trim(t, s); math.Abs(r.Reserve-c.Reserve) > 1e-8 || r.Controllable != c.Answer {
				t.Errorf("%s, variant %d: got %+v, want %v and %v", c.Name, i, r, c.Reserve, c.Answer)
			}
		}
	}
}

// In a plane, the forces of the inputs fill a polygon with two edges along each force, which gives the reserve in closed form.
func TestTrimOfAPuck(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 25))
	kinds := make(map[string]int)
	for trial := range 500 {
		m := 1 + rng.IntN(6)
		b, whole := mat.NewDense(4, m, nil), func(n int) float64 { return float64(rng.IntN(2*n+1) - n) }
		s := system.Limited{A: mat.NewDense(4, 4, []float64{2: 1, 7: 1, 15: 0}), B: b, Load: []float64{0, 0, whole(2), whole(2)}}
		need := complex(s.Load[2], s.Load[3])
		var forces []complex128
		for j := range m {
			b.SetCol(j, []float64{0, 0, whole(2), whole(2)})
			s.Min = append(s.Min, whole(1))
			s.Max = append(s.Max, s.Min[j]+float64(rng.IntN(4)))
			force := complex(b.At(2, j), b.At(3, j))
			need, forces = need+force*complex((s.Min[j]+s.Max[j])/2, 0), append(forces, force*complex((s.Max[j]-s.Min[j])/2, 0))
		}
		want, spans := 1.0, true
		for _, normal := range append([]complex128{1, 1i}, forces...) {
			for _, part := range []func(z complex128) float64{
				func(z complex128) float64 { return real(z)*real(normal) + imag(z)*imag(normal) },
				func(z complex128) float64 { return real(z)*imag(normal) - imag(z)*real(normal) },
			} {
				reach := 0.0
				for _, force := range forces {
					reach += math.Abs(part(force))
				}
				if spans = spans && (reach > 0 || normal == 0); part(need) != 0 {
					want = min(want, 1-math.Abs(part(need))/reach)
				}
			}
		}
		r := trim(t, s)
		if r.Reserve != want && (want == 0 || !(math.Abs(r.Reserve-want) <= 1e-10*(1-r.Reserve))) ||
			r.Controllable != (spans && want > 0) {
			t.Errorf("trial %d: got %+v, want the reserve %v", trial, r, want)
		}
		kinds[fmt.Sprint(want == 0, math.IsInf(want, -1), want > 0, spans)]++
	}
	if len(kinds) < 7 {
		t.Errorf("the trials miss a kind: %v", kinds)
	}
}

func TestTrimClosedForms(t *testing.T) {
	one := func(x float64) *mat.Dense { return mat.NewDense(1, 1, []float64{x}) }
	list := func(x ...float64) []float64 { return x }
	spring := mat.NewDense(2, 2, list(0, 1, -4, 0))
	for name, test := range map[string]struct {
		s    system.Limited
		want system.Trim
	}{
		"tank": {system.Limited{A: one(0), B: one(2), Load: list(-1), Min: list(0), Max: list(2)},
			system.Trim{State: list(0), Input: list(0.5), Reserve: 0.5, Controllable: true}},
		"no load": {
			system.Limited{A: one(0), B: one(2), Min: list(0), Max: list(2)}, system.Trim{State: list(0), Input: list(0)},
		},
		"too much": {system.Limited{A: one(0), B: one(1), Load: list(-3), Min: list(0), Max: list(2)},
			system.Trim{State: list(0), Input: list(3), Reserve: -1}},
		"jammed": {system.Limited{A: one(0), B: one(1), Load: list(-3), Min: list(2), Max: list(2)},
			system.Trim{Reserve: math.Inf(-1)}},
		"jammed, right": {system.Limited{A: one(0), B: one(0.1), Load: list(-0.3), Min: list(3), Max: list(3)},
			system.Trim{State: list(0), Input: list(3), Reserve: 1}},
		"sampled tank": {system.Limited{A: one(1), B: one(2), Load: list(-1), Min: list(0),
			Max: list(2), Discrete: true}, system.Trim{State: list(0), Input: list(0.5), Reserve: 0.5, Controllable: true}},
		"delay": {system.Limited{A: one(0), B: one(2), Load: list(-1), Min: list(0),
			Max: list(2), Discrete: true}, system.Trim{State: list(1), Input: list(1), Reserve: 1, Controllable: true}},
		"spring": {system.Limited{A: spring, B: mat.NewVecDense(2, list(0, 1)),
			Load: list(0, -9), Min: list(0), Max: list(2)}, system.Trim{
			State: list(-2, 0), Input: list(1), Reserve: 1, Controllable: true,
		}},
	} {
		got := trim(t, test.s)
		if !reflect.DeepEqual(got, test.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, test.want)
		}
		back := system.Trim{State: list(7), Controllable: true}
		data, err := json.Marshal(got)
		if err = errors.Join(err, json.Unmarshal(data, &back)); err != nil || !reflect.DeepEqual(back, got) {
			t.Errorf("%s: %s reads back as %+v (%v)", name, data, back, err)
		}
	}
}

func TestTrimRefusesBadInput(t *testing.T) {
	list := func(x ...float64) []float64 { return x }
	for _, test := range []struct {
		spoil func(s *system.Limited)
		cause error
		text  string
	}{
		{func(s *system.Limited) { s.A = nil }, system.ErrNil, "system: A is nil"},
		{func(s *system.Limited) { s.Load = list(1, 2) }, system.ErrShape, "Load has 2 entries, want 1"},
		{func(s *system.Limited) { s.Min = nil }, system.ErrShape, "Min has 0 entries, want 2"},
		{func(s *system.Limited) { s.Max[1] = math.Inf(1) }, system.ErrNotFinite, "Max[1] is +Inf"},
		{func(s *system.Limited) { s.Load = list(math.NaN()) }, system.ErrNotFinite, "Load[0] is NaN"},
		{func(s *system.Limited) { s.Min[1] = 5 }, system.ErrValue, "Min[1] = 5 is above Max[1] = 1"},
		{func(s *system.Limited) { s.B = mat.NewDense(1, 501, nil) }, system.ErrTooLarge, "501 inputs"},
		{func(s *system.Limited) { s.Max[0] = math.MaxFloat64 }, system.ErrNotFinite, "too large"},
		{func(s *system.Limited) {
			s.A, s.Load = mat.NewDense(1, 1, list(1e-60)), list(1e250)
		}, system.ErrNotFinite, "too large"},
	} {
		s := system.Limited{A: mat.NewDense(1, 1, nil), B: mat.NewDense(1, 2, list(3, -1)), Min: list(0, 0), Max: list(1, 1)}
		test.spoil(&s)
		if _, err := s.Trim(); !errors.Is(err, test.cause) || !strings.Contains(fmt.Sprint(err), test.text) {
			t.Errorf("got %v, want %q", err, test.text)
		}
	}
}

// A mass on a rail with drag, at any scale that a float64 can hold.
func FuzzTrim(f *testing.F) {
	f.Add(1.0, 1.0, 0.25)
	f.Add(1e-200, 1e250, 0.75)
	f.Add(1e250, 1e-200, 1.5)
	f.Add(1e200, 1e90, 0.5)
	f.Fuzz(func(t *testing.T, drag, force, share float64) {
		r, err := system.Limited{
			A: mat.NewDense(2, 2, []float64{0, 1, 0, -drag}), B: mat.NewVecDense(2, []float64{0, force}),
			Load: []float64{0, -share * force}, Min: []float64{0}, Max: []float64{1},
		}.Trim()
		moderate := func(x, most float64) bool { return math.Abs(x) < most && math.Abs(x) > 1/most }
		if want := 1 - math.Abs(2*share-1); moderate(drag, 1e260) && moderate(force, 1e260) && moderate(share, 1e5) &&
			(err != nil || math.Abs(r.Reserve-want) > 1e-9) {
			t.Errorf("got %+v, %v; want the reserve %v", r, err, want)
		}
	})
}
