package pencil

import (
	"context"
	"flag"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

var trials = flag.Int("trials", 200, "how many pencils the series is tried on")

func randomData(rng *rand.Rand, n, m int) *dense.Complex {
	data := dense.New[complex128](n, n+m)
	for i := range data.Data {
		data.Data[i] = complex(rng.NormFloat64(), rng.NormFloat64()) / complex(float64(n), 0)
	}
	return data
}

func randomPencil(t *testing.T, rng *rand.Rand, n, m int) *Pencil {
	data := randomData(rng, n, m)
	p, err := Reduce(context.Background(), data.ColRange(0, n), data.ColRange(n, n+m))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestGradientMatchesDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 1))
	for range 50 {
		const h = 1e-6
		p, z := randomPencil(t, rng, 1+rng.IntN(20), 1+rng.IntN(6)), complex(rng.Float64(), rng.Float64())
		want := complex(p.Value(z+h)-p.Value(z-h), p.Value(z+h*1i)-p.Value(z-h*1i)) / (2 * h)
		if _, got := p.Gradient(z); cmplx.Abs(got-want) > 1e-7 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestAnEvaluationDoesNotAllocate(t *testing.T) {
	for _, n := range []int{10, 31} {
		p := randomPencil(t, rand.New(rand.NewPCG(12, 2)), n, 3)
		if allocs := testing.AllocsPerRun(10, func() { p.Enclose(0.1i, 0.01); p.Gradient(0.1i) }); allocs != 0 {
			t.Errorf("n = %d: %v allocations", n, allocs)
		}
	}
}

func TestEnclosureHoldsTheDenseValue(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 9))
	for range 400 {
		n, m := 1+rng.IntN(32), 1+rng.IntN(3)
		data := randomData(rng, n, m)
		dense.Scale(data.ColRange(n, n+m).Data, math.Pow(10, -10*rng.Float64()))
		p, err := Reduce(t.Context(), data.ColRange(0, n), data.ColRange(n, n+m))
		if err != nil {
			t.Fatal(err)
		}
		modes, err := dense.Eigenvalues(t.Context(), data.ColRange(0, n).Clone())
		if err != nil {
			t.Fatal(err)
		}
		z := modes[0] + cmplx.Rect(math.Pow(10, -10*rng.Float64()), 7*rng.Float64())
		data.ColRange(0, n).AddDiagonal(-z)
		sigma, _ := dense.SingularValues(t.Context(), data)
		f, rounding := sigma[n-1], 8*float64(n)*dense.Eps
		for _, level := range []float64{-1, 0, f / 2, f * 0.999, 2 * f, math.Inf(1)} {
			if lo, hi := p.Enclose(z, level); !(lo <= f+rounding && f <= hi+rounding && lo >= min(level, f)-rounding) {
				t.Errorf("n = %d, level %v: [%v, %v] for %v", n, level, lo, hi, f)
			}
		}
	}
}

// skewPencil returns a pencil that is far from normal. It may have an E, or two equal halves.
func skewPencil(t *testing.T, rng *rand.Rand, n int) *Pencil {
	data := randomData(rng, n, 1+rng.IntN(3))
	for j := range n {
		dense.Scale(data.Col(j)[:j], math.Pow(10, 2*rng.Float64()))
	}
	data.Scale(1 / data.Norm())
	a, b := data.ColRange(0, n), data.ColRange(n, data.Cols).Scale(math.Pow(10, -3*rng.Float64()))
	var e *dense.Complex
	switch rng.IntN(4) {
	case 0:
		a, b = dense.BlockDiagonal(a, a), dense.BlockDiagonal(b, b)
	case 1:
		e = randomData(rng, n, 0).AddDiagonal(1)
		e.Scale(1 / e.NormBound())
	}
	p, err := Descriptor(t.Context(), a, e, b)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// descend returns a point near a local minimiser.
func descend(p *Pencil, z complex128) complex128 {
	f, grad := p.Gradient(z)
	for step, i := 1.0, 0; i < 60; i++ {
		if g, next := p.Gradient(z - dense.Times(step*f, grad)); g < f {
			z, f, grad, step = z-dense.Times(step*f, grad), g, next, 3*step
		} else {
			step /= 4
		}
	}
	return z
}

// A level just above f at some point of a cell must never be cleared, wherever the cell lies beside the centre.
func TestSeriesClearsNoPointBelowTheLevel(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 5))
	wide, tight := 0, 0
	for trial := range *trials {
		p := skewPencil(t, rng, 1+rng.IntN([]int{4, 24}[trial%2]))
		c := cmplx.Rect(0.1*rng.Float64(), 7*rng.Float64())
		if trial%4 < 2 {
			c = descend(p, c)
		}
		f := p.Value(c)
		series := p.Series(t.Context(), c, f*[]float64{0.999999, 0.9, 0.1}[rng.IntN(3)])
		for range 4 {
			side := complex(f*math.Pow(10, 4*rng.Float64()-2), 0)
			at := c - side*complex(2*rng.Float64()-0.5, 2*rng.Float64()-0.5)
			hull, least := []complex128{at, at + side, at + side*(1+1i), at + side*1i}, math.Inf(1)
			for i := range 10 {
				z := at + side*complex(float64(i%3)/2, float64(i/3)/2)
				if i == 9 {
					z = at + complex(min(max(real(c-at), 0), real(side)), min(max(imag(c-at), 0), real(side)))
				}
				least = min(least, p.Value(z))
			}
			if above := least + 4*float64(p.n)*dense.Eps; series.Clears(hull, above) || p.Clears(t.Context(), hull, above) {
				t.Fatalf("trial %d: %v is cleared, where f falls to %v", trial, above, least)
			}
			if real(side) > 2*least && series.Clears(hull, least/2) {
				wide++
			}
			if series.Clears(hull, least*(1-1e-6)) {
				tight++
			}
		}
	}
	if wide < *trials/10 || tight < *trials/10 {
		t.Errorf("only %d wide cells and %d tight bounds", wide, tight)
	}
}

