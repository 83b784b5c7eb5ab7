package bernstein

import (
	"iter"
	"math"
	"math/big"
	"slices"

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

// lines yields the first place of each line along axis.
func (g grid) lines(axis int) iter.Seq[int] {
	return func(yield func(int) bool) {
		stride, size := g.stride(axis), g.size()
		for slab := 0; slab < size; slab += stride * (g[axis] + 1) {
			for first := slab; first < slab+stride; first++ {
				if !yield(first) {
					return
				}
			}
		}
	}
}

// padded returns a copy of p with the degrees of g, which are no less than its own.
func padded(p exact.Polynomial, g grid) exact.Polynomial {
	out := exact.Polynomial{Degrees: g, Coefficients: make([]*big.Int, g.size())}
	for i := range out.Coefficients {
		out.Coefficients[i] = new(big.Int)
	}
	for i, c := range p.Coefficients {
		place := 0
		for axis := range g {
			place += grid(p.Degrees).index(i, axis) * g.stride(axis)
		}
		out.Coefficients[place].Set(c)
	}
	return out
}

// substitute overwrites p by changing its coefficients in one variable.
func substitute(p exact.Polynomial, axis int, change func(coefficients []*big.Int)) {
	g := grid(p.Degrees)
	line, stride := make([]*big.Int, g[axis]+1), g.stride(axis)
	for first := range g.lines(axis) {
		for k := range line {
			line[k] = p.Coefficients[first+k*stride]
		}
		change(line)
		for k, c := range line {
			p.Coefficients[first+k*stride] = c
		}
	}
}

// stretch turns a(t) into a positive multiple of a(2^exp·t).
func stretch(a []*big.Int, exp int) {
	for k, c := range a {
		c.Lsh(c, uint(k*exp+(len(a)-1)*max(-exp, 0)))
	}
}

// translate turns a(t) into a(t + by).
func translate(a []*big.Int, by *big.Int) {
	var product big.Int
	for first := range len(a) - 1 {
		for k := len(a) - 2; k >= first; k-- {
			a[k].Add(a[k], product.Mul(a[k+1], by))
		}
	}
}

// Stretched returns a positive multiple of p(2^exps[0]·t₀, 2^exps[1]·t₁, …).
func Stretched(p exact.Polynomial, exps []int) exact.Polynomial {
	p = padded(p, p.Degrees)
	for axis, exp := range exps {
		substitute(p, axis, func(a []*big.Int) { stretch(a, exp) })
	}
	return p
}

// expand returns the patch of a positive multiple of p on a box. It rounds only at the end.
func expand(p exact.Polynomial, sides []interval) patch {
	p = padded(p, p.Degrees)
	for axis, side := range sides {
		substitute(p, axis, func(a []*big.Int) {
			// The side becomes [0, 1], and then t = x/(1 + x) gives the Bernstein coefficients times binomials.
			stretch(a, math.Ilogb(side.width)-1)
			translate(a, big.NewInt(int64(2*side.low/side.width)))
			stretch(a, 1)
			slices.Reverse(a)
			translate(a, big.NewInt(1))
			slices.Reverse(a)
		})
	}
	bits := 0
	for _, c := range p.Coefficients {
		bits = max(bits, c.BitLen())
	}
	g := grid(p.Degrees)
	out := patch{values: make([]float64, g.size()), sizes: make([]float64, g.size()), roundings: 1}
	for i, c := range p.Coefficients {
		x := new(big.Float).SetPrec(53).SetInt(c)
		out.values[i], _ = x.SetMantExp(x, -bits).Float64()
	}
	for axis, degree := range g {
		reciprocals := []float64{1} // of the binomials
		for k := range degree {
			reciprocals = append(reciprocals, reciprocals[k]*float64(k+1)/float64(degree-k))
		}
		for i := range out.values {
			out.values[i] *= reciprocals[g.index(i, axis)]
		}
		out.roundings += 2*degree + 1
	}
	for i, v := range out.values {
		out.sizes[i] = math.Abs(v)
	}
	return out
}
