package realmode

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A patch is the set of blocks centre + x·dx + y·dy, for the x + iy in the convex hull of some points with |x|, |y| ≤ 1.
type patch struct {
	centre, dx, dy block
	points         []complex128
}

// newPatch returns a patch through l, a block for the centre of c, that has a block for each eigenvalue in c.
// It holds t, which has a limit at the real axis. If γ > ½ it holds γ instead, and so with γ = 1 follows the complex radius.
func newPatch(c cell, l block) patch {
	centre, width, height := c.Center(), real(c.Max-c.Min)/2, imag(c.Max-c.Min)/imag(c.Max+c.Min)
	// Let β = β₀·(1 + r), so that |r| ≤ height. With γ held, s and t grow as 1 + r, and with t held, s grows as (1 + r)².
	bend, dy := 0.0, block{0, height * l.s, height * l.t}
	if l.t >= 4*l.s {
		bend, height = 1, height*(2+height)
		dy = block{s: height * l.s}
	}
	// The side from a to b then becomes an arc of a parabola, which is within the triangle of its ends and their tangents.
	// Those meet in point(a, b), and point(a, a) is the image of a.
	point := func(a, b complex128) complex128 {
		ra, rb := imag(a)/imag(centre)-1, imag(b)/imag(centre)-1
		return complex(real((a+b)/2-centre)/max(width, tiny), ((ra+rb)*(1+bend)/2+bend*ra*rb)/max(height, tiny))
	}
	q := patch{centre: l, dx: block{alpha: width}, dy: dy}
	for i, from := range c.hull {
		q.points = append(q.points, point(from, from))
		if to := c.hull[(i+1)%len(c.hull)]; real(to) != real(from) && imag(to) != imag(from) {
			q.points = append(q.points, point(from, to))
		}
	}
	return q
}

// rounding returns the allowance for the error of a singular value on q. Errors in a row of P(Λ)
// are relative to that row. Those of the rows that hold t are weighted by a part of the left
// vector that is at most about ‖A − αI‖/t, and so t counts only up to that norm.
func (p *plant) rounding(q patch) float64 {
	alpha := math.Abs(q.centre.alpha) + q.dx.alpha
	return p.noise() * (p.size + 2*(alpha+max(q.centre.s+q.dy.s, min(q.centre.t+q.dy.t, p.size+alpha))))
}

// raise takes the coefficients of xᵏ, xᵏ⁻¹y, …, yᵏ in a homogeneous polynomial X, stacked in blocks of equal height,
// and adds those of X·(I ⊗ (x·dx + y·dy)) to sum, which has one block more.
func raise(sum, x *dense.Real, dx, dy block) {
	dx.addProduct(sum.RowRange(0, x.Rows), x)
	dy.addProduct(sum.RowRange(sum.Rows-x.Rows, sum.Rows), x)
}

// sumOfNorms bounds such a polynomial for |x|, |y| ≤ 1.
func sumOfNorms(x *dense.Real, height int) (sum float64) {
	for i := 0; i < x.Rows; i += height {
		sum += x.RowRange(i, i+height).Norm()
	}
	return sum
}
