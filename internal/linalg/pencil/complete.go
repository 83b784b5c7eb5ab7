package pencil

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// CompletelyControllable reports whether [λE − A, B] has full row rank on the
// whole Riemann sphere. tol is relative to the norm of each matrix. It
// overwrites its arguments.
//
// Rotations bring [B, A] to staircase form and keep E upper triangular. If the
// stairs reach the last row, they are pivots that no finite λ touches. If not,
// a square pencil is left below them, and it is singular somewhere.
func CompletelyControllable(e, a, b *dense.Complex, tol float64) bool {
	for _, m := range []*dense.Complex{e, a, b} {
		m.Scale(dense.UnitScale(m.Norm()))
	}
	n := a.Rows
	if dense.NewSVD(dense.Beside(e, b).H()).Rank(tol) < n {
		return false
	}
	d := descriptor{e, a, b}
	for j := range n {
		for i := n - 2; i >= j; i-- {
			d.rotateRows(i, newRotation(e.At(i, j), e.At(i+1, j)))
		}
	}
	for block, top := b, 0; top < n; {
		next := d.compress(block, top, tol)
		if next == top {
			return false
		}
		block, top = a.ColRange(top, next), next
	}
	return true
}

type descriptor struct{ e, a, b *dense.Complex }

// compress gathers what a block of B or A holds from row top down into as few
// rows as it can, longest column first, and returns the row after them.
func (d descriptor) compress(block *dense.Complex, top int, tol float64) int {
	for ; top < block.Rows; top++ {
		var pivot []complex128
		longest := tol
		for j := range block.Cols {
			if length := dense.Norm(block.Col(j)[top:]); length > longest {
				pivot, longest = block.Col(j), length
			}
		}
		if pivot == nil {
			break
		}
		for i := block.Rows - 2; i >= top; i-- {
			d.rotateRows(i, newRotation(pivot[i], pivot[i+1]))
			d.rotateColumns(i, newRotation(d.e.At(i+1, i+1), d.e.At(i+1, i)))
		}
	}
	return top
}

// rotateRows applies g to rows i and i+1.
func (d descriptor) rotateRows(i int, g rotation) {
	for _, m := range []*dense.Complex{d.e, d.a, d.b} {
		for j := range m.Cols {
			column := m.Col(j)
			column[i], column[i+1] = g.apply(column[i], column[i+1])
		}
	}
}

// rotateColumns applies g to columns j+1 and j, in that order.
func (d descriptor) rotateColumns(j int, g rotation) {
	for _, m := range []*dense.Complex{d.e, d.a} {
		right, left := m.Col(j+1), m.Col(j)
		for i := range right {
			right[i], left[i] = g.apply(right[i], left[i])
		}
	}
}

// A rotation is the unitary matrix [c̄ s̄; −s c].
type rotation struct{ c, s complex128 }

// newRotation returns the rotation that makes y zero in the pair (x, y).
func newRotation(x, y complex128) rotation {
	if y == 0 {
		return rotation{1, 0}
	}
	length := complex(math.Hypot(cmplx.Abs(x), cmplx.Abs(y)), 0)
	return rotation{x / length, y / length}
}

func (g rotation) apply(x, y complex128) (complex128, complex128) {
	return cmplx.Conj(g.c)*x + cmplx.Conj(g.s)*y, g.c*y - g.s*x
}
