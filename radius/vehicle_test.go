package radius_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

func TestBrammerOfOpposedThrusters(t *testing.T) {
	// The weakest axis of the cube is a double integrator, whose inputs are 45° from the cone.
	for _, test := range []struct{ mass, inertia, arm, level float64 }{
		{1, 1, 0.5, 0}, {4, 0.02, 0.05, 0.1}, {1000, 500, 1, 0.3}, {4e5, 1e8, 20, 0}, {0.1, 0.01, 0.5, 0.2},
	} {
		gain := 2 * min(1/test.mass, test.arm/test.inertia) * math.Sin(math.Pi/4-math.Asin(test.level))
		gain = min(gain, math.Sqrt2) // past this it is cheaper to cut the position off from the speed
		want := gain * math.Sqrt(1-gain*gain/4)
		r := solveCone(t, "Constrained", cube(test.mass, test.inertia, test.arm), test.level, nil)
		if math.Abs(r.Value-want) > 1e-9*want || r.Lower > want || r.Status != radius.Certified {
			t.Errorf("%+v: got %v, want %v", test, r, want)
		}
	}
}

func TestBrammerCertifiesVehicles(t *testing.T) {
	for trial := range 10 {
		rng := rand.New(rand.NewPCG(uint64(trial), 15))
		sys := randomVehicle(rng, trial)
		gap := solveCone(t, "ConeGap", sys, 0, nil)
		level := 0.6 * gap.Value * float64(trial/5)
		r, want := solveCone(t, "Brammer", sys, level, nil), brammerByAlternation(rng, sys, level, math.Inf(-1), 4)
		if r.Status != radius.Certified || gap.Status != radius.Certified || r.Lower == 0 || r.Lower > want {
			t.Errorf("trial %d: got %v with the gap %v, and a local search reaches %v", trial, r, gap, want)
		}
	}
}

// A planted change of known norm makes a mode one that the inputs push one way, to within the level.
func TestBrammerFindsAPlantedChange(t *testing.T) {
	const size = 1e-3
	for trial := range 8 {
		rng := rand.New(rand.NewPCG(uint64(trial), 16))
		sys, level := thrusterSet(rng, 12, 1, 1, 0.1), 0.02*float64(trial%2)
		f, drive := orthogonal(rng, 12)[:1], towardOrthant(realParts(gaussian(rng, 1, 12, false)[0]), level)
		lost := beside(f.scaled(complex(rng.NormFloat64(), 0)), from(mat.NewDense(1, 12, drive)))
		whole := beside(from(sys.A), from(sys.B))
		whole = whole.plus(1, f.adjoint().times(lost.plus(-1, f.times(whole)).plus(size, orthogonal(rng, 24)[:1])))
		sys.A, sys.B = whole.columns(0, 12).dense(), whole.columns(12, 12).dense()
		if r := solveCone(t, "Brammer", sys, level, nil); r.Value > size || r.Status != radius.Certified {
			t.Errorf("trial %d: got %v, want at most %v", trial, r, size)
		}
	}
}

func TestConeGapOfVehiclesInAnyUnits(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 17))
	hexacopter := solveCone(t, "ConeGap", multirotor("-PNNPN", 1, 1, 0, false), 0, nil).Value
	for name, test := range map[string]struct {
		sys  system.Constrained
		want float64
	}{
		"low orbit":       {satellite(6.7e6, 100), math.Sqrt(0.5)},
		"geostationary":   {satellite(4.2e7, 2000), math.Sqrt(0.5)},
		"rendezvous":      {inOrbit(cube(500, 200, 1), 1.1e-3), math.Sqrt(0.5)},
		"faint drag":      {multirotor("-PNNPN", 1.5, 0.04, 1e-7, true), hexacopter},
		"usual rotor out": {multirotor("-NPNPN", 1.5, 0.04, 0.01, true), 0},
	} {
		for _, decades := range []float64{0, 6} {
			n, _ := test.sys.A.Dims()
			unit := make([]float64, n)
			for i := range unit {
				unit[i] = math.Pow(10, decades*(2*rng.Float64()-1))
			}
			var a, b mat.Dense
			a.Apply(func(i, j int, x float64) float64 { return x * (unit[j] / unit[i]) }, test.sys.A)
			b.Apply(func(i, _ int, x float64) float64 { return x / unit[i] }, test.sys.B)
			sys := system.Constrained{A: &a, B: &b, Cone: test.sys.Cone}
			r := solveCone(t, "ConeGap", sys, 0, nil)
			if ok, err := sys.Controllable(); math.Abs(r.Value-test.want) > 1e-12 ||
				r.Status != radius.Certified || ok != (test.want > 0) || err != nil {
				t.Errorf("%s over %v decades: got %v and the verdict %v (%v), want %v", name, decades, r, ok, err, test.want)
			}
		}
	}
}

func BenchmarkVehicles(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 18))
	for _, vehicle := range []struct {
		name string
		sys  system.Constrained
	}{
		{"cube", cube(1, 1, 0.5)},
		{"thrusters", thrusterSet(rng, 12, 100, 10, 0)},
		{"rendezvous", inOrbit(cube(500, 200, 1), 1.1e-3)},
		{"cable-robot", cableRobot(rng, 1, 0.2)},
		{"hexacopter", multirotor("-PNNPN", 1.5, 0.04, 0.01, true)},
	} {
		for _, level := range []float64{0, 0.1} {
			b.Run(fmt.Sprintf("%s/level=%v", vehicle.name, level), func(b *testing.B) {
				timeCone(b, "Constrained", vehicle.sys, level)
			})
		}
	}
}
