package realmode

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/deflation"
)

// A patch is the plane of blocks centre + x·I + y·dy, with ‖dy‖ = 1. It has a block for every eigenvalue α + iβ.
type patch struct{ centre, dy block }

// newPatch returns the patch through l that holds t, which has a limit at the real axis. If γ > ½ it holds γ
// instead, and so with γ = 1 follows the complex radius.
func newPatch(l block) patch {
	if l.t < 4*l.s {
		return patch{l, block{s: l.s / l.t, t: 1}}
	}
	return patch{l, block{s: 1}}
}

// eigenvalue returns that of the block at the point x + iy.
func (q patch) eigenvalue(point complex128) complex128 {
	l := q.centre.plus(imag(point), q.dy)
	return complex(l.alpha+real(point), math.Sqrt(max(l.s*l.t, 0)))
}

// cover returns points whose convex hull has a block for each eigenvalue in c.
func (q patch) cover(c cell) (points []complex128) {
	l := q.centre
	for _, z := range c.hull {
		x, beta := real(z)-l.alpha, imag(z)
		if q.dy.t > 0 {
			points = append(points, complex(x, beta/math.Sqrt(q.dy.s)-l.t))
			continue
		}
		// y is linear in β², so a slanted side becomes an arc, which is below its chord by at most height²/4t.
		y, height := beta*beta/l.t-l.s, imag(c.Max-c.Min)
		if points = append(points, complex(x, y)); c.cut {
			points = append(points, complex(x, max(y-height*height/(4*l.t), imag(c.Min)*imag(c.Min)/l.t-l.s)))
		}
	}
	return points
}

// raise takes the coefficients of xᵏ, xᵏ⁻¹y, …, yᵏ in a homogeneous polynomial X, stacked in blocks of equal height,
// and adds those of X·(I ⊗ (x·dx + y·dy)) to sum, which has one block more.
func raise(sum, x *dense.Real, dx, dy block) {
	dx.addProduct(sum.RowRange(0, x.Rows), x)
	dy.addProduct(sum.RowRange(sum.Rows-x.Rows, sum.Rows), x)
}

// norms returns those of the stacked coefficients of a polynomial.
func norms(x *dense.Real, height int) (t deflation.Term) {
	for i := 0; i < x.Rows; i += height {
		t = append(t, x.RowRange(i, i+height).Norm())
	}
	return t
}
