package radius_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

// An everydayPlant has the kind of linearisation that a monitor meets at each step.
type everydayPlant struct {
	name string
	a, b *mat.Dense
}

// everydayPlants returns one plant of each kind, at a random operating point.
func everydayPlants(rng *rand.Rand) []everydayPlant {
	between := func(lo, hi float64) float64 { return lo + (hi-lo)*rng.Float64() }
	// secondOrder returns q″ = K·q + F·u.
	secondOrder := func(name string, n, m int, k, f []float64) everydayPlant {
		p := everydayPlant{name, mat.NewDense(2*n, 2*n, nil), mat.NewDense(2*n, m, nil)}
		for i := range n {
			p.a.Set(i, n+i, 1)
			copy(p.a.RawRowView(n+i), k[i*n:][:n])
			p.b.SetRow(n+i, f[i*m:][:m])
		}
		return p
	}
	const g = 9.81
	sin, cos := math.Sincos(between(-0.5, 0.5))
	sinRoll, cosRoll := math.Sincos(between(-0.5, 0.5))
	arm, pole, speed := between(5, 30), between(0.5, 2), between(5, 35)
	x, y, z := cosRoll*sin, -sinRoll, cosRoll*cos // the direction of the thrust
	all := []everydayPlant{
		secondOrder("drone", 3, 2, []float64{0, 0, -g * cos, 0, 0, -g * sin, 0, 0, 0},
			[]float64{-sin, -sin, cos, cos, -arm, arm}),
		secondOrder("quadrotor", 6, 4, append([]float64{
			0, 0, 0, -g * sinRoll * sin, g * z, -g * y,
			0, 0, 0, -g * cosRoll, 0, g * x,
			0, 0, 0, -g * sinRoll * cos, -g * x, 0,
		}, make([]float64, 18)...), []float64{
			x, x, x, x, y, y, y, y, z, z, z, z, 0, arm, 0, -arm, -arm, 0, arm, 0, arm / 10, -arm / 10, arm / 10, -arm / 10,
		}),
		secondOrder("cart-pole", 2, 1, []float64{0, -g / 10, 0, 1.1 * g / pole}, []float64{1, -1 / pole}),
		{"car", mat.NewDense(4, 4, []float64{
			0, 1, speed, 0, 0, -128 / speed, 0, 12/speed - speed, 0, 0, 0, 1, 0, 5 / speed, 0, -125 / speed,
		}), mat.NewDense(4, 1, []float64{0, 60, 0, 36})},
	}

	// Undamped generators, seen through their speeds: the dual of δ′ = 377·ω, 2H·ω′ = −L·δ.
	n := 2 + rng.IntN(3)
	swing := everydayPlant{"generators", mat.NewDense(2*n, 2*n, nil), mat.NewDense(2*n, n, nil)}
	for i := range n {
		inertia, sum := between(6, 16), 0.0
		for j := range n {
			if j != i {
				tie := 1 / float64(1+i+j) / inertia
				swing.a.Set(j, n+i, tie)
				sum += tie
			}
		}
		swing.a.Set(i, n+i, -1.001*sum)
		swing.a.Set(n+i, i, 377)
		swing.b.Set(n+i, i, 1)
	}

	n = 3 + rng.IntN(5)
	turn, chain := mat.NewDense(n, n, nil), plants.Chain(n)
	turn.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, turn)
	var qr mat.QR
	qr.Factorize(turn)
	qr.QTo(turn)
	turned := everydayPlant{"turned chain", new(mat.Dense), new(mat.Dense)}
	turned.a.Product(turn, chain.A, turn.T())
	turned.b.Mul(turn, chain.B)
	return append(all, swing, turned)
}

// Cells alone need tens of thousands of points for the circles of minimisers, and hundreds of thousands for the generators.
func TestEverydayPlantsTakeFewPoints(t *testing.T) {
	rng := rand.New(rand.NewPCG(22, 1))
	for range 3 {
		for _, p := range everydayPlants(rng) {
			r := eisingCase(from(p.a), from(p.b)).certify(t)
			if r.Evaluations > 1000 {
				t.Errorf("%s took %d evaluations", p.name, r.Evaluations)
			}
			if n, _ := p.a.Dims(); p.name == "turned chain" && math.Abs(r.Value-math.Sin(math.Pi/float64(n+1))) > 1e-12 {
				t.Errorf("a turned chain of %d has the radius %v", n, r.Value)
			}
		}
	}
}

// Two equal, separate copies of a plant have its radius, and a least singular value that is double everywhere.
func TestTwoEqualAxes(t *testing.T) {
	double := func(m *mat.Dense) *mat.Dense {
		var out mat.Dense
		out.Kronecker(mat.NewDiagDense(2, []float64{1, 1}), m)
		return &out
	}
	for _, p := range everydayPlants(rand.New(rand.NewPCG(22, 2))) {
		one, _ := radius.Eising(t.Context(), system.StateSpace{A: p.a, B: p.b}, nil)
		two, err := radius.Eising(t.Context(), system.StateSpace{A: double(p.a), B: double(p.b)}, nil)
		if err != nil || two.Status != radius.Certified || two.Lower > one.Value ||
			one.Lower > two.Value || two.Evaluations > 3000 {
			t.Errorf("%s: %v after %d evaluations, and %v for one axis: %v", p.name, two, two.Evaluations, one, err)
		}
	}
}

// With an input at each state, σmin(B) is a bound everywhere, and the radius if B is the identity.
func TestAFullyDrivenPlant(t *testing.T) {
	sys := system.StateSpace{A: plants.Grcar(8, 1, 1).A, B: mat.NewDiagDense(8, slices.Repeat([]float64{1}, 8))}
	if r, err := radius.Eising(t.Context(), sys, nil); err != nil || r.Status != radius.Certified ||
		math.Abs(r.Value-1) > 1e-12 || r.Evaluations > 200 {
		t.Errorf("got %v after %d evaluations: %v", r, r.Evaluations, err)
	}
}

// BenchmarkMonitor is what a loop at 100 Hz meets: one call on each of 600 small plants in turn.
func BenchmarkMonitor(b *testing.B) {
	var (
		systems []system.StateSpace
		margins []float64
	)
	for rng := rand.New(rand.NewPCG(22, 3)); len(systems) < 600; {
		for _, p := range everydayPlants(rng) {
			sys := system.StateSpace{A: p.a, B: p.b}
			r, _ := radius.Eising(b.Context(), sys, nil)
			systems, margins = append(systems, sys), append(margins, r.Value/2)
		}
	}
	for _, run := range []struct {
		name     string
		settings func(i int) radius.Settings
	}{
		{"default", func(int) radius.Settings { return radius.Settings{} }},
		{"RelTol=0.01", func(int) radius.Settings { return radius.Settings{RelTol: 0.01} }},
		{"Threshold=half", func(i int) radius.Settings { return radius.Settings{Threshold: margins[i]} }},
	} {
		b.Run(run.name, func(b *testing.B) {
			b.ReportAllocs()
			var times []time.Duration
			for b.Loop() {
				i, start := len(times)%len(systems), time.Now()
				settings := run.settings(i)
				if r, err := radius.Eising(b.Context(), systems[i], &settings); err != nil || r.Status > radius.Decided {
					b.Fatal(r, err)
				}
				times = append(times, time.Since(start))
			}
			slices.Sort(times)
			b.ReportMetric(times[len(times)/2].Seconds()*1e6, "median-µs")
			b.ReportMetric(times[len(times)*99/100].Seconds()*1e6, "p99-µs")
		})
	}
}
