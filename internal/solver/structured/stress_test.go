package structured

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/norm"
)

var (
	systems     = flag.Uint64("systems", 120, "the number of systems in TestSmallIntegerSystems")
	firstSystem = flag.Uint64("systems.first", 0, "the seed of the first")
)

type generator struct{ *rand.Rand }

// integers returns small ones, of which a share are zero, perhaps with a column repeated or a row cleared.
func (g generator) integers(rows, cols int) *dense.Complex {
	zeros := []float64{0.2, 0.5, 0.75}[g.IntN(3)]
	a := matrix(rows, cols, func(int, int) complex128 {
		if g.Float64() < zeros {
			return 0
		}
		return []complex128{1, 1, -1, -1, 2, -2, 3}[g.IntN(7)]
	})
	switch g.IntN(5) {
	case 0:
		copy(a.Col(g.IntN(cols)), a.Col(g.IntN(cols)))
	case 1:
		i := g.IntN(rows)
		a.RowRange(i, i+1).Scale(0)
	}
	return a
}

// dynamics returns integers, the Laplacian of a graph, a chain or a companion matrix.
func (g generator) dynamics(n int) *dense.Complex {
	a := dense.New[complex128](n, n)
	switch g.IntN(5) {
	case 0:
		for k := range n - 1 + g.IntN(2) {
			edge := make([]complex128, n)
			edge[(k+1)%n]++
			edge[g.IntN(min(k+1, n))]--
			a.AddOuter(complex(float64(-1-g.IntN(2)), 0), edge, edge)
		}
	case 1:
		for i := range n {
			a.Set(i, i, complex(float64(-g.IntN(3)), 0))
		}
		a.RowRange(1, n).AddDiagonal(1)
	case 2:
		a.RowRange(1, n).AddDiagonal(1)
		a.RowRange(0, 1).Copy(g.integers(1, n))
	default:
		a = g.integers(n, n)
	}
	return a
}

// selector returns some columns of the identity, integers, or a product of low rank.
func (g generator) selector(n int) *dense.Complex {
	switch k := 1 + g.IntN(min(n, 2+g.IntN(n))); g.IntN(4) {
	case 0:
		return g.integers(n, k)
	case 1:
		return dense.Mul(g.integers(n, k), g.integers(k, k+1))
	default:
		return pickCols(n, g.Perm(n)[:k]...)
	}
}

// A drawn is a system, with the norm of a change that is known to lose a mode.
type drawn struct {
	System
	norm    norm.Operator
	region  region.Spec
	planted float64
}

func (g generator) draw() drawn {
	n, m := 1+g.IntN(7), 1+g.IntN(3)
	c := drawn{System: System{A: g.dynamics(n), B: g.integers(n, m), D: g.selector(n), E: g.selector(n + m).H()},
		planted: math.Inf(1)}
	c.B.Set(0, 0, 1)
	switch g.IntN(8) {
	case 0:
		c.D = nil
	case 1:
		c.D = c.B.Clone()
	}
	if g.IntN(4) == 0 {
		c.norm = norm.Operator{From: []norm.P{1, 2, norm.P(math.Inf(1))}[g.IntN(3)], To: norm.P(1)}
	}
	switch g.IntN(6) {
	case 0, 1:
		g.plant(&c)
	case 2:
		c.region = []region.Spec{region.RightOf(0), region.RightOf(-1), region.Inside(1),
			region.Outside(2), region.Underdamped(0.5)}[g.IntN(5)]
	}
	return c
}

// plant cuts off one state, and takes a change of rank one away again.
func (g generator) plant(c *drawn) {
	n, i := c.A.Rows, g.IntN(c.A.Rows)
	w := dense.Beside(c.A, c.B)
	w.RowRange(i, i+1).Scale(0).Set(0, i, c.A.At(i, i))
	rows, cols := c.shape()
	delta := dense.Mul(g.integers(rows, 1), g.integers(1, cols)).Scale(0.25)
	w.AddScaled(-1, dense.Mul(c.denseD(), dense.Mul(delta, c.E)))
	c.A, c.B = w.ColRange(0, n).Clone(), w.ColRange(n, w.Cols).Clone()
	_, c.planted, _ = c.norm.Bounds(delta.CDense())
}

// basis returns an exactly invertible matrix with its inverse: a permutation, powers of two, and perhaps integer shears.
func (g generator) basis(n int, sheared bool, exponents int) (t, inverse *dense.Complex) {
	t = pickCols(n, g.Perm(n)...)
	inverse = t.H()
	for k := 0; sheared && k < n; k++ {
		if i, j := g.IntN(n), g.IntN(n); i != j {
			dense.Axpy(t.Col(j), 1, t.Col(i))
			inverse.RowRange(i, i+1).AddScaled(-1, inverse.RowRange(j, j+1))
		}
	}
	for j := range n {
		scale := math.Ldexp(1, g.IntN(2*exponents+1)-exponents)
		dense.Scale(t.Col(j), scale)
		inverse.RowRange(j, j+1).Scale(1 / scale)
	}
	return t, inverse
}

// disguise returns the system in other states and inputs, which has the same radius.
func (g generator) disguise(sys System, sheared bool, exponents int) System {
	t, inverse := g.basis(sys.A.Rows, sheared, exponents)
	u, _ := g.basis(sys.B.Cols, sheared, exponents)
	return System{
		A: dense.Mul(inverse, dense.Mul(sys.A, t)), B: dense.Mul(inverse, dense.Mul(sys.B, u)),
		D: dense.Mul(inverse, sys.denseD()), E: dense.Mul(sys.denseE(), dense.BlockDiagonal(t, u)),
	}
}

// Each form of a system rounds differently. A false Value or Lower in one is then refuted by another.
func TestSmallIntegerSystems(t *testing.T) {
	var open int
	for seed := *firstSystem; seed < *firstSystem+*systems; seed++ {
		g := generator{rand.New(rand.NewPCG(seed, 11))}
		c := g.draw()
		options := search.Options{Region: c.region, Concurrent: 1, MaxEvaluations: 3000}
		forms := []System{c.System, g.disguise(c.System, false, 25), g.disguise(c.System, true, 5*g.IntN(3))}
		var first search.Result
		for k, sys := range forms {
			r := solve(t, sys, c.norm, options)
			if k == 0 {
				first = r
			}
			const floor = 1e-11
			agree := r.Value <= min(first.Value, c.planted)*(1+1e-6)+floor && first.Value <= r.Value*(1+1e-6)+floor
			if !agree || r.Lower > min(first.Value, c.planted)*(1+1e-9) || first.Lower > r.Value*(1+1e-9) {
				t.Errorf("seed %d, form %d, in %v: got %+v at %v, beside %+v at %v and a planted %g\n%v",
					seed, k, c.region, r.Bracket, r.Lambda, first.Bracket, first.Lambda, c.planted, sys)
			}
			if r.Status != search.Certified {
				open++
				t.Logf("seed %d, form %d, in %v, norm %v: %+v at %v\n%v", seed, k, c.region, c.norm, r.Bracket, r.Lambda, sys)
			}
		}
	}
	if uint64(open) > *systems/20 {
		t.Errorf("%d brackets stay open", open)
	}
}
