package radius_test

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

func eisingCase(a, b matrix) reference { return reference{Function: "Eising", A: matrices{a}, B: b} }

func plantCase(p plants.Plant) reference { return eisingCase(from(p.A), from(p.B)) }

// certify solves the case, which must be Certified, and tries to refute its bound.
func (c reference) certify(t testing.TB) radius.Result {
	t.Helper()
	r := c.solve(t, nil)
	if err := c.refute(rand.New(rand.NewPCG(7, 7)), r, 5); err != nil || r.Status != radius.Certified {
		t.Fatalf("%s %s: %v: %v", c.Function, c.Name, r, err)
	}
	return r
}

// wantRadius checks that the case is certified to have the given radius.
func (c reference) wantRadius(t testing.TB, what string, want float64) {
	t.Helper()
	if r := c.certify(t); r.Value != want && !(math.Abs(r.Value-want) <= 1e-9*want+c.floor() && r.Lower <= want*(1+1e-9)) {
		t.Errorf("%s: got %v with Value %.12g, want %.12g", what, r, r.Value, want)
	}
}

func TestEisingClosedForms(t *testing.T) {
	eisingCase(matrix{{7}}, matrix{{3, 4i}}).wantRadius(t, "one state", 5)
	eisingCase(zeros(2, 2), matrix{{3, 0, 0}, {0, 2, 0}}).wantRadius(t, "A = 0 and m > n", 2)
	eisingCase(matrix{{1, 2}, {3, 4}}, zeros(2, 1)).wantRadius(t, "B = 0", 0)
	eisingCase(zeros(3, 3), zeros(3, 2)).wantRadius(t, "all zero", 0)
	for _, n := range []int{2, 5, 40} {
		plantCase(plants.Chain(n)).wantRadius(t, "chain", math.Sin(math.Pi/float64(n+1)))
	}
}

func TestChainOfIntegratorsNeedsOnlyARay(t *testing.T) {
	c := plantCase(plants.Chain(8))
	c.A[0] = c.A[0].plus(2-1i, eye(8))
	if r := c.certify(t); r.Evaluations > 100 {
		t.Errorf("took %d evaluations", r.Evaluations)
	}
	q := orthogonal(rand.New(rand.NewPCG(7, 1)), 8)
	eisingCase(q.times(c.A[0]).times(q.adjoint()), q.times(c.B)).wantRadius(t, "rotated chain", math.Sin(math.Pi/9))
}

func TestEisingInvariances(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 2))
	for trial := range 30 {
		n, m := 1+rng.IntN(9), 1+rng.IntN(4)
		a, b := gaussian(rng, n, n, trial%3 == 0), gaussian(rng, n, m, trial%3 == 0)
		want, q := eisingCase(a, b).certify(t).Value, orthogonal(rng, n)
		eisingCase(q.times(a).times(q.adjoint()), q.times(b)).wantRadius(t, "similarity", want)
		eisingCase(a.plus(30+2i, eye(n)), b).wantRadius(t, "shift", want)
		eisingCase(a, b.times(orthogonal(rng, m))).wantRadius(t, "change of inputs", want)
		for _, scale := range []float64{1e-150, 1e-7, 1e150} {
			eisingCase(a.scaled(complex(scale, 0)), b.scaled(complex(scale, 0))).wantRadius(t, "scale", want*scale)
		}
	}
}

func TestEisingFindsAPlantedMode(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 3))
	for _, n := range []int{3, 10, 40} {
		a, b, q := gaussian(rng, n, n, false), gaussian(rng, n, 2, false), orthogonal(rng, n)
		for _, row := range [][]complex128{a[0], a[1], b[0], b[1]} {
			clear(row)
		}
		a[0][0], a[0][1], a[1][0], a[1][1] = 0.5, 2, -2, 0.5
		c := eisingCase(q.times(a).times(q.adjoint()), q.times(b))
		if r := c.certify(t); r.Value > c.floor() || cmplx.Abs(r.Lambda-(0.5+2i)) > 1e-9 {
			t.Errorf("n = %d: got %v", n, r)
		}
	}
}

func TestStabilizabilityClosedForms(t *testing.T) {
	for _, c := range []struct {
		a        complex128
		discrete bool
		want     float64
	}{{-4, false, 5}, {-4 + 9i, false, 5}, {4, false, 3}, {0, true, math.Sqrt(10)},
		{0.6i, true, math.Sqrt(9.16)}, {-2, true, 3}} {
		reference{Function: "Stabilizability", A: matrices{{{c.a}}}, B: matrix{{3}},
			Discrete: c.discrete}.wantRadius(t, "one state", c.want)
	}
}

func TestViewsTransposesAndVectorsAreRead(t *testing.T) {
	p := densePlant(5, 1, 1)
	padded := mat.NewDense(8, 9, nil)
	padded.Slice(1, 6, 2, 7).(*mat.Dense).Copy(p.A.T())
	before := mat.DenseCopyOf(padded)
	got, err := radius.Eising(context.Background(), system.StateSpace{A: padded.Slice(1, 6, 2, 7).T(), B: p.B.ColView(0)}, nil)
	if want := plantCase(p).certify(t); err != nil || got.Bracket != want.Bracket || !mat.Equal(padded, before) {
		t.Errorf("got %v, %v; want %v and the data unchanged", got, err, want)
	}
}

func TestModesAndLandscapeAgreeWithTheSVD(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 4))
	for _, isComplex := range []bool{false, true} {
		c := eisingCase(gaussian(rng, 6, 6, isComplex), gaussian(rng, 6, 2, isComplex))
		modes, err := radius.Modes(context.Background(), c.stateSpace(), nil)
		if err != nil || len(modes) != 6 {
			t.Fatal(modes, err)
		}
		for i, m := range modes {
			want, _ := c.distance(m.Lambda)
			var sum float64
			for _, share := range m.Participation {
				sum += share
			}
			if c.A[0].plus(-m.Lambda, eye(6)).sigmaMin()+math.Abs(m.Margin-want)+math.Abs(sum-1) > 1e-12 ||
				m.Margin < modes[max(i-1, 0)].Margin {
				t.Errorf("mode %d is %v, want margin %v", i, m, want)
			}
		}
		grid, err := radius.Landscape(context.Background(), c.stateSpace(), optimize.Rect{Min: -2 - 1i, Max: 4 + 1i}, 4, 3, nil)
		if cols, rows := grid.Dims(); err != nil || cols != 4 || rows != 3 || grid.X(3) != 4 || grid.Y(1) != 0 {
			t.Fatal(grid, err)
		}
		for i := range 12 {
			if want, _ := c.distance(complex(grid.X(i%4), grid.Y(i/4))); math.Abs(grid.Z(i%4, i/4)-want) > 1e-12 {
				t.Errorf("point %d is %v, want %v", i, grid.Z(i%4, i/4), want)
			}
		}
	}
}

func TestStiffPlantWithItsMinimumOnTheUnitCircle(t *testing.T) {
	c := reference{Function: "Stabilizability", A: matrices{{{0, 0, 1000}, {-10, 0.2, 20}, {0, 0, 0}}},
		B: matrix{{-1}, {0}, {0}}, Discrete: true}
	if r := c.certify(t); r.Evaluations > 50_000 {
		t.Errorf("took %d evaluations", r.Evaluations)
	}
}
