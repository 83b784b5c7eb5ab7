package radius_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestPolynomialFormulasAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 1))
	for trial := range 20 {
		n, m := 1+rng.IntN(5), 1+rng.IntN(2)
		next := func() matrix { return gaussian(rng, n, n, trial%3 == 0) }
		a, b := next(), gaussian(rng, n, m, trial%3 == 0)
		reference{Function: "HigherOrder", K: matrices{a.scaled(-1), eye(n)}, B: b, Alpha: []float64{1, 0}}.
			wantRadius(t, "first order with K₁ fixed", eisingCase(a, b).certify(t).Value)

		k := matrices{a, next(), next()}
		want := reference{Function: "HigherOrder", K: k, B: b}.certify(t).Value
		reference{Function: "Behavioral", P: k, Q: matrices{b}}.wantRadius(t, "constant Q", want)
		reference{Function: "HigherOrder", K: matrices{k[2], k[1], k[0]}, B: b}.wantRadius(t, "reversed", want)
		for _, s := range []complex128{1e-150, 1e150} {
			reference{Function: "HigherOrder", K: matrices{k[0].scaled(s), k[1].scaled(s), k[2].scaled(s)}, B: b.scaled(s)}.wantRadius(t, "scale", want*real(s))
		}
	}
}

func TestModeAtZeroOrInfinityWithAFixedCoefficient(t *testing.T) {
	singular, other, b := matrix{{1, 0}, {0, 0}}, matrix{{5, 1}, {2, 7}}, matrix{{1}, {0.01}}
	for want, c := range map[complex128]reference{
		0:           {Function: "HigherOrder", K: matrices{singular, other}, B: b, Alpha: []float64{0, 1}},
		cmplx.Inf(): {Function: "HigherOrder", K: matrices{other, singular}, B: b, Alpha: []float64{1, 0}},
	} {
		if r := c.certify(t); r.Lambda != want || math.Abs(r.Value-0.01) > 1e-15 {
			t.Errorf("got %v, want 0.01 at %v", r, want)
		}
	}
}

// Two masses of a gram on springs of 1e9 N/m.
func TestPhysicalUnits(t *testing.T) {
	k := matrices{{{2e9, -1e9}, {-1e9, 1e9}}, {{20, -10}, {-10, 10}}, eye(2).scaled(1e-3)}
	for _, alpha := range [][]float64{nil, {k[0].sigmaMax(), k[1].sigmaMax(), 1e-3}, {1e9, 0, 0}} {
		r := reference{Function: "HigherOrder", K: k, B: matrix{{1}, {0}}, Alpha: alpha}.certify(t)
		if !(r.Lower > 0.9*r.Value) {
			t.Errorf("weights %v: %v is certified only by its absolute tolerance", alpha, r)
		}
	}
}

// f is 1 everywhere, which only the symmetry can prove cheaply.
func TestDescriptorOfIndexTwo(t *testing.T) {
	c := reference{Function: "HigherOrder", K: matrices{eye(2).scaled(-1), {{0, 1}, {0, 0}}}, B: matrix{{0}, {1}}, Alpha: []float64{1, 0}}
	c.wantRadius(t, "index two", 1)
}

func TestTinyWeightActsAsZero(t *testing.T) {
	c := reference{Function: "HigherOrder", K: matrices{{{2, -1}, {-1, 1}}, eye(2).scaled(0.1), {{1, 0}, {0, 0}}}, B: matrix{{0}, {1}}, Alpha: []float64{1, 1, 0}}
	want := c.certify(t)
	c.Alpha[2] = 1e-20
	if r := c.certify(t); r.Lower < 0.99*want.Value || !encloses(r, want) {
		t.Errorf("got %v, want %v", r, want)
	}
}
