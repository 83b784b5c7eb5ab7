package realmode

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/proof/deflation"
)

// An anchor is a point with its best skew, and the series about it for σmin of P(Λ) with the border there.
// It costs O(mn²), and then bounds any cell nearby in O(1).
type anchor struct {
	peak
	patch
	series deflation.Expansion
}

// expand sets the series of a, to the order that c needs. It reports whether it got to the end.
func (f *factor) expand(a *anchor, c cell) bool {
	const small = 1.0 / 64 // the share of σ that the tail may take
	e, rows := &a.series, 2*f.n
	if !f.factorize(a.centre, a.least, a.second) {
		return false
	}
	e.Rest, _ = f.prover.Enclose(&f.Triangle, rows, 0)
	e.Stretch = 1 + (a.dy.s+a.dy.t-2*min(a.dy.s, a.dy.t))/3 // 1 for a rotation and 4/3 for a shift, and convex between
	if !f.factorize(a.centre, a.least) {
		return false
	}
	// With u = a.second, the residuals bᵀR of the b ⊥ u are the vectors orthogonal to v = σ·R⁻¹·u.
	v := dense.Column(a.second).Clone().Data
	f.R.Solve(v)
	sigma := 1 / dense.Normalize(v)
	first := dense.Column(v).Clone().Scale(sigma)
	f.R.SolveH(first.Data)
	term := first.H()
	e.Offset = first.AddScaled(-1, dense.Column(a.second)).Norm()
	e.Linear = dense.New[float64](3, 1+f.panel.Cols)
	e.Linear.Set(0, 0, -sigma) // the residuals below have the other sign too

	width, height := deflation.Extent(a.cover(c))
	reach := min(math.Hypot(width, height), e.Rest/2) // the series is of no use farther out
	for k := 1; k <= proof.MaxOrder/2; k++ {
		image := dense.New[float64](k+1, f.columns())
		raise(f.states(image), term, block{alpha: 1}, a.dy)
		f.timesQ(image, dense.Plain)
		next, residual := image.ColRange(0, rows).H(), image.ColRange(rows-1, image.Cols)
		for j := range next.Cols {
			x := next.Col(j)
			residual.Set(j, 0, removePart(x, v))
			f.R.SolveH(x)
			removePart(x, a.second) // only rounding leaves any
		}
		if term = next.H(); k == 1 {
			e.Linear.RowRange(1, 3).Copy(residual)
		}
		e.Vector, e.Residual = append(e.Vector, norms(term, 1)), append(e.Residual, norms(residual, 1))
		if k > 1 && !(reach*e.Vector[k-1].On(min(width, reach), min(height, reach)).Most() > small*sigma && f.ctx.Err() == nil) {
			break
		}
	}
	return true
}

// removePart takes off x its part along the unit vector u, and returns the size of that.
func removePart(x, u []float64) float64 {
	part := dense.Dot(u, x)
	dense.Axpy(x, -part, u)
	return part
}