func TestDescriptorHasTheDenseValueAndGradient(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 10))
	for trial := range 40 {
		n, m := 1+rng.IntN(20), 1+rng.IntN(4)
		x, e, b := randomData(rng, n, 0), randomData(rng, n, 0).Scale(0.2), randomData(rng, n, m).ColRange(0, m)
		for _, matrix := range []*dense.Complex{x, e, b} {
			if trial%2 == 0 {
				matrix.Copy(dense.Convert[complex128](dense.Convert[float64](matrix)))
			}
		}
		p, err := Descriptor(t.Context(), x, e, b)
		if err != nil {
			t.Fatal(err)
		}
		const h, z = 1e-6, 0.2 + 0.1i
		w := dense.Beside(dense.Mul(x.AddDiagonal(-z), e), b)
		want, _ := dense.SingularValues(t.Context(), w)
		slope := complex(p.Value(z+h)-p.Value(z-h), p.Value(z+h*1i)-p.Value(z-h*1i)) / (2 * h)
		f, y := p.Left(z)
		if _, grad := p.Gradient(z); math.Abs(f-want[n-1])+math.Abs(dense.Norm(w.MulVecH(y))-f) > 1e-13 ||
			cmplx.Abs(grad-slope) > 1e-7 {
			t.Errorf("trial %d: got %v and %v, want %v and %v", trial, f, grad, want[n-1], slope)
		}
	}
}

func TestRowsTimesQIsTheAdjointOfTimesQ(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 6))
	for range 30 {
		n := 1 + rng.IntN(9)
		w := randomPencil(t, rng, n, 1+rng.IntN(12)).newWorkspace()
		w.factor(0.3 + 0.2i)
		rows, x := newProbes(n), randomData(rng, n, 0).Col(0)
		want := rows.MulVec(w.timesQ(x))
		w.rowsTimesQ(rows, 2)
		if dense.Axpy(want, -0.5, rows.MulVec(x)); dense.Norm(want) > 1e-13 {
			t.Errorf("n = %d: they differ by %v", n, dense.Norm(want))
		}
	}
}

func TestLeastYieldsRepeatedSingularValues(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 7))
	for range 30 {
		k, m := 1+rng.IntN(3), 1+rng.IntN(2)
		part := randomData(rng, k, 0)
		data := dense.Beside(dense.BlockDiagonal(part, part, part, dense.New[complex128](2, 2)),
			randomData(rng, 3*k+2, m).ColRange(0, m))
		n := data.Scale(1 / data.Norm()).Rows
		p, err := Reduce(t.Context(), data.ColRange(0, n), data.ColRange(n, n+m))
		if err != nil {
			t.Fatal(err)
		}
		want, _ := dense.SingularValues(t.Context(), data)
		i := n
		for f, y := range p.Least(0) {
			if i--; math.Abs(f-want[i])+math.Abs(dense.Norm(data.MulVecH(y))-f) > 1e-12 {
				t.Errorf("singular value %d of %d is %v, and %v by its vector; want %v", i, n,
					f, dense.Norm(data.MulVecH(y)), want[i])
			}
		}
	}
}

func TestCircular(t *testing.T) {
	a, b := dense.New[complex128](3, 3).AddDiagonal(2), dense.New[complex128](3, 2)
	a.Slice(0, 2, 1, 3).AddDiagonal(1i)
	b.Set(2, 0, 1)
	b.Set(1, 1, 3)
	if center, ok := Circular(a, b); !ok || center != 2 {
		t.Errorf("a chain with an input at each of two states gave %v, %v", center, ok)
	}
	b.Set(0, 1, 1)
	if _, ok := Circular(a, b); ok {
		t.Error("one input at two states of a chain is not circular")
	}
}
