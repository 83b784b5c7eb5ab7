package pencil

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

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
		n, m := 1+rng.IntN(2*maxMomentStates), 1+rng.IntN(3)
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

func TestBasinIsABound(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 4))
	proved := 0
	for trial := range 300 {
		p, c := randomPencil(t, rng, 2+rng.IntN(8), 1+rng.IntN(3)), complex(rng.NormFloat64(), rng.NormFloat64())/2
		for range trial { // a step to yᴴAy never raises f
			f, grad := p.Gradient(c)
			c -= dense.Times(f, grad)
		}
		basin := p.Basin(c)
		for reach := 1.0; reach > 1e-3; reach /= 1.5 {
			bound := basin.Bound([]complex128{c + complex(reach, 0), c + complex(0, reach), c - complex(reach, 0), c - complex(0, reach)}, 0)
			for i := 0; i < 20 && bound > 0; i++ {
				z := c + cmplx.Rect(reach*math.Sqrt(rng.Float64()/2), 7*rng.Float64())
				if proved++; p.Value(z) < bound {
					t.Fatalf("trial %d: f(%v) = %v is below %v", trial, z, p.Value(z), bound)
				}
			}
		}
	}
	if proved < 10_000 {
		t.Errorf("only %d points were covered", proved)
	}
}

func TestSeriesIsABoundOnCellsWiderThanF(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 5))
	wide, tight := 0, 0
	for range 200 {
		n := 1 + rng.IntN(24)
		if rng.IntN(20) == 0 {
			n += 64
		}
		data := randomData(rng, n, 1+rng.IntN(3))
		for j := range n { // far from normal
			dense.Scale(data.Col(j)[:j], math.Pow(10, 2*rng.Float64()))
		}
		data.Scale(1 / data.Norm())
		p, err := Reduce(t.Context(), data.ColRange(0, n), data.ColRange(n, data.Cols))
		if err != nil {
			t.Fatal(err)
		}
		c := cmplx.Rect(0.1*rng.Float64(), 7*rng.Float64())
		side := complex(p.Value(c)*math.Pow(10, 4*rng.Float64()-3), 0)
		hull, least := []complex128{c, c + side, c + side*(1+1i), c + side*1i}, math.Inf(1)
		for i := range 25 {
			least = min(least, p.Value(c+side*complex(float64(i%5)/4, float64(i/5)/4)))
		}
		level := p.Value(c) * rng.Float64()
		disc := p.Disc(t.Context(), c, p.Value(c), level, 0)
		for i := range 12 {
			if f := p.Value(c + cmplx.Rect(disc.Radius, float64(i))); f < level {
				t.Fatalf("n = %d: f = %v on a disc of level %v", n, f, level)
			}
		}
		if disc.Radius > 2*p.Value(c) {
			wide++
		}
		for _, share := range []float64{1.000001, 0.9999, 0.9, 0.1} {
			switch bound := p.Series(t.Context(), hull, share*least); {
			case bound > least+4*float64(n)*dense.Eps:
				t.Fatalf("n = %d: the bound %v is above %v", n, bound, least)
			case bound > 0 && real(side) > 2*least:
				wide++
			case bound >= 0.9999*least:
				tight++
			}
		}
	}
	if wide < 10 || tight < 10 {
		t.Errorf("only %d wide cells and %d tight bounds", wide, tight)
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
		data := dense.Beside(dense.BlockDiagonal(part, part, part, dense.New[complex128](2, 2)), randomData(rng, 3*k+2, m).ColRange(0, m))
		n := data.Scale(1 / data.Norm()).Rows
		p, err := Reduce(t.Context(), data.ColRange(0, n), data.ColRange(n, n+m))
		if err != nil {
			t.Fatal(err)
		}
		want, _ := dense.SingularValues(t.Context(), data)
		i := n
		for f, y := range p.Least(0) {
			if i--; math.Abs(f-want[i])+math.Abs(dense.Norm(data.MulVecH(y))-f) > 1e-12 {
				t.Errorf("singular value %d of %d is %v, and %v by its vector; want %v", i, n, f, dense.Norm(data.MulVecH(y)), want[i])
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

// Each set of probes must overestimate the norms that it stands for.
func TestProbesBoundTheOrders(t *testing.T) {
	for _, n := range []int{5, 70, 256} {
		w := randomPencil(t, rand.New(rand.NewPCG(12, 8)), n, 2).newWorkspace()
		w.factor(0.01i)
		x := slices.Clone(w.triangle.R.U.Col(n - 1))
		w.triangle.Least(x) // M₀ stretches it most, and the later orders nearly so
		w.triangle.R.Solve(x)
		for s := range w.orders(t.Context()) {
			copy(x, w.timesQ(x))
			w.triangle.R.Solve(x)
			if got, want := s[len(s)-1], dense.Norm(x); got < want*(1-1e-9) || got > 100*want {
				t.Errorf("n = %d: order %d is put at %v, and stretches a vector to %v", n, len(s), got, want)
			}
			if len(s) == 6 {
				break
			}
		}
	}
}
