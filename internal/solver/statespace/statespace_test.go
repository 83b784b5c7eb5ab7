package statespace

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

var systems = flag.Int("systems", 120, "how many systems the bounds are compared on")

func begin(t *testing.T, o search.Options) *search.Search {
	t.Helper()
	s, err := search.New(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func matrices(p plants.Plant) (a, b *dense.Complex) {
	return dense.Convert[complex128](dense.FromGonum(p.A)), dense.Convert[complex128](dense.FromGonum(p.B))
}

// draw returns a small physical plant, perhaps doubled, with a rigid-body mode or in a skew basis.
func draw(rng *rand.Rand) (a, b *dense.Complex) {
	size := func(lo, hi float64) float64 { return math.Pow(10, lo+(hi-lo)*rng.Float64()) }
	a, _ = matrices([]plants.Plant{
		plants.Beam(1+rng.IntN(3), size(-3, 0), 0.3), plants.Tower(1 + rng.IntN(4)), plate(3, 1+rng.IntN(2), 3*rng.Float64()),
		plants.Network(3+rng.IntN(5), 1, rng.Uint64()), densePlant(1+rng.IntN(6), 1, rng.Uint64()),
	}[rng.IntN(5)])
	switch rng.IntN(4) {
	case 0:
		a = dense.BlockDiagonal(a, a.Clone().Scale(1+float64(rng.IntN(2))*size(-12, -1)))
	case 1:
		a = dense.BlockDiagonal(dense.New[complex128](2, 2), a)
		a.Set(0, 1, 1)
	}
	n := a.Rows
	for range rng.IntN(2) * n { // shears, which keep the eigenvalues
		i, j, s := rng.IntN(n), rng.IntN(n), complex(rng.NormFloat64()/2, 0)
		for k := 0; k < n && i != j; k++ {
			a.Set(i, k, a.At(i, k)+s*a.At(j, k))
		}
		if i != j {
			dense.Axpy(a.Col(j), -s, a.Col(i))
		}
	}
	b = dense.New[complex128](n, 1+rng.IntN(3))
	imaginary := float64(rng.IntN(4) / 3)
	for i := range b.Data {
		b.Data[i] = complex(rng.NormFloat64(), imaginary*rng.NormFloat64())
	}
	return a, b.Scale(size(-4, 1))
}

// The modal bound shares nothing with the others, so each search is a check on the other.
func TestSearchesWithAndWithoutModesAgree(t *testing.T) {
	for i := range *systems {
		rng := rand.New(rand.NewPCG(13, uint64(i)))
		a, b := draw(rng)
		o := search.Options{Concurrent: 1, Region: []region.Spec{
			{}, {}, region.RightOf(0), region.Outside(1), region.Underdamped(0.05).And(region.Inside(30)),
		}[rng.IntN(5)]}
		p, q := New(begin(t, o), a.Clone(), b.Clone(), 0), New(begin(t, o), a, b, 0)
		p.Expand()
		q.expanded = true // and never to any effect
		with, without := p.radius(), q.radius()
		if with.Status != search.Certified || with.Lower > without.Value || without.Lower > with.Value {
			t.Errorf("system %d in %v: %+v with the modes and %+v without", i, o.Region, with.Bracket, without.Bracket)
		}
	}
}

func TestTheModesAreUsedOnlyWhereTheyPay(t *testing.T) {
	for _, test := range []struct {
		plant plants.Plant
		want  bool
	}{{plants.Tower(10), true}, {plants.Rod(25), true}, {plants.Grcar(30, 2, 1), false}, {densePlant(10, 5, 1), false}} {
		a, b := matrices(test.plant)
		p := New(begin(t, search.Options{}), a, b, 0)
		if r := p.radius(); r.Status != search.Certified || p.expanded != test.want {
			t.Errorf("%s: %+v, expanded: %v", test.plant.Name, r.Bracket, p.expanded)
		}
	}
}

func TestALongSearchTurnsToTheModes(t *testing.T) {
	a, b := matrices(plants.Tower(10))
	s := begin(t, search.Options{})
	p := New(s, a, b, 0)
	p.concaveOnly = true
	if s.Cover(search.Everything, p.Chart()); p.modes == nil || !s.Settled() {
		t.Errorf("%+v after %d evaluations, expanded: %v", s.Bracket(s.Best()), s.Spent(), p.expanded)
	}
}

// A level above σmin at some point of a cell must never be proved, however wide the cell.
func TestSeriesCoverNoPointBelowTheLevel(t *testing.T) {
	rng, covered := rand.New(rand.NewPCG(13, 1)), 0
	a, b := matrices(plate(12, 2, 1.8))
	p := New(begin(t, search.Options{}), a, b.Scale(1e-3), 0)
	for range 150 {
		at, size := complex(-0.25*rng.Float64(), 0.05*rng.Float64()), math.Pow(10, -1-2*rng.Float64())
		c, least := optimize.Cell{Rect: optimize.Rect{Min: at, Max: at + complex(size, size)}}, math.Inf(1)
		for i, z := range c.Corners() {
			c.Values[i] = p.Pencil.Value(z)
		}
		for i := range 25 {
			least = min(least, p.Pencil.Value(at+complex(float64(i%5)*size/4, float64(i/5)*size/4)))
		}
		for _, level := range []float64{1.001 * least, least / 4} {
			if cleared := p.Bounds(c.Rect).byCorners(c.Rect, level); cleared && level > least {
				t.Fatalf("%v is proved on %v, where σmin falls to %v", level, c.Rect, least)
			} else if cleared && size > 2*least {
				covered++
			}
		}
	}
	if covered < 10 {
		t.Errorf("only %d cells wider than σmin were covered", covered)
	}
}

// A unitary E changes nothing but the basis. For any other, the witness must be one, and no point of a grid may be lower.
func TestDescriptor(t *testing.T) {
	for i := range *systems / 2 {
		rng := rand.New(rand.NewPCG(14, uint64(i)))
		a, b := draw(rng)
		n, o := a.Rows, search.Options{
			Concurrent: 1, Region: []region.Spec{{}, region.RightOf(0), region.Outside(1)}[rng.IntN(3)],
		}
		e := dense.New[complex128](n, n)
		for j, k := range rng.Perm(n) {
			e.Set(k, j, 1)
		}
		want := Radius(begin(t, o), a.Clone(), b.Clone())
		if got := Descriptor(begin(t, o), dense.Mul(a, e), e.Clone(), b.Clone()); got.Status != search.Certified ||
			got.Lower > want.Value || want.Lower > got.Value {
			t.Errorf("system %d: got %+v, want %+v", i, got.Bracket, want.Bracket)
		}
		for j := range e.Data {
			e.Data[j] += complex(0.2*rng.NormFloat64(), 0)
		}
		e.Scale(math.Pow(10, 4*rng.Float64()-2))
		got, allowed := Descriptor(begin(t, o), a.Clone(), e.Clone(), b.Clone()), begin(t, o).Region()
		f := func(z complex128) float64 {
			sigma, _ := dense.SingularValues(t.Context(), dense.Beside(a.Clone().AddScaled(-z, e), b))
			return sigma[n-1]
		}
		if got.Status != search.Certified || math.Abs(f(got.Lambda)-got.Value) > 1e-12*(a.Norm()+1) {
			t.Errorf("system %d: %+v, and f is %v at the mode", i, got.Bracket, f(got.Lambda))
		}
		inverse, _ := dense.Inverse(t.Context(), e)
		modes, _ := dense.Eigenvalues(t.Context(), dense.Mul(inverse, a))
		for _, z := range append(modes, got.Lambda*1.01, got.Lambda*(1+0.01i), got.Lambda/2) {
			if z = allowed.Project(z); f(z) < got.Lower {
				t.Errorf("system %d: f(%v) = %v is below %v", i, z, f(z), got.Lower)
			}
		}
	}
}

// Equal gains on evenly spaced modes make hundreds of minima that are nearly level. The modal bound is exact there.
func TestLevelMinimaOfANormalPlantNeedNoFactorisation(t *testing.T) {
	const n = 150
	a, b := dense.New[complex128](n, n), dense.New[complex128](n, 1)
	for i := range n {
		a.Set(i, i, complex(-float64(i), 0))
		b.Set(i, 0, 1)
	}
	s := begin(t, search.Options{Concurrent: 1})
	p := New(s, a, b, 0)
	chart, evaluated := p.Chart(), 0
	enclose := chart.Problem.Enclose
	chart.Problem.Starts, chart.Problem.Enclose = p.Starts(), func(z complex128, level float64) (lo, hi float64) {
		if lo, hi = enclose(z, level); !math.IsInf(hi, 1) {
			evaluated++
		}
		return lo, hi
	}
	if s.Cover(search.Everything, chart); !s.Settled() || evaluated > n/2 {
		t.Errorf("%+v after %d factorisations", s.Bracket(s.Best()), evaluated)
	}
}
