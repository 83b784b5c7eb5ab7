package radius_test

import (
	"math"
	"math/rand/v2"
	"slices"
)

// largeStates has the most states that the large family gives a function. The others get small exact systems instead.
var largeStates = map[string]int{
	"Eising": 120, "Stabilizability": 120, "Sparse": 120, "SparseDescriptor": 80, "HigherOrder": 60, "HigherOrderFixedB": 40,
	"Behavioral": 30, "Structured": 60, "Delay": 24, "DelayWeighted": 40, "Real": 60, "ConeGap": 60, "Brammer": 20,
}

// largeKinds are plants with many states. Their entries have few bits, so a mode can be planted exactly.
var largeKinds = []string{"masses", "diffusion", "convection", "network", "dense"}

const fewestLarge = 17

func (c reference) isLarge() bool { return c.states() >= fewestLarge }

func newLargeGenerator(seed uint64, most int) generator {
	rng := rand.New(rand.NewPCG(seed, 10))
	share := rng.Float64()
	if seed == 0 { // the one of a short run
		share = 0.1
	}
	size := int(fewestLarge * math.Pow(float64(most+1)/fewestLarge, share))
	return generator{Rand: rng, kind: largeKinds[rng.IntN(len(largeKinds))], isExact: true, size: size}
}

// diagonal is the entry (i, j) of the identity.
func diagonal(i, j int) complex128 {
	if i == j {
		return 1
	}
	return 0
}

// largePair returns A and B of one of the largeKinds.
func (g generator) largePair(m int) (a, b matrix) {
	n := g.size
	coefficient := func() complex128 { return complex(float64(8+g.IntN(25))/16, 0) }
	a, b = zeros(n, n), g.integers(n, m)
	for i := range n {
		switch g.kind {
		case "masses": // positions and speeds by turns, lightly damped
			if i%2 == 0 && i+1 < n {
				a[i][i+1] = 1
				continue
			}
			a[i][i], a[i][i-1] = -coefficient()/64, -2-coefficient()
			for _, j := range []int{i - 3, i + 1} {
				if 0 <= j && j < n {
					a[i][j] = 1
				}
			}
		case "diffusion", "convection":
			if a[i][i] = -2 - 4*coefficient(); i > 0 {
				a[i][i-1], a[i-1][i] = 1, 1
			}
			if i > 0 && g.kind == "convection" {
				a[i][i-1], a[i-1][i] = 1.5, 0.5
			}
		case "network":
			a[i][i], a[i][g.IntN(n)], a[i][(i+1)%n] = -2*coefficient(), coefficient(), coefficient()
		default:
			for j := range n {
				a[i][j] = complex(math.Round(16*g.NormFloat64())/64, 0)
			}
		}
	}
	return a, b
}

// largeStructure frees only A, only B, all entries in other units, or some rows.
func (g generator) largeStructure(c *stressCase) {
	n, width, m := c.states(), c.sideBySide().cols(), c.B.cols()
	units := func(size int) matrix {
		return build(size, size, func(i, j int) complex128 { return diagonal(i, j) * g.pick(1, 2, 0.25) })
	}
	c.D = []matrix{nil, nil, units(n), eye(n)[:1+g.IntN(n)].adjoint()}[g.IntN(4)]
	c.E = []matrix{eye(width)[:width-m], eye(width)[width-m:], units(width)}[g.IntN(3)]
}

// descriptor returns K = {−A, E} for a regular E that is not diagonal, with the weights that keep E fixed.
func (g generator) descriptor(states int) reference {
	a, b := g.pair(1+g.IntN(states), 1+g.IntN(3))
	e := build(len(a), len(a), func(i, j int) complex128 {
		return diagonal(i, j)*g.pick(1, 2, 4) + (diagonal(i, j+1)+diagonal(i+1, j))*g.pick(0, 0.25)
	})
	return reference{K: matrices{a.scaled(-1), e}, B: b, Alpha: []float64{1, 0}}
}

// withNoise puts noise in the place of zeros of the system, as a linearisation by finite differences does.
// A structure, a pattern and a leading coefficient keep theirs.
func (g generator) withNoise(c stressCase) stressCase {
	data, n := c.sideBySide(), c.states()
	level, density := g.decades(-17, -8), 0.2+0.8*g.Float64()
	noise := build(n, data.cols(), func(i, j int) complex128 {
		if isLeading := len(c.K) > 0 && j/n == len(c.K)-1; data[i][j] != 0 || isLeading || g.Float64() > density {
			return 0
		}
		return level * complex(g.NormFloat64(), 0)
	})
	c = c.withMatrices(data.plus(1, noise))
	c.atLeast, c.atMost = 0, c.atMost+noise.frobenius()
	if !slices.Contains([]string{"Eising", "Stabilizability", "Sparse", "SparseDescriptor",
		"Real", "Brammer", "Constrained"}, c.Function) {
		c.atMost = math.Inf(1) // the noise may be no allowed change
	}
	return c
}
