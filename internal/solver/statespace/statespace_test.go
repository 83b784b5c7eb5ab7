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
		plants.Beam(1+rng.IntN(3), size(-3, 0), 0.3), plants.Tower(1 + rng.IntN(4)), plants.Plate(3, 1+rng.IntN(2), 3*rng.Float64()),
		plants.Network(3+rng.IntN(5), 1, rng.Uint64()), plants.Dense(1+rng.IntN(6), 1, rng.Uint64()),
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

// The modal bound shares nothing with the other three, so each search is a check on the other.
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
	}{{plants.Tower(10), true}, {plants.Rod(25), true}, {plants.Grcar(30, 2, 1), false}, {plants.Dense(10, 5, 1), false}} {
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
	if s.Cover(search.Everything, p.Chart()); p.modes == nil || !s.Settled() {
		t.Errorf("%+v after %d evaluations, expanded: %v", s.Bracket(s.Best()), s.Spent(), p.expanded)
	}
}

// A level above σmin at some point of a cell must never be proved, however wide the cell.
func TestDiscsCoverNoPointBelowTheLevel(t *testing.T) {
	rng, covered := rand.New(rand.NewPCG(13, 1)), 0
	a, b := matrices(plants.Plate(12, 2, 1.8))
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
			if bound := p.Bounds(c.Rect).byDiscs(c, level); bound > least {
				t.Fatalf("%v is proved on %v, where σmin falls to %v", bound, c.Rect, least)
			} else if bound > 0 && size > 2*least {
				covered++
			}
		}
	}
	if covered < 10 {
		t.Errorf("only %d cells wider than σmin were covered", covered)
	}
}
