package sos

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

func randomSystem(rng *rand.Rand, n, k int, realData bool) System {
	random := func(rows, cols int) *dense.Complex {
		a := dense.New[complex128](rows, cols)
		for i := range a.Data {
			a.Data[i] = complex(rng.NormFloat64(), 0)
			if !realData {
				a.Data[i] += complex(0, rng.NormFloat64())
			}
		}
		return a
	}
	sys := System{B: random(n, 2)}
	for range k + 1 {
		sys.K = append(sys.K, random(n, n))
		sys.Alpha = append(sys.Alpha, 0.5+rng.Float64())
	}
	return sys
}

// The unknowns must span all Gram matrices of R, and nothing else.
func TestUnknownsSpanTheGramMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, realData := range []bool{true, false} {
		for n := 1; n <= 3; n++ {
			for k := 1; k <= 4; k++ {
				sys := randomSystem(rng, n, k, realData)
				p := newProgram(newPolynomial(sys, chooseUnits(sys)), realData)
				if want := Unknowns(n, k, realData); float64(len(p.A)) != want {
					t.Errorf("n=%d k=%d real=%t: %d unknowns, want %v", n, k, realData, len(p.A), want)
				}
				y := make([]float64, len(p.A))
				for i := range y {
					y[i] = rng.NormFloat64()
				}
				gram := p.gram(y)
				if err := checkHermitian(gram, p.order); err != nil {
					t.Errorf("n=%d k=%d real=%t: %v", n, k, realData, err)
				}
				if _, err := p.poly.distanceToExact(gram, make([]float64, p.order), p.bound(y)); err != nil {
					t.Errorf("n=%d k=%d real=%t: %v", n, k, realData, err)
				}
			}
		}
	}
}

// Past the optimum the Gram matrix still represents R, so only the Cholesky
// factorisation stands between it and a false bound.
func TestCheckRefusesConsistentGramMatrixPastTheRadius(t *testing.T) {
	sys := randomSystem(rand.New(rand.NewPCG(2, 2)), 3, 2, false)
	call, err := search.New(t.Context(), search.Options{RelTol: 1e-9})
	if err != nil {
		t.Fatal(err)
	}
	c := Solve(call, sys)
	if c.Lower == 0 || Check(sys, c) != nil {
		t.Fatalf("Lower = %v, check %v", c.Lower, Check(sys, c))
	}
	raised := c.Lower * (1 + 1e-6)
	for d, alpha := range sys.Alpha {
		weight := math.Ldexp(alpha, -c.Monomials[powerIndex(d)].Exp)
		first := powerIndex(d) * sys.states()
		block := c.Gram.Slice(first, first+sys.states(), first, first+sys.states())
		block.AddDiagonal(complex(weight*weight*(c.Lower-raised)*(c.Lower+raised), 0))
	}
	c.Lower = raised
	if err := Check(sys, c); err != errIndefinite {
		t.Errorf("got %v, want %v", err, errIndefinite)
	}
}

// A plain Cholesky factorisation runs to its end on some of these matrices,
// which are exactly singular.
func TestSingularMatricesAreNeverProvedDefinite(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 400 {
		n := 2 + trial%12
		f := dense.New[complex128](n, n-1)
		for i := range f.Data {
			f.Data[i] = complex(float64(1+rng.IntN(2000)), float64(trial%2*rng.IntN(2000)))
		}
		a := dense.Mul(f, f.H()) // small integers: no rounding
		if scale, _ := equilibration(a); eigenvaluesExceed(a, scale, 0) {
			t.Fatalf("trial %d: a singular matrix passed", trial)
		}
		a.AddDiagonal(1)
		if scale, _ := equilibration(a); !eigenvaluesExceed(a, scale, 0) {
			t.Fatalf("trial %d: a definite matrix failed", trial)
		}
	}
}

// For K₀ = 0, K₁ = 1, B = 1 and α = (0, 1), R = (2 − ρ²)|λ|² is a square up to
// ρ = √2. Yet the radius is 1: zeroing B loses the mode λ = 0.
func TestCheckRefusesSemidefiniteGramMatrix(t *testing.T) {
	sys := System{K: []*dense.Complex{dense.New[complex128](1, 1), dense.Identity[complex128](1)},
		B: dense.Identity[complex128](1), Alpha: []float64{0, 1}}
	c := Certificate{Lower: 1.25, Gram: dense.New[complex128](3, 3), Monomials: monomials(1, units{}), Alpha: sys.Alpha}
	c.Gram.Set(1, 1, 2-1.25*1.25)
	if err := Check(sys, c); err != errIndefinite {
		t.Errorf("got %v, want %v", err, errIndefinite)
	}
}
