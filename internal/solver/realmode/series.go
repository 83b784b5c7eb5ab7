package realmode

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/deflation"
)

// maxOrder is the highest order of a series. Order k has k + 1 terms, so beyond it splitting the cell is cheaper.
const maxOrder = 8

// series expands the left vector of σ₂ₙ₋₁ on q, for P(Λ) with that of σ₂ₙ as its border, in O(mn²).
// It leaves the factor of that matrix in f.
func (f *factor) series(q patch, at sample) (s deflation.Series) {
	const small = 1.0 / 64 // the share of the margin that the tail may take
	rows, u := 2*f.n, dense.Column(at.second)
	if f.factorize(q.centre, at.least, at.second) {
		s.Rest, _ = f.prover.Enclose(&f.Triangle, rows, 0)
	}
	if !f.factorize(q.centre, at.least) {
		return deflation.Series{}
	}
	// The residuals bᵀR of the b ⊥ u are the vectors orthogonal to v = σ·R⁻¹·u, and c₀ = σ·v.
	v := u.Clone()
	f.R.Solve(v.Data)
	sigma := 1 / dense.Normalize(v.Data)
	term := v.Clone().Scale(sigma)
	f.R.SolveH(term.Data)
	s.Change, s.Reach = term.Clone().AddScaled(-1, u).Norm(), block{q.dx.alpha, q.dy.s, q.dy.t}.norm()

	for k := 1; k <= maxOrder && f.ctx.Err() == nil && (k < 3 || s.Reach*s.Last > small*sigma && s.Change < 1); k++ {
		image := dense.New[float64](k+1, f.columns())
		raise(f.states(image), term.H(), q.dx, q.dy)
		f.timesQ(image, dense.Plain)
		// Each row of the image is now a part in the range of Rᵀ and one in the null space. The part along v joins the second.
		term, image = image.ColRange(0, rows).H(), image.ColRange(rows-1, image.Cols)
		for j := range term.Cols {
			image.Set(j, 0, removePart(term.Col(j), v.Data))
			f.R.SolveH(term.Col(j))
			removePart(term.Col(j), u.Data) // only rounding leaves any
		}
		s.Last = sumOfNorms(term.H(), 1)
		s.Change += s.Last
		if s.Residual -= sumOfNorms(image, 1); k == 1 {
			s.Residual = leastNorm(sigma, image.H(), q.points)
		}
	}
	return s
}

// leastNorm bounds ‖sigma·e₀ − slopes·(x, y)‖ from below on the hull of the points. That is at least its part along any
// unit vector, which is linear. The vector is taken where the norm is least for |x|, |y| ≤ 1, so a whole dip costs nothing.
func leastNorm(sigma float64, slopes *dense.Real, points []complex128) float64 {
	const sweeps = 8 // of coordinate descent
	var at [2]float64
	c := make([]float64, slopes.Rows)
	c[0] = sigma
	for k := range 2 * sweeps {
		slope, x := slopes.Col(k&1), &at[k&1]
		step := min(max(dense.Dot(slope, c)/max(dense.Dot(slope, slope), tiny*tiny), -1-*x), 1-*x)
		dense.Axpy(c, -step, slope)
		*x += step
	}
	dense.Normalize(c)
	least, along := math.Inf(1), slopes.MulVecH(c)
	for _, z := range points {
		least = min(least, sigma*c[0]-real(z)*along[0]-imag(z)*along[1])
	}
	return least
}

// removePart takes off x its part along the unit vector u, and returns the size of that.
func removePart(x, u []float64) float64 {
	part := dense.Dot(u, x)
	dense.Axpy(x, -part, u)
	return part
}
