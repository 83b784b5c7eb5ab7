package radius_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/cone"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// jordanSystem returns a system whose A has Jordan blocks of the given sizes at 0.3, and a pair 0.3 ± i.
// It also returns the rows of B that the real left eigenvectors pick out.
func jordanSystem(rng *rand.Rand, m, kind int, sizes ...int) (system.Constrained, matrix) {
	n := 2
	for _, size := range sizes {
		n += size
	}
	sys := randomConstrained(rng, n, m, kind)
	a, end := eye(n).scaled(0.3), 2
	a[0][1], a[1][0] = 1, -1
	var drives matrix
	for _, size := range sizes {
		for i := end; i < end+size-1; i++ {
			a[i][i+1] = 1
		}
		end += size
		drives = append(drives, from(sys.B)[end-1])
	}
	sys.A = a.dense()
	return sys, drives
}

func rotatedConstrained(rng *rand.Rand, sys system.Constrained) system.Constrained {
	q := orthogonal(rng, len(from(sys.A)))
	return system.Constrained{
		A: q.adjoint().times(from(sys.A)).times(q).dense(), B: q.adjoint().times(from(sys.B)).dense(), Cone: sys.Cone,
	}
}

func TestConeGapOfRepeatedAndDefectiveModes(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	shapes := [][]int{{1}, {2}, {3}, {5}, {8}, {1, 1}, {2, 1}, {2, 2}, {3, 1}, {1, 1, 1}, {2, 2, 2}}
	for trial := range 4 * len(shapes) {
		sizes := shapes[trial%len(shapes)]
		sys, drives := jordanSystem(rng, 5, trial, sizes...)
		want := solveCone(t, "ConeGap", sys, 0, nil)
		sampled := 1.0
		for range 2000 {
			v := gaussian(rng, 1, len(sizes), false).times(drives).dense().RawRowView(0)
			xi, _ := cone.Xi(sys.Cone.Dual(), v)
			sampled = min(sampled, xi/floats.Norm(v, 2))
		}
		if want.Status != radius.Certified || want.Value > sampled+1e-12 ||
			want.Value < sampled-0.05*float64(len(sizes)-1)-1e-12 {
			t.Errorf("blocks %v: got %v, and sampling gives %v", sizes, want, sampled)
		}
		sys = rotatedConstrained(rng, sys)
		own := system.Constrained{A: sys.A, B: sys.B, Cone: ownCone{sys.Cone}}
		for _, sys := range []system.Constrained{sys, own} {
			r := solveCone(t, "ConeGap", sys, 0, nil)
			// The rounding of the rotation really moves the modes of a block of order p, and their gaps, by about ε^(1/p).
			moved := max(1e-5, 20*math.Pow(eps, 1/float64(slices.Max(sizes))))
			if r.Lower > 0 && math.Abs(r.Value-want.Value) > 1e-9 || r.Lower > want.Value || r.Value-r.Lower > moved {
				t.Errorf("blocks %v, rotated, with a %T: got %v, want %v", sizes, sys.Cone, r, want.Value)
			}
		}
	}
}

// A triple integrator with one pole at 2⁻²⁰ is within rounding of a Jordan block, whose gap is 3e-7 more.
func TestConeGapOfANearlyDefectiveMode(t *testing.T) {
	const pole = 0x1p-20
	sys := sheared(rand.New(rand.NewPCG(7, 6)), system.Constrained{
		A: mat.NewDense(3, 3, []float64{0, 1, 0, 0, pole, 1, 0, 0, 0}),
		B: mat.NewDense(3, 2, []float64{0, 0, 0, 1, 1, -1}), Cone: cone.Orthant(2),
	}, 12)
	if r, want := solveCone(t, "ConeGap", sys, 0, nil),
		orthantGap([]float64{1, pole - 1}); r.Lower > want || r.Lower < want-1e-3 {
		t.Errorf("got %v, want %v", r, want)
	}
}

// The chains of a drone have no inputs but at their ends, so the scatter of their modes does not turn the drives.
func TestConeGapOfATiltedDrone(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 6))
	for _, drag := range slices.Repeat([]float64{0, 0.1, 0.01, 0.001}, 6) {
		sys := multirotor("-PNNPN", 1.5, 0.04, drag, true)
		want := solveCone(t, "ConeGap", sys, 0, nil).Value
		if r := solveCone(t, "ConeGap", rotatedConstrained(rng, sys), 0, nil); math.Abs(r.Value-want) > 1e-9 ||
			r.Status != radius.Certified {
			t.Errorf("drag %v: got %v, want %v", drag, r, want)
		}
	}
}

