// Package series bounds the radius on a cell of modes by a right inverse, for every formula of the form
//
//	W(z) = Σ φⱼ(z)·Mⱼ   under   D·Δ·E(z).
//
// If yᴴ·(W + D·Δ·E) = 0 and W·X = I, then yᴴD = −yᴴD·Δ·E·X·D with yᴴD ≠ 0, and so ‖Δ‖ ≥ 1/‖E·X·D‖.
// Here X is a Taylor series about one point of the cell. The caller supplies the solves at that point, and its
// residual is measured, rounding included. So poor solves give a weak bound, never a false one.
package series

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
)

// A Matrix is the constant part of W, E and D. The factors φⱼ come with each cell.
type Matrix struct {
	Rows, Cols int // of W
	Outputs    int // the rows of E
	Terms      []Term

	D echelon.Matrix // without a Value for the identity
}

// A Term is one Mⱼ. It covers the columns of W from Col on.
type Term struct {
	echelon.Matrix
	Col int
	// Weight, if not zero, gives E further rows φⱼ·Weight·I on the same columns.
	Weight float64

	// [Matrix.Add] sets the rest.
	Row   int       // its first row in E
	Norms []float64 // of each column of Size
}

// Add appends a term.
func (m *Matrix) Add(t Term) {
	t.Row = m.Outputs
	for j := range t.Value.Cols {
		t.Norms = append(t.Norms, dense.Norm(t.Size.Col(j)))
	}
	if m.Terms, m.Rows, m.Cols = append(m.Terms, t), t.Value.Rows, max(m.Cols, t.End()); t.Weight > 0 {
		m.Outputs += t.Value.Cols
	}
}

// End returns the first column past the term.
func (t *Term) End() int { return t.Col + t.Value.Cols }

// AddProduct computes dst += a·b, and returns dst. The result is of no use if ctx has ended.
func AddProduct[T dense.Scalar](ctx context.Context, dst, a, b *dense.Matrix[T]) *dense.Matrix[T] {
	_ = dst.AddProductContext(ctx, 1, a, dense.Plain, b, dense.Plain)
	return dst
}
