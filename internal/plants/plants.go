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
	return Plant{fmt.Sprint("grcar-", n), banded(n, -1, -1, 1, 1, 1, 1), Noise(seed, n, m)}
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

// Noise fills a matrix row by row from splitmix64, which any language can repeat.
func Noise(seed uint64, rows, cols int) *mat.Dense {
	data := make([]float64, rows*cols)
	for i := range data {
		seed += 0x9e3779b97f4a7c15
		z := (seed ^ seed>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		data[i] = float64((z^z>>31)>>11)/(1<<52) - 1
	}
	return mat.NewDense(rows, cols, data)
}
