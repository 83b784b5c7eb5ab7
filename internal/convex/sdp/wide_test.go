package sdp

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func exact(x wide) *big.Float {
	sum := new(big.Float).SetPrec(400).SetFloat64(x.hi)
	return sum.Add(sum, big.NewFloat(x.lo))
}

func errorOf(got wide, want *big.Float) float64 {
	difference, _ := new(big.Float).Sub(exact(got), want).Float64()
	return math.Abs(difference)
}

func randomWide(rng *rand.Rand) wide { return exactProduct(rng.NormFloat64(), 1+rng.Float64()) }

func TestDotAgainstBigFloat(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := range 70 {
		a, b := newWideVector(n), newWideVector(n+1)
		b.set(n, wide{math.NaN(), math.NaN()}) // must not be read
		want := exact(wide{})
		for i := range n {
			a.set(i, randomWide(rng))
			b.set(i, randomWide(rng))
			want.Add(want, new(big.Float).Mul(exact(a.at(i)), exact(b.at(i))))
		}
		if e := errorOf(dot(a, b), want); e > 1e-30*float64(n) {
			t.Errorf("length %d: error %g", n, e)
		}
	}
}

func TestInverseSqrt(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 100 {
		x := randomWide(rng)
		x = x.mul(x)
		want := new(big.Float).Quo(big.NewFloat(1), new(big.Float).Sqrt(exact(x)))
		if got := x.inverseSqrt(); errorOf(got, want) > 2e-31*got.hi {
			t.Errorf("1/√%v: error %g", x, errorOf(got, want))
		}
	}
}
