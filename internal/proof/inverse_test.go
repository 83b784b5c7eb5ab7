package proof

import (
	"math"
	"math/big"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

// geometric is the series of 1/(1 + δ) on the interval |δ| ≤ r, where the least of |1 + δ| is 1 − r.
func geometric(r float64) Series {
	return Series{
		Constant: 1, Linear: func(float64) float64 { return 1 + r },
		Orders: func(yield func(Order) bool) {
			for power := r; yield(Order{Norm: power, Residual: power * r}); power *= r {
			}
		},
	}
}

func TestSeriesBound(t *testing.T) {
	for _, r := range []float64{0, 1e-3, 0.3, 0.7, 0.99, 1, 2} {
		least := max(1-r, 0)
		if got := geometric(r).Bound(math.Inf(1)); got > least*(1+1e-15) {
			t.Errorf("radius %g: the bound %g exceeds the minimum %g", r, got, least)
		}
		if got := geometric(r).Bound(0.999 * least); got > least*(1+1e-15) || r < 0.99 && got < 0.999*least {
			t.Errorf("radius %g: got %g, want nearly %g", r, got, least)
		}
	}
}

// exactExp sums the Taylor series of e^z in 300 bits.
func exactExp(z complex128) (re, im *big.Float) {
	number := func(x float64) *big.Float { return new(big.Float).SetPrec(300).SetFloat64(x) }
	product := func(a *big.Float, b float64) *big.Float { return number(0).Mul(a, number(b)) }
	re, im = number(0), number(0)
	for k, a, b := 1.0, number(1), number(0); k < 120; k++ {
		re.Add(re, a)
		im.Add(im, b)
		a, b = number(0).Sub(product(a, real(z)), product(b, imag(z))), number(0).Add(product(a, imag(z)), product(b, real(z)))
		a.Quo(a, number(k))
		b.Quo(b, number(k))
	}
	return re, im
}

func TestExpHoldsTheExactValue(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		z := complex(20*rng.Float64()-10, 20*rng.Float64()-10)
		got := Ball{Center: z}.Exp()
		re, im := exactExp(z)
		dx, _ := re.Sub(re, big.NewFloat(real(got.Center))).Float64()
		dy, _ := im.Sub(im, big.NewFloat(imag(got.Center))).Float64()
		if miss := math.Hypot(dx, dy); miss > got.Radius {
			t.Fatalf("e^%v is off by %g, with a radius of %g", z, miss, got.Radius)
		}
	}
	if got := (Ball{Center: -1000}).Exp(); got.Radius == 0 {
		t.Errorf("e^−1000 is exactly %v", got)
	}
}

func TestBallsHoldTheirPoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	draw := func() (Ball, complex128) {
		b := Ball{complex(rng.NormFloat64(), rng.NormFloat64()), rng.Float64()}
		return b, b.Center + cmplx.Rect(0.999*b.Radius, 7*rng.Float64())
	}
	for range 1000 {
		a, x := draw()
		if got := a.Exp(); cmplx.Abs(cmplx.Exp(x)-got.Center) > got.Radius {
			t.Fatalf("%v misses e^x for %v in %v", got, x, a)
		}
	}
}
