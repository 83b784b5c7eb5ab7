package radius_test

import (
	"context"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
)

// fuzzCases draws a case from the seed, and lets the fuzzer scale one of its matrices and set one of its entries.
func fuzzCases(f *testing.F, function string, check func(t *testing.T, c reference, tame bool)) {
	for i, x := range []float64{1, 0, -3e5, 1e-200, 1e290, math.NaN(), math.Inf(-1)} {
		f.Add(uint64(i), uint16(7*i), x, 1.0)
		f.Add(uint64(100+i), uint16(i), 1.0, x)
	}
	f.Fuzz(func(t *testing.T, seed uint64, place uint16, entry, scale float64) {
		c := newGenerator(seed).generate(function, 3)
		all := slices.DeleteFunc(slices.Concat(c.A, c.K, c.P, c.Q, matrices{c.B, c.D, c.E}),
			func(a matrix) bool { return a == nil })
		a := all[int(place)%len(all)]
		copy(a, a.scaled(complex(scale, 0)))
		a[int(place/8)%len(a)][int(place/64)%a.cols()] = complex(entry, 0)
		moderate := func(x float64) bool { return x == 0 || 1e-3 < math.Abs(x) && math.Abs(x) < 1e3 }
		check(t, c, moderate(entry) && moderate(scale))
	})
}

// fuzzComplex asks for an error or a sane bracket, and for a sound one where the oracle can follow.
func fuzzComplex(f *testing.F, function string) {
	fuzzCases(f, function, func(t *testing.T, c reference, tame bool) {
		r, err := c.call(context.Background(), &radius.Settings{MaxEvaluations: 1500})
		switch {
		case err != nil && (tame || r.Status != 0):
			t.Fatalf("%v: %v", r, err)
		case err != nil:
		case !(0 <= r.Lower && r.Lower <= r.Value) || cmplx.IsNaN(r.Lambda) ||
			r.Delta != nil && math.IsNaN(from(r.Delta).frobenius()):
			t.Fatalf("got %v with Delta %v", r, r.Delta)
		case tame:
			if err = c.verify(r); err == nil {
				err = c.refute(newGenerator(0).Rand, r, 3)
			}
			if err != nil {
				t.Fatalf("%v: %v", r, err)
			}
		}
	})
}

func FuzzEising(f *testing.F)          { fuzzComplex(f, "Eising") }
func FuzzStabilizability(f *testing.F) { fuzzComplex(f, "Stabilizability") }
func FuzzHigherOrder(f *testing.F)     { fuzzComplex(f, "HigherOrder") }
func FuzzBehavioral(f *testing.F)      { fuzzComplex(f, "Behavioral") }
func FuzzStructured(f *testing.F)      { fuzzComplex(f, "Structured") }
func FuzzDelay(f *testing.F)           { fuzzComplex(f, "Delay") }
func FuzzDelayWeighted(f *testing.F)   { fuzzComplex(f, "DelayWeighted") }

func FuzzModesAndLandscape(f *testing.F) {
	fuzzCases(f, "Eising", func(t *testing.T, c reference, tame bool) {
		modes, err := radius.Modes(context.Background(), c.stateSpace(), nil)
		if err != nil && tame {
			t.Fatal(err)
		}
		for _, m := range modes {
			grid, err := radius.Landscape(context.Background(), c.stateSpace(),
				optimize.Rect{Min: m.Lambda, Max: m.Lambda}, 1, 1, nil)
			if err != nil || !(math.Abs(grid.Z(0, 0)-m.Margin) <= c.floor()+1e-300) {
				t.Fatalf("%v, but the landscape has %v: %v", m, grid, err)
			}
		}
	})
}
