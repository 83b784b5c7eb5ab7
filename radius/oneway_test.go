package radius_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// orthantGap returns the sine of the angle from the line of v to the orthant.
func orthantGap(v []float64) float64 {
	var plus, minus float64
	for _, x := range v {
		plus, minus = math.Hypot(plus, max(x, 0)), math.Hypot(minus, min(x, 0))
	}
	return min(plus, minus) / math.Hypot(plus, minus)
}

// sheared returns sys after integer shears of its states, which round nothing.
func sheared(rng *rand.Rand, sys system.Constrained, count int) system.Constrained {
	a, b := from(sys.A), from(sys.B)
	for range count {
		shear, inverse := eye(len(a)), eye(len(a))
		if i, j, k := rng.IntN(len(a)), rng.IntN(len(a)), complex(float64(1-2*rng.IntN(2)), 0); i != j {
			shear[i][j], inverse[i][j] = k, -k
		}
		a, b = inverse.times(a).times(shear), inverse.times(b)
	}
	sys.A, sys.B = a.dense(), b.dense()
	return sys
}

// A slow mode lies beside a chain of integrators, too near for its computed eigenvalue to be told from theirs.
func TestOneWayModeBesideIntegrators(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 19))
	undecided, trials := 0, 0
	for order := 1; order <= 4; order++ {
		for exponent := 4; exponent <= 40; exponent++ {
			a, b := mat.NewDense(order+1, order+1, nil), mat.NewDense(order+1, 2, nil)
			for i := range order - 1 {
				a.Set(i, i+1, 1)
			}
			a.Set(order, order, -math.Ldexp(1, -exponent))
			b.SetRow(0, []float64{1, 2})
			b.SetRow(order-1, []float64{-1, 3})
			b.SetRow(order, []float64{1, 1})
			sys := sheared(rng, system.Constrained{A: a, B: b, Cone: cone.Orthant(2)}, 3*order+3)
			ok, err := sys.Controllable()
			r := solveCone(t, "ConeGap", sys, 0, nil)
			if trials++; ok || r.Lower > 0 || err == nil && r.Value > 1e-9 {
				t.Errorf("order %d, mode −2^−%d: got %v, %v and %v", order, exponent, ok, err, r)
			}
			if err != nil {
				undecided++
			}
		}
	}
	if undecided > trials/100 { // the computed eigenvalues can all miss the slow one
		t.Errorf("%d of %d are undecided", undecided, trials)
	}
}

// convection returns the tridiagonal Toeplitz plant of a flow with diffusion, and its gap from the closed form of its
// left eigenvectors, fᵢ = (below/above)^(−i/2)·sin(ikπ/(n+1)).
func convection(rng *rand.Rand, n, m int, below, above float64) (sys system.Constrained, gap float64) {
	a, b := mat.NewDense(n, n, nil), gaussian(rng, n, m, false).dense()
	for i := range n {
		if a.Set(i, i, -below-above); i > 0 {
			a.Set(i, i-1, below)
			a.Set(i-1, i, above)
		}
	}
	gap = 1
	for k := 1; k <= n; k++ {
		drive := make([]float64, m)
		for i := range n {
			floats.AddScaled(drive, math.Pow(above/below, float64(i)/2)*math.Sin(float64((i+1)*k)*math.Pi/float64(n+1)),
				b.RawRowView(i))
		}
		gap = min(gap, orthantGap(drive))
	}
	return system.Constrained{A: a, B: b, Cone: cone.Orthant(m)}, gap
}

