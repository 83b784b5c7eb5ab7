// Package plants builds the systems that the demo, the benchmarks and the pictures share.
package plants

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/system"
)

// A Plant is a named pair (A, B).
type Plant struct {
	Name string
	A, B *mat.Dense
}

// System returns the plant as a continuous-time system.
func (p Plant) System() system.StateSpace { return system.StateSpace{A: p.A, B: p.B} }

// Speed returns the eight cases on which speed is compared. The standard ones have seed 1.
func Speed(seed uint64) []Plant {
	return []Plant{
		Rod(25), Rod(100), Grcar(50, 2, seed+1), Kahan(60, 20, seed+2),
		Dense(10, 2, seed), Dense(50, 3, seed), Dense(100, 4, seed), Dense(200, 5, seed),
	}
}

// Dense has entries uniform in [−1, 1).
func Dense(n, m int, seed uint64) Plant {
	all := noise(seed, n, n+m)
	return Plant{fmt.Sprint("dense-", n), mat.DenseCopyOf(all.Slice(0, n, 0, n)), mat.DenseCopyOf(all.Slice(0, n, n, n+m))}
}

// Rod is heat flow in a rod that is insulated at one end and heated at the other.
func Rod(n int) Plant {
	k := float64(n + 1)
	a, b := banded(n, -1, k, -2*k, k), mat.NewDense(n, 1, nil)
	a.Set(0, 0, -k)
	b.Set(n-1, 0, k)
	return Plant{fmt.Sprint("rod-", n), a, b}
}

// Grcar has Grcar's matrix, whose eigenvalues are very sensitive.
func Grcar(n, m int, seed uint64) Plant {
	return Plant{fmt.Sprint("grcar-", n), banded(n, -1, -1, 1, 1, 1, 1), noise(seed, n, m)}
}

// Kahan has Kahan's triangular matrix, whose diagonal hides how nearly singular it is.
func Kahan(n, m int, seed uint64) Plant {
	s := math.Pow(0.1, 1/float64(n-1))
	a := mat.NewDense(n, n, nil)
	for i := range n {
		a.Set(i, i, math.Pow(s, float64(i)))
		for j := i + 1; j < n; j++ {
			a.Set(i, j, -a.At(i, i)*math.Sqrt(1-s*s))
		}
	}
	return Plant{fmt.Sprint("kahan-", n), a, noise(seed, n, m)}
}

// Chain is a chain of integrators, driven at its end. Its radius is sin(π/(n+1)).
func Chain(n int) Plant {
	b := mat.NewDense(n, 1, nil)
	b.Set(n-1, 0, 1)
	return Plant{fmt.Sprint("chain-", n), banded(n, 1, 1), b}
}

// Brake is the drum brake of Şicleru and Dumitrescu with the friction coefficient mu.
func Brake(mu float64) system.HigherOrder {
	s, c := math.Sincos(math.Pi / 100)
	stiffness := mat.NewDense(2, 2, []float64{(s + mu*c) * s, -mu - (s+mu*c)*c, (mu*s - c) * s, 1 + (c-mu*s)*c})
	return system.HigherOrder{
		K: []system.Matrix{stiffness, mat.NewDense(2, 2, nil), banded(2, 0, 5)}, B: mat.NewDense(2, 1, []float64{0, 1}),
	}
}

// banded returns the n×n matrix with constant diagonals, starting from the given one.
func banded(n, first int, diagonals ...float64) *mat.Dense {
	a := mat.NewDense(n, n, nil)
	for i := range n {
		for k, v := range diagonals {
			if j := i + first + k; 0 <= j && j < n {
				a.Set(i, j, v)
			}
		}
	}
	return a
}

// noise fills a matrix row by row from splitmix64, which any language can repeat.
func noise(seed uint64, rows, cols int) *mat.Dense {
	data := make([]float64, rows*cols)
	for i := range data {
		seed += 0x9e3779b97f4a7c15
		z := (seed ^ seed>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		data[i] = float64((z^z>>31)>>11)/(1<<52) - 1
	}
	return mat.NewDense(rows, cols, data)
}
