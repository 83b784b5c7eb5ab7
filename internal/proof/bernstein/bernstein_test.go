package bernstein

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
)

// product returns the product of affine functions, each given by its constant and then its slopes.
func product(factors ...[]int64) exact.Polynomial {
	g := slices.Repeat(grid{len(factors)}, len(factors[0])-1)
	p := exact.Polynomial{Degrees: g}
	for i := range g.size() {
		p.Coefficients = append(p.Coefficients, big.NewInt(int64(1-min(i, 1))))
	}
	for _, f := range factors {
		for i, c := range slices.Backward(p.Coefficients) {
			c.Mul(c, big.NewInt(f[0]))
			for axis := range g {
				if g.index(i, axis) > 0 {
					c.Add(c, new(big.Int).Mul(p.Coefficients[i-g.stride(axis)], big.NewInt(f[axis+1])))
				}
			}
		}
	}
	return p
}

// The boxes close in on a planted common zero. The bound must never pass the cost there,
// and where the zero is isolated it must meet that cost to second order.
func TestBoundClosesOnAZero(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 60 {
		count := 1 + trial%3
		const denominator = 1000003
		zero, slope, numerators := make([]float64, count), make([]float64, count), make([]int64, count)
		for j := range zero {
			numerators[j] = random.Int64N(2e6) - 1e6
			zero[j], slope[j] = float64(numerators[j])/denominator, random.NormFloat64()
		}
		draw := func(through bool) []int64 {
			f := []int64{1e9}
			if through {
				f[0] = 0
			}
			for _, numerator := range numerators {
				a := random.Int64N(2000) - 1000
				f = append(f, a*denominator)
				f[0] -= a * numerator
			}
			return f
		}
		var polynomials []exact.Polynomial
		for range count {
			polynomials = append(polynomials, product(draw(true), draw(false), draw(false)))
		}
		cell, gap := New(polynomials, slices.Repeat([]float64{0x1p20}, count)), 0.0
		for cut := range 42 * count {
			axis, lo, hi := cut%count, slices.Clone(cell.lo), slices.Clone(cell.hi)
			if middle := (lo[axis] + hi[axis]) / 2; zero[axis] < middle {
				hi[axis] = middle
			} else {
				lo[axis] = middle
			}
			cell = cell.Half(lo, hi, axis)
			base := floats.Dot(slope, lo)
			if gap = floats.Dot(slope, zero) - cell.Least(base, slope, 100).Bound; gap < -1e-14*(1+math.Abs(base)) {
				t.Fatalf("trial %d: the bound on %v to %v is %g too high", trial, lo, hi, -gap)
			}
		}
		if gap > 1e-9 { // the sides are 5e-7
			t.Errorf("trial %d: the bound is %g too low", trial, gap)
		}
	}
}

func TestHoldsAll(t *testing.T) {
	integers := func(degrees []int, coefficients ...int64) exact.Polynomial {
		p := exact.Polynomial{Degrees: degrees}
		for _, c := range coefficients {
			p.Coefficients = append(p.Coefficients, big.NewInt(c))
		}
		return p
	}
	for name, test := range map[string]struct {
		exact.Polynomial
		want bool
	}{
		"a constant":    {integers([]int{0, 0}, 3), true},
		"1 + t²":        {integers([]int{2}, 1, 0, 1), true},
		"roots −1, 3":   {product([]int64{1, 1}, []int64{-3, 1}), true},
		"roots −1, 5":   {product([]int64{1, 1}, []int64{-5, 1}), false},
		"a line":        {product([]int64{1, 1, 2}), false},
		"(1+s²)·(2+t²)": {integers([]int{2, 2}, 2, 0, 2, 0, 0, 0, 1, 0, 1), true},
	} {
		if got := New([]exact.Polynomial{test.Polynomial},
			slices.Repeat([]float64{4}, len(test.Degrees))).HoldsAll(); got != test.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

// From a huge box down to a small one, the values of a high degree fall through the whole range of a float64.
func TestSmallBoxIsEmptyFromAnyRoot(t *testing.T) {
	p := product(slices.Repeat([][]int64{{1, 1}}, 18)...)
	for exp := 1; exp < 120; exp++ {
		cell := New([]exact.Polynomial{p}, []float64{math.Ldexp(1, exp)})
		for hi := cell.hi[0]; hi >= 1; hi /= 2 {
			cell = cell.Half([]float64{0}, []float64{hi}, 0)
		}
		if least := cell.Least(0, []float64{1}, 1e30); least.Bound < 1e30 {
			t.Errorf("from 2^%d the bound on [0, 1] is only %g", exp, least.Bound)
		}
	}
}
