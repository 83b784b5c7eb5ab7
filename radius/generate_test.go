package radius_test

import (
	"math"
	"math/rand/v2"
)

// kinds are the ways in which a generated plant is hard.
var kinds = []string{"plain", "stiff", "graded", "non-normal", "repeated", "defective", "planted", "sparse"}

// A generator draws hard systems.
type generator struct {
	*rand.Rand
	kind      string
	isComplex bool
	isExact   bool // the kind is one of the exactKinds or the largeKinds
	isNoisy   bool // it was exact, until noise took the place of its zeros
	size      int  // the number of states of one of the largeKinds
}

func newGenerator(seed uint64) generator {
	rng := rand.New(rand.NewPCG(seed, 5))
	return generator{Rand: rng, kind: kinds[rng.IntN(len(kinds))], isComplex: rng.IntN(5) == 0}
}

// decades returns a number between 10^lo and 10^hi.
func (g generator) decades(lo, hi float64) complex128 {
	return complex(math.Pow(10, lo+(hi-lo)*g.Float64()), 0)
}

func (g generator) matrix(rows, cols int) matrix {
	if g.isExact {
		return g.integers(rows, cols)
	}
	a := gaussian(g.Rand, rows, cols, g.isComplex)
	if g.kind != "sparse" {
		return a
	}
	return build(rows, cols, func(i, j int) complex128 { return complex(math.Round(real(a[i][j])), 0) })
}

// pair returns A and B of the generator's kind.
func (g generator) pair(n, m int) (a, b matrix) {
	if g.size > 0 {
		return g.largePair(m)
	}
	if g.isExact {
		return g.exactPair(n, m)
	}
	a, b = g.matrix(n, n), g.matrix(n, m)
	triangle := func(diagonal func(i int) complex128, coupling complex128) {
		for i := range a {
			clear(a[i][:i])
			for j := range a[i] {
				a[i][j] *= coupling
			}
			a[i][i] = diagonal(i)
		}
	}
	switch g.kind {
	case "stiff":
		triangle(func(int) complex128 { return -g.decades(-4, 6) }, 1)
	case "graded":
		span := 9 * g.Float64()
		units := build(n, 1, func(_, _ int) complex128 { return g.decades(-span/2, span/2) })
		a = build(n, n, func(i, j int) complex128 { return a[i][j] * units[i][0] / units[j][0] })
		return a, build(n, m, func(i, j int) complex128 { return b[i][j] * units[i][0] })
	case "non-normal":
		triangle(func(i int) complex128 { return complex(g.NormFloat64(), 0) }, g.decades(0, 3))
	case "repeated":
		triangle(func(i int) complex128 { return complex(float64(i/2), 0) }, 0)
	case "defective":
		triangle(func(i int) complex128 { return complex(float64(i/3), 0) }, 1)
	case "planted":
		leak := g.decades(-13, -2)
		for _, row := range [][]complex128{a[n-1][:n-1], b[n-1]} {
			for j := range row {
				row[j] *= leak
			}
		}
	default:
		return a, b
	}
	if g.IntN(4) == 0 {
		return a, b
	}
	q := orthogonal(g.Rand, n)
	return q.times(a).times(q.adjoint()), q.times(b)
}

// weights returns count weights, some of them zero but never all.
func (g generator) weights(count int) []float64 {
	alpha := make([]float64, count)
	for i := range alpha {
		alpha[i] = float64(min(g.IntN(3), 1)) * real(g.decades(-1, 1))
	}
	for i := 0; g.isExact && i < count; i++ {
		alpha[i] = math.Exp2(math.Round(math.Log2(alpha[i])))
	}
	alpha[g.IntN(count)] = 1
	return alpha
}

// selector returns a matrix with the given columns that is dense, or picks out some of them, or is nil.
func (g generator) selector(cols int) matrix {
	switch rows := 1 + g.IntN(cols+1); g.IntN(3) {
	case 0:
		return gaussian(g.Rand, rows, cols, g.isComplex)
	case 1:
		picks := g.Perm(cols)
		return build(min(rows, cols), cols, func(i, j int) complex128 { return eye(cols)[picks[i]][j] })
	}
	return nil
}

// generate returns a case for one of the complex radii, with at most the given number of states and no known value.
func (g generator) generate(function string, states int) reference {
	n, m := 1+g.IntN(states), 1+g.IntN(3)
	c := reference{Function: function, Name: g.kind, Value: number(math.Inf(1))}
	a, b := g.pair(n, m)
	n, m = len(b), b.cols()
	more := func(count, cols int) (list matrices) {
		for range count {
			next := g.matrix(n, cols)
			if g.size > 0 && cols == n { // a dense one would drown the plant
				next = build(n, n, func(i, j int) complex128 { return diagonal(i, j) * g.pick(0.25, 0.125, 0.5) })
			} else if g.IntN(4) == 0 {
				clear(next[g.IntN(n)])
			}
			list = append(list, next)
		}
		return list
	}
	switch function {
	case "HigherOrder":
		c.K, c.B = append(matrices{a}, more(1+g.IntN(2), n)...), b
		c.Alpha = g.weights(len(c.K))
	case "Behavioral":
		c.P, c.Q = append(matrices{a}, more(g.IntN(3), n)...), append(matrices{b}, more(g.IntN(3), m)...)
	case "Delay", "DelayWeighted":
		c.A, c.B = append(matrices{a}, more(1+g.IntN(5)/4, n)...), b
		for h := real(g.decades(-2, 0.5)); len(c.H) < len(c.A)-1; h *= 1.5 + g.Float64() {
			c.H = append(c.H, h)
		}
	default:
		c.A, c.B, c.Discrete = matrices{a}, b, g.IntN(2) == 0
	}
	switch function {
	case "DelayWeighted":
		c.Alpha = g.weights(len(c.A))
	case "Structured", "Delay":
		if c.E, c.D = g.selector(len(c.A)*n+m), g.selector(n); c.D != nil {
			c.D = c.D.adjoint()
		}
		if (function == "Structured" && n <= 3 || n <= 2) && g.IntN(6) == 0 {
			c.Norm = []number{1, 3, number(math.Inf(1))}[g.IntN(3)]
		}
	}
	return c
}
