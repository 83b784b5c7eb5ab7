package units

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

func balanced(t *testing.T, a, b *dense.Complex) *dense.Complex {
	t.Helper()
	s, err := Balance(t.Context(), a, b)
	if err != nil {
		t.Fatal(err)
	}
	return dense.Beside(s.Apply(a, b))
}

func exponents(random *rand.Rand, count int) []int {
	list := make([]int, count)
	for i := range list {
		list[i] = random.IntN(401) - 200
	}
	return list
}

// chain returns n states in a row, driven at the first.
func chain(n int, forward, own, back complex128) (a, b *dense.Complex) {
	a, b = dense.New[complex128](n, n).AddDiagonal(own), dense.New[complex128](n, 1).AddDiagonal(1)
	a.RowRange(1, n).AddDiagonal(forward)
	a.ColRange(1, n).AddDiagonal(back)
	return a, b
}

func TestTheResultDoesNotDependOnTheUnits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		n, m, density := 1+random.IntN(8), 1+random.IntN(3), random.Float64()
		data := dense.New[complex128](n, n+m)
		for k := range data.Data {
			if random.Float64() < density {
				data.Data[k] = cmplx.Rect(math.Exp(2*random.NormFloat64()), random.Float64())
			}
		}
		a, b := data.ColRange(0, n), data.ColRange(n, n+m)
		want := balanced(t, a, b)
		otherA, otherB := Scaling{exponents(random, n), exponents(random, m), random.IntN(100)}.Apply(a, b)
		for k, got := range balanced(t, otherA, otherB).Data {
			// Each of the three exponents may round the other way. Small entries are loosely held.
			if x, y := cmplx.Abs(got), cmplx.Abs(want.Data[k]); !(max(x, y) <= 8*max(min(x, y), 1.0/8)) {
				t.Fatalf("entry %d of %v has the size %g in some units and %g in others", k, data, x, y)
			}
		}
	}
}

func TestAChainGetsLinksOfOneSize(t *testing.T) {
	const n = 40
	for _, back := range []complex128{0, 1e30} {
		a, b := chain(n, 1e-30, -1, back)
		for k, v := range balanced(t, a, b).Data {
			if size := cmplx.Abs(v); k%(n+1) == 1 && k < n*n && !(1.0/8 < size && size < 8) {
				t.Errorf("with %g back, a link has the size %g", back, size)
			}
		}
	}
}

func TestWeakCouplingsComeOutAlike(t *testing.T) {
	// Two oscillators, the second in units that hide its link to the first.
	a, b := chain(4, 1, 0, -1)
	a.Set(2, 1, 1e-20)
	a.Set(1, 2, 1)
	if got := balanced(t, a, b); !(cmplx.Abs(got.At(2, 1)) > 1e-11 && cmplx.Abs(got.At(1, 2)) > 1e-11) {
		t.Errorf("the couplings are %g and %g", got.At(2, 1), got.At(1, 2))
	}
}

func TestBalancedStatesStayAsTheyAre(t *testing.T) {
	a, b := chain(30, 1e6, -2e6, 1e6)
	s, err := Balance(t.Context(), a, b)
	if err != nil || slices.Min(s.States) != 0 || slices.Max(s.States) != 0 || s.Inputs[0] != 20 || s.Rate != 20 {
		t.Errorf("got %v, %v", s, err)
	}
}

func TestRoundingErrorsStaySmall(t *testing.T) {
	// The thrust and two moments of six rotors in a ring.
	b := dense.New[complex128](3, 6)
	for j := range 6 {
		sin, cos := math.Sincos(float64(j) * math.Pi / 3)
		copy(b.Col(j), []complex128{1, complex(sin, 0), complex(cos, 0)})
	}
	if got := balanced(t, dense.New[complex128](3, 3), b).At(1, 6); got == 0 || cmplx.Abs(got) > 1e-14 {
		t.Errorf("the sine of π becomes %g", got)
	}
}

func TestExtremeAndEmptyData(t *testing.T) {
	for _, size := range []complex128{0, 5e-324, complex(math.MaxFloat64, math.MaxFloat64)} {
		a, b := chain(3, size, size, 5e-324)
		if got := balanced(t, a, b); !(got.Norm() < 100) {
			t.Errorf("%g gives %v", size, got)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	a, b := chain(2, 1, 1, 1)
	if _, err := Balance(ctx, a, b); !errors.Is(err, context.Canceled) {
		t.Errorf("got the error %v", err)
	}
}
