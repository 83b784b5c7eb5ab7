// Package echelon finds ranks and null vectors by Gaussian elimination, judging each entry by itself.
//
// An orthogonal factorisation spreads rounding over the whole matrix, so it cannot tell an exact zero from a
// weak link. Here each entry carries the size of the largest term that went into it, and counts as
// zero only if it is rounding beside that. Exact zeros stay zero, a product of many small
// links stays nonzero, and the units of rows and columns matter little.
//
// These ranks are guesses all the same. What rests on them must be checked.
package echelon

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Matrix has entries whose errors are a few roundings of the same entries of Size.
type Matrix struct {
	Value *dense.Complex
	Size  *dense.Real
}

// New returns a zero matrix.
func New(rows, cols int) Matrix {
	return Matrix{dense.New[complex128](rows, cols), dense.New[float64](rows, cols)}
}

// From returns a copy of a matrix that is given, not computed.
func From(a *dense.Complex) Matrix { return Matrix{a.Clone(), dense.Moduli(a)} }

// Clone returns a copy of m.
func (m Matrix) Clone() Matrix { return Matrix{m.Value.Clone(), m.Size.Clone()} }

// H returns the conjugate transpose of m, as a copy.
func (m Matrix) H() Matrix { return Matrix{m.Value.H(), m.Size.H()} }

// Rows returns a copy of the given rows of m.
func (m Matrix) Rows(rows []int) Matrix {
	return Matrix{m.Value.PickRows(rows), m.Size.PickRows(rows)}
}

// Cols returns a copy of the given columns of m.
func (m Matrix) Cols(cols []int) Matrix {
	return Matrix{m.Value.PickCols(cols), m.Size.PickCols(cols)}
}

// Beside returns a and b side by side.
func Beside(a, b Matrix) Matrix {
	return Matrix{dense.Beside(a.Value, b.Value), dense.Beside(a.Size, b.Size)}
}

// AddProduct computes m += a·b for an a that is given, and returns m. It clears nothing, and
// sums the sizes, so that they bound its rounding errors. The result is of no use if ctx has ended.
func (m Matrix) AddProduct(ctx context.Context, a, b Matrix) Matrix {
	_ = m.Value.AddProductContext(ctx, 1, a.Value, dense.Plain, b.Value, dense.Plain)
	_ = m.Size.AddProductContext(ctx, 1, a.Size, dense.Plain, b.Size, dense.Plain)
	return m
}

// Noise returns the share of its size below which an entry is taken for rounding, after so many steps of elimination.
func Noise(steps int) float64 { return 8 * float64(steps+2) * dense.Eps }

// A column is a part of a column of a Matrix.
type column struct {
	value []complex128
	size  []float64
}

func (m Matrix) column(j int) column { return column{m.Value.Col(j), m.Size.Col(j)} }

func (c column) from(i int) column { return column{c.value[i:], c.size[i:]} }

// subtract computes c −= s·x, where s has the given size, and clears what cancels down to noise.
func (c column) subtract(s complex128, size float64, x column, noise float64) {
	modulus := abs(s)
	for i, v := range x.value {
		if v == 0 {
			continue
		}
		c.value[i] -= s * v
		c.size[i] = larger(c.size[i], larger(modulus*x.size[i], size*abs(v)))
		c.flush(i, noise)
	}
}

func (c column) flush(i int, noise float64) {
	if abs(c.value[i]) <= noise*c.size[i] {
		c.value[i], c.size[i] = 0, 0
	}
}

// abs is within √2 of the modulus.
func abs(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// larger is max without its care for NaN, which is slow.
func larger(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}
