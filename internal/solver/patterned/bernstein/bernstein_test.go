package bernstein

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
)

// product returns the product of affine functions, each given by its constant and then its slopes.
func product(factors ...[]int64) exact.Polynomial {
	g := slices.Repeat(grid{len(factors)}, len(factors[0])-1)
	p := padded(exact.Polynomial{Degrees: make([]int, len(g)), Coefficients: []*big.Int{big.NewInt(1)}}, g)
	for _, f := range factors {
		for i, c := range slices.Backward(p.Coefficients) {
			c.Mul(c, big.NewInt(f[0]))
			for axis := range g {
				if g.index(i, axis) > 0 {
					c.Add(c, new(big.Int).Mul(p.Coefficients[i-g.stride(axis)], big.NewInt(f[axis+1])))
				}
			}
		}
	}
	return p
}

func euclidean(count int) Metric {
	return Metric{make([]float64, count), slices.Collect(slices.Chunk(dense.Identity[float64](count).Data, count))}
}

// checkDistance runs a cover to its end, and requires that the bound never passes the distance and comes close to it.
func checkDistance(t *testing.T, v Variety, m Metric, want float64) {
	t.Helper()
	c := NewCover([]Variety{v}, m, want*(1+1e-6), slices.Repeat([]float64{100 * (want + 1)}, len(m.Origin)))
	for c.Nearest() != nil && c.Nearest().Blur > 1e-10 && c.Split() {
	}
	if got := c.Lower(); got > want || got < want*(1-1e-8) {
		t.Errorf("the bound is %.12g, want %.12g", got, want)
	}
}

func TestDistanceToPlanes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 60 {
		count, want := 1+trial%3, math.Inf(1)
		m := euclidean(count)
		for j := range count {
			m.Origin[j], m.Columns[j][j] = random.NormFloat64(), math.Exp2(random.NormFloat64())
		}
		var factors [][]int64
		for range 1 + random.IntN(5) {
			f := []int64{1 + random.Int64N(1e9)}
			value, slope := float64(f[0]), 0.0 // at the point of distance 0
			for j := range count {
				f = append(f, random.Int64N(2e9)-1e9)
				value, slope = value-float64(f[j+1])*m.Origin[j]/m.Columns[j][j], math.Hypot(slope, float64(f[j+1])/m.Columns[j][j])
			}
			factors, want = append(factors, f), min(want, math.Abs(value)/slope)
		}
		checkDistance(t, Variety{product(factors...)}, m, want)
	}
}

func TestDistanceToALine(t *testing.T) {
	// x + y = 2 and z = 3 meet in a line. The other factors add lines that are farther away.
	v := Variety{product([]int64{-2, 1, 1, 0}, []int64{9, 1, 0, 1}), product([]int64{-3, 0, 0, 1}), product([]int64{-5, 1, 1, 1}, []int64{40, 1, 2, 3})}
	checkDistance(t, v, euclidean(3), math.Sqrt(11))
}

// In floating point alone, these coefficients would blur the roots by a tenth.
func TestDistanceToACluster(t *testing.T) {
	var factors [][]int64
	for k := range int64(16) {
		factors = append(factors, []int64{-3e9 - k, 1e9})
	}
	checkDistance(t, Variety{product(factors...)}, euclidean(1), 3)
}

func TestInsideCube(t *testing.T) {
	roots := Variety{product([]int64{-5, 1}, []int64{100, 1})}
	none := Variety{{Degrees: []int{2, 0}, Coefficients: []*big.Int{big.NewInt(10), big.NewInt(-6), big.NewInt(1)}}}
	plane := Variety{product([]int64{-1, 1, 0})}
	for i, test := range []struct {
		v    Variety
		exp  int
		want bool
	}{{roots, 7, true}, {roots, 6, false}, {none, 0, true}, {plane, 9, false}} {
		if got := test.v.InsideCube(test.exp, func(float64) bool { return true }); got != test.want {
			t.Errorf("case %d: got %t", i, got)
		}
	}
}