func TestOneWayInputsOnConvection(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 19))
	verdicts := make(map[bool]int)
	for trial := range 40 {
		n, below := []int{10, 30, 30, 30, 80}[trial%5], []float64{999, 20, 2, 1}[trial%4]
		sys, gap := convection(rng, n, 3+trial%2*7, below, 1)
		ok, err := sys.Controllable()
		r := solveCone(t, "ConeGap", sys, 0, nil)
		if verdicts[ok]++; ok != (gap > 0) || err != nil || r.Lower > gap || math.Abs(r.Value-gap) > 1e-9 ||
			r.Status != radius.Certified {
			t.Errorf("%d states, ratio %v: got %v, %v and %v, want the gap %v", n, below, ok, err, r, gap)
		}
	}
	if min(verdicts[true], verdicts[false]) < 5 {
		t.Errorf("the verdicts are %v", verdicts)
	}
}

func BenchmarkOneWayRod(b *testing.B) {
	for _, below := range []float64{1, 20} {
		sys, _ := convection(rand.New(rand.NewPCG(3, 19)), 500, 16, below, 1)
		b.Run(fmt.Sprint("ratio=", below), func(b *testing.B) {
			for b.Loop() {
				if ok, err := sys.Controllable(); !ok {
					b.Fatal(ok, err)
				}
			}
		})
	}
}

// A linearisation by finite differences has noise where zeros belong. It must not cost a sound vehicle its verdict.
func TestOneWayInputsUnderNoise(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 19))
	for trial := range 120 {
		sys, noise := randomVehicle(rng, trial), math.Pow(10, -10-7*rng.Float64())
		share := []float64{0.03, 0.2, 1}[trial%3]
		for _, m := range []mat.Matrix{sys.A, sys.B}[:1+trial%2] {
			m.(*mat.Dense).Apply(func(_, _ int, x float64) float64 {
				if x == 0 && rng.Float64() < share {
					return noise * rng.NormFloat64()
				}
				return x
			}, m)
		}
		ok, err := sys.Controllable()
		if r := solveCone(t, "ConeGap", sys, 0, nil); !ok || r.Lower == 0 {
			t.Errorf("trial %d, noise %.0e: got %v, %v and %v", trial, noise, ok, err, r)
		}
	}
}

// The two normals span a plane that does not depend on how nearly they oppose each other, and the dual cone is half of it.
func TestRadiiOfThinCones(t *testing.T) {
	want := math.Sqrt(9.0 / 26) // the plane has the normal (0, 3, −2)
	for exponent := 10; exponent <= 36; exponent += 2 {
		thin := validCone(cone.FromNormals(mat.NewDense(2, 3, []float64{1, 2, 3, math.Ldexp(1, -exponent) - 1, -2, -3})))
		sys := system.Constrained{A: mat.NewDense(1, 1, nil), B: mat.NewDense(1, 3, []float64{1, -1, 0}), Cone: thin}
		for name, want := range map[string]float64{"ConeGap": want, "Brammer": want * math.Sqrt2} {
			if r := solveCone(t, name, sys, 0, nil); r.Lower > want || math.Abs(r.Value-want) > 1e-14 || r.Lower < 0.99*want {
				t.Errorf("%s, 2^−%d thick: got %v, want %v", name, exponent, r, want)
			}
		}
	}
}

// overridden embeds one matrix, and so has its T, but gives the entries of another.
type overridden struct {
	mat.Matrix
	entries mat.Matrix
}

func (m overridden) At(i, j int) float64 { return m.entries.At(i, j) }

func TestConeRadiiReadEntriesThroughAt(t *testing.T) {
	b := overridden{mat.NewDense(1, 2, []float64{1, -1}), mat.NewDense(1, 2, []float64{1, -0.01})}
	normals := overridden{mat.NewDense(2, 2, []float64{1, 1, 1, -1}), eye(2).dense()}
	sys := system.Constrained{A: mat.NewDense(1, 1, nil), B: b, Cone: validCone(cone.FromNormals(normals))}
	for name := range coneFunctions {
		if r := solveCone(t, name, sys, 0, nil); math.Abs(r.Value-0.01) > 1e-6 {
			t.Errorf("%s: got %v, want 0.01", name, r)
		}
	}
}
