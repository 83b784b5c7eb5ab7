package family

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/norm"
	"github.com/ctrlradius/ctrlradius/optimize"
)

func gaussian(rng *rand.Rand, rows, cols int) *dense.Complex {
	a := dense.New[complex128](rows, cols)
	for i := range a.Data {
		a.Data[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	return a
}

// A quadratic is [K₀ + z·K₁ + z²·K₂, B, F], in which F is fixed.
type quadratic struct {
	k       [3]*dense.Complex
	weights [3]float64
	b, f, d *dense.Complex
}

func newQuadratic(rng *rand.Rand) quadratic {
	n := 2 + rng.IntN(4)
	q := quadratic{b: gaussian(rng, n, 1), f: gaussian(rng, n, rng.IntN(2)), d: gaussian(rng, n, 1+rng.IntN(n))}
	for i := range q.k {
		q.k[i], q.weights[i] = gaussian(rng, n, n), 0.5+rng.Float64()
	}
	return q
}

func (q quadratic) family() *Family {
	n := q.b.Rows
	blocks := []Block{{Col: n, W: q.b, Weight: 1}, {Col: n + 1, W: q.f}}
	for i, k := range q.k {
		blocks = append(blocks, Block{Power: i, W: k, Weight: q.weights[i]})
	}
	return New(blocks, q.d)
}

// value finds f by singular value decompositions.
func (q quadratic) value(z complex128) float64 {
	p, weight := dense.New[complex128](q.b.Rows, q.b.Rows), 0.0
	for i, k := range q.k {
		power := cmplx.Pow(z, complex(float64(i), 0))
		p.AddScaled(power, k)
		weight = math.Hypot(weight, q.weights[i]*cmplx.Abs(power))
	}
	y := dense.Complement(q.f)
	svd, _ := dense.ThinSVD(context.Background(), dense.MulH(y, dense.Beside(p.Scale(1/weight), q.b)))
	gains, _ := dense.SingularValues(context.Background(), dense.Mul(svd.Inverse(y.Cols), dense.MulH(y, q.d)))
	return 1 / gains[0]
}

func near(got, want, tol float64) bool { return math.Abs(got-want) <= tol*want }

func bound(ctx context.Context, f *Family, center complex128, half, level float64) float64 {
	cell := optimize.Rect{Min: center - complex(half, half), Max: center + complex(half, half)}
	corners := cell.Corners()
	lower, _ := f.Bound(ctx, cell, corners[:], level)
	return lower
}

func TestValueGradientAndReversal(t *testing.T) {
	rng, ctx := rand.New(rand.NewPCG(1, 1)), t.Context()
	for trial := range 100 {
		q, z := newQuadratic(rng), gaussian(rng, 1, 1).Data[0]
		f, want := q.family(), q.value(z)
		value, grad := f.gradient(ctx, z)
		reversed := f.Reversed().Value(ctx, 1/z)
		if !near(value*f.Unit, want, 1e-10) || !near(reversed*f.Unit, want, 1e-10) ||
			!near(dense.Norm(f.Witness(z).Z), value, 1e-12) {
			t.Errorf("trial %d: got %g, and %g in 1/z, want %g", trial, value*f.Unit, reversed*f.Unit, want)
		}
		const h = 1e-6
		slope := complex((q.value(z+h)-q.value(z-h))/(2*h), (q.value(z+h*1i)-q.value(z-h*1i))/(2*h))
		if cmplx.Abs(dense.Times(f.Unit, grad)-slope) > 1e-6*want {
			t.Errorf("trial %d: gradient %v, want %v", trial, dense.Times(f.Unit, grad), slope)
		}
	}
}

func TestBoundIsTrueAndOfSecondOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 120 {
		q, z, half := newQuadratic(rng), gaussian(rng, 1, 1).Data[0], math.Pow(10, -float64(trial%6))
		f, least := q.family(), math.Inf(1)
		for k := range 9 {
			least = min(least, q.value(z+complex(half*float64(k%3-1), half*float64(k/3-1)))/f.Unit)
		}
		gap := min(1e3*half*half, 0.9)
		if got := bound(t.Context(), f, z, half, least*(1-gap)); got > least || gap < 0.9 && got < least*(1-gap) {
			t.Errorf("trial %d, half-width %g: the bound is %g, and the least value %g", trial, half, got, least)
		}
	}
}

// lags returns a chain in which only the input is perturbed, by D.
func lags(n int, d *dense.Complex) *Family {
	a := dense.New[complex128](n, n)
	for i := range n {
		a.Set(i, i, complex(-3*float64(i), 0))
	}
	a.RowRange(1, n).AddDiagonal(1)
	one := dense.Identity[complex128](n)
	f := New([]Block{{W: a}, Shift(0, one, 1), {Col: n, W: one.ColRange(0, 1), Weight: 1}}, d)
	f.NormalRank = n
	return f
}

// The right inverse has entries of 1e45 there.
func TestAnIsolatedPointAtTheEndOfAChain(t *testing.T) {
	const n, last = 30, -87
	ctx, f := t.Context(), lags(n, dense.Identity[complex128](n).ColRange(0, 1))
	z, ok := f.Refine(ctx, last+1e-9, 1e-8)
	if _, elsewhere := f.Refine(ctx, last+1, 0.1); !ok || elsewhere || cmplx.Abs(z-last) > 1e-10 {
		t.Fatalf("got %v, %v, and %v where there is none", z, ok, elsewhere)
	}
	if unlisted, between := f.Value(ctx, last), f.Value(ctx, last+1); !math.IsInf(unlisted, 1) || !math.IsInf(between, 1) {
		t.Errorf("got %g before the point is listed, and %g next to it", unlisted, between)
	}
	f.Isolated = []complex128{last}
	value, lower := f.Value(ctx, last)*f.Unit, bound(ctx, f, last, 1e-3, (1-1e-9)/f.Unit)*f.Unit
	if !near(value, 1, 1e-13) || lower > 1 || lower < 1-1e-9 {
		t.Errorf("got the value %g and the bound %g, want 1", value, lower)
	}
}

// In exact arithmetic D is orthogonal to the left vector (1, 3) of the mode 0.
func TestRoundingIsNoWayIn(t *testing.T) {
	a := &dense.Complex{Rows: 2, Cols: 2, Stride: 2, Data: []complex128{9, -3, 21, -7}}
	one := dense.Identity[complex128](2)
	f := New([]Block{{W: a}, Shift(0, one, 1), {Col: 2, W: one.ColRange(0, 1), Weight: 1}}, dense.Column([]complex128{33, -11}))
	f.NormalRank, f.Isolated = 2, []complex128{0, 2}
	if unreached, reached := f.Value(t.Context(), 0),
		f.Value(t.Context(), 2)*f.Unit; !math.IsInf(unreached, 1) || !near(reached, 3.0/22, 1e-13) {
		t.Errorf("got %g and %g, want +Inf and 3/22", unreached, reached)
	}
}

// With one row, f is the dual norm of that row. Many columns take the inner problem in its dual form.
func TestOtherNorms(t *testing.T) {
	rng, ctx := rand.New(rand.NewPCG(3, 3)), t.Context()
	for _, p := range []norm.P{1, 3, norm.P(math.Inf(1))} {
		for _, cols := range []int{3, 30} {
			w0, w1, z := gaussian(rng, 1, cols), gaussian(rng, 1, cols), complex(0.3, 0.4)
			f := New([]Block{{W: w0, Weight: 1}, {Power: 1, W: w1}}, nil).In(induced.Split(norm.Operator{From: p}, 1, cols))
			want := p.Dual().Norm(w0.Clone().AddScaled(z, w1).Data) / f.Unit
			value, witness, lower := f.Value(ctx, z), f.Witness(z).Value, bound(ctx, f, z, 1e-4, 0.999*want)
			if !near(value, want, 1e-8) || !near(witness, want, 1e-12) || lower > want || lower < 0.999*want {
				t.Errorf("p = %v, %d columns: got %g, a witness of %g and the bound %g, want %g",
					p, cols, value, witness, lower, want)
			}
		}
	}
}

func TestALargeFamilyKeepsAWitnessForTheEndOfItsContext(t *testing.T) {
	const n = 216
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s, _ := search.New(ctx, search.Options{})
	f := New([]Block{{W: dense.New[complex128](n, n), Weight: 1}, Shift(0, dense.Identity[complex128](n), 1)}, nil)
	chart := f.Chart(ctx, search.Square(4), 1, true)
	before := chart.Problem.Func(2)
	cancel()
	w, lambda := Finish(s, search.Point{Chart: chart, Z: 1})
	if after := chart.Problem.Func(1); !math.IsInf(after, 1) || bound(ctx, f, 1, 0.1, 0.5) != 0 ||
		w.Value != before || lambda != 2 || s.Err() == nil {
		t.Errorf("got %g after the end, and a witness of %g at %v", after, w.Value, lambda)
	}
}

// W = [1 + (z/0.9)ᵖ, 0.1] has no term of order below p at 0. That must not pass for a series that has converged.
func TestAGapInThePowersEndsNoSearch(t *testing.T) {
	one := dense.Identity[complex128](1)
	for power := 2; power <= 5; power++ {
		f := New([]Block{{W: one, Weight: 1}, {Power: power, W: one, Gain: math.Pow(0.9, -float64(power))},
			{Col: 1, W: one.Clone().Scale(0.1), Weight: 1}}, nil)
		cell := search.Square(1)
		corners := cell.Corners()
		if lower, final := f.Bound(t.Context(), cell, corners[:], 0.09/f.Unit); final {
			t.Errorf("power %d: the bound %g is final, and the least value 0.1", power, lower*f.Unit)
		}
	}
}