func TestConeGapKeepsCloseModesApart(t *testing.T) {
	b := mat.NewDense(3, 2, []float64{1, -2, -1, 1, 3, -4})
	for name, a := range map[string][]float64{"close": {1, 1 + 1e-12, 2}, "stiff": {-1e-3, -2e-3, -1e9}} {
		r := solveCone(t, "ConeGap", system.Constrained{A: mat.NewDiagDense(3, a), B: b, Cone: cone.Orthant(2)}, 0, nil)
		if math.Abs(r.Value-1/math.Sqrt(5)) > 1e-14 || r.Status != radius.Certified || real(r.Lambda) != a[0] {
			t.Errorf("%s: got %v, want 1/√5 at %v", name, r, a[0])
		}
	}
	// Rounding could merge the modes of this chain, but its triangular form defines them exactly.
	chain := build(10, 10, func(i, j int) complex128 { return complex(map[int]float64{0: 0.01 * float64(i), 1: 1}[j-i], 0) })
	drives := build(10, 2, func(i, j int) complex128 { return complex(float64(i/9*(1-3*j)), 0) })
	r := solveCone(t, "ConeGap", system.Constrained{A: chain.dense(), B: drives.dense(), Cone: cone.Orthant(2)}, 0, nil)
	if math.Abs(r.Value-1/math.Sqrt(5)) > 1e-14 || r.Status != radius.Certified {
		t.Errorf("a chain of lags gives %v, want 1/√5", r)
	}
	// An oscillation this slow is still no real mode.
	slow := system.Constrained{
		A: mat.NewDense(2, 2, []float64{1, 1e-9, -1e-9, 1}), B: mat.NewVecDense(2, []float64{1, 0}), Cone: cone.Orthant(1),
	}
	if r := solveCone(t, "ConeGap", slow, 0, nil); r.Value != 1 || r.Left != nil {
		t.Errorf("a slow oscillation gives %v, want 1", r)
	}
}

func TestConeGapOfAnUncontrollableSystem(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	sys, _ := jordanSystem(rng, 3, 0, 2)
	b := from(sys.B)
	clear(b[0])
	clear(b[1])
	sys.B = b.dense()
	r := solveCone(t, "ConeGap", rotatedConstrained(rng, sys), 0, nil)
	if r.Value != 0 || r.Normal != nil || cmplx.Abs(r.Lambda-(0.3+1i)) > 1e-12 {
		t.Errorf("got %v, want 0 at the mode 0.3+1i", r)
	}
}

func TestConeGapOfAnOwnConeMatchesTheBuiltIn(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 6))
	for trial := range 100 {
		sys := randomConstrained(rng, 3+trial%3, 2+trial%2, 2)
		want := solveCone(t, "ConeGap", sys, 0, nil)
		sys.Cone = ownCone{sys.Cone}
		if r := solveCone(t, "ConeGap", sys, 0, nil); r.Lower > want.Value || r.Value > want.Value+1e-9 {
			t.Errorf("trial %d: got %v, want %v", trial, r, want)
		}
	}
}

// A ring of equal rooms has its modes in pairs, cos kθ and sin kθ, so the gap of a pair is a minimum over one phase.
func TestConeGapOfARingWithManyInputs(t *testing.T) {
	const n, m = 9, 40
	a, b := mat.NewDense(n, n, nil), gaussian(rand.New(rand.NewPCG(13, 6)), n, m, false).dense()
	for i := range n {
		a.Set(i, (i+1)%n, 1)
		a.Set((i+1)%n, i, 1)
	}
	want := 1.0
	for k := range n/2 + 1 {
		for phase := 0.0; phase < 1.5 || k > 0 && phase < math.Pi; phase += 1e-3 {
			drive := make([]float64, m)
			for i := range n {
				floats.AddScaled(drive, math.Cos(2*math.Pi*float64(k*i)/n+phase), b.RawRowView(i))
			}
			want = min(want, orthantGap(drive))
		}
	}
	r := solveCone(t, "ConeGap", system.Constrained{A: a, B: b, Cone: cone.Orthant(m)}, 0, nil)
	if r.Value > want+1e-14 || r.Value < want-1e-6 || r.Status != radius.Certified {
		t.Errorf("got %v, want %v", r, want)
	}
}

// Heat flows between the hub of a star and its leaves, which share one mode of high multiplicity.
func TestConeGapOfAStar(t *testing.T) {
	for _, n := range []int{31, 120} {
		a, heaters := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
		a.Set(0, 0, float64(1-n))
		for i := 1; i < n; i++ {
			a.Set(0, i, 1)
			a.Set(i, 0, 1)
			a.Set(i, i, -1)
			heaters.Set(i, i, 1)
		}
		one := system.Constrained{A: a, B: heaters.ColView(1), Cone: cone.Orthant(1)}
		if r := solveCone(t, "ConeGap", one, 0, nil); r.Value != 0 || r.Normal != nil || cmplx.Abs(r.Lambda+1) > 1e-12 {
			t.Errorf("%d nodes, one heater: got %v, want 0 at the mode −1", n, r)
		}
		// With every leaf heated and the hub cooled, the mean is nearest to one-way.
		heaters.Set(0, 0, -1)
		all := system.Constrained{A: a, B: heaters, Cone: validCone(cone.Circular(slices.Repeat([]float64{1}, n), math.Pi/2))}
		want := math.Sin(math.Acos(1 - 2/float64(n)))
		if r := solveCone(t, "ConeGap", all, 0, nil); math.Abs(r.Value-want) > 1e-12 || r.Status != radius.Certified {
			t.Errorf("%d nodes, a half-space: got %v, want %v", n, r, want)
		}
	}
}
