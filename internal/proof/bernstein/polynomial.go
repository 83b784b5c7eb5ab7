package bernstein

import (
	"iter"
	"math"
	"math/big"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
)

// A grid holds the degree in each variable. An array on it has the first index changing fastest.
type grid []int

func (g grid) size() int { return g.stride(len(g)) }

func (g grid) stride(axis int) int {
	stride := 1
	for _, degree := range g[:axis] {
		stride *= degree + 1
	}
	return stride
}

// index returns the index along axis of place i.
func (g grid) index(i, axis int) int { return i / g.stride(axis) % (g[axis] + 1) }

// lines yields the first place of each line along axis, and the stride along it.
func (g grid) lines(axis int) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		stride := g.stride(axis)
		for line := range g.size() / (g[axis] + 1) {
			if !yield(line+line/stride*stride*g[axis], stride) {
				return
			}
		}
	}
}

// translate turns a(t) into a(t + by), and then reverses the coefficients.
func translate(a []*big.Int, by float64) {
	var product big.Int
	factor := big.NewInt(int64(by))
	for first := range len(a) - 1 {
		for k := len(a) - 2; k >= first; k-- {
			a[k].Add(a[k], product.Mul(a[k+1], factor))
		}
	}
	slices.Reverse(a)
}

// expand returns the Bernstein coefficients of a positive multiple of p on the box of c. It rounds only at the end.
func (c *Cell) expand(p exact.Polynomial) patch {
	g := c.grid
	integers := make([]*big.Int, g.size())
	for i := range integers {
		integers[i] = new(big.Int)
	}
	for i, x := range p.Coefficients {
		place := 0
		for axis := range g {
			power := grid(p.Degrees).index(i, axis)
			if c.inverted>>axis&1 == 1 {
				power = p.Degrees[axis] - power
			}
			place += power * g.stride(axis)
		}
		integers[place].Set(x)
	}
	for axis, degree := range g {
		half := (c.hi[axis] - c.lo[axis]) / 2
		exp, a := math.Ilogb(half), make([]*big.Int, degree+1)
		var weights []*big.Int // a multiple of the reciprocals of the binomials
		for k := range int64(degree + 1) {
			weight := new(big.Int).MulRange(1, k)
			weights = append(weights, weight.Mul(weight, new(big.Int).MulRange(1, int64(degree)-k)))
		}
		for first, stride := range g.lines(axis) {
			for k := range a {
				a[k] = integers[first+k*stride]
			}
			// Three substitutions, t = half·(lo/half + x), x = 2y and y = z/(1 + z), give the coefficients times binomials.
			for k, x := range a {
				x.Lsh(x, uint(k*exp+degree*max(-exp, 0)))
			}
			translate(a, c.lo[axis]/half)
			for k, x := range a {
				x.Lsh(x, uint(degree-k))
			}
			translate(a, 1)
			for k, x := range a {
				integers[first+k*stride] = x.Mul(x, weights[k])
			}
		}
	}
	bits := 0
	for _, x := range integers {
		bits = max(bits, x.BitLen())
	}
	var out patch
	for _, integer := range integers {
		x := new(big.Float).SetPrec(53).SetInt(integer)
		value, _ := x.SetMantExp(x, -bits).Float64()
		out.values, out.errors = append(out.values, value), append(out.errors, 8*dense.Eps*math.Abs(value)+underflow)
	}
	return out
}
