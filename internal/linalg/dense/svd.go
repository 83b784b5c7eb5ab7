package dense

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// SVD is the decomposition A·V = U·diag(S) of a matrix of any shape. V is
// square and unitary, and S, which is descending, has an entry for each column
// of A. A column of U whose singular value is at rounding level has no meaning.
type SVD[T complex128] struct {
	U, V *Complex
	S    []float64
}

// NewSVD decomposes a by one-sided Jacobi rotations.
func NewSVD(a *Complex) SVD[complex128] {
	scale := UnitScale(a.Norm())
	u, v := a.Clone().Scale(scale), Identity[complex128](a.Cols)
	const maxSweeps = 60 // convergence is quadratic, and takes about ten
	for sweep := 0; sweep < maxSweeps && orthogonalize(u, v); sweep++ {
	}
	sizes, order := make([]float64, a.Cols), make([]int, a.Cols)
	for j := range order {
		sizes[j], order[j] = Normalize(u.Col(j))/scale, j
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(sizes[j], sizes[i]) })
	svd := SVD[complex128]{U: New[complex128](a.Rows, a.Cols), V: New[complex128](a.Cols, a.Cols), S: make([]float64, a.Cols)}
	for j, from := range order {
		copy(svd.U.Col(j), u.Col(from))
		copy(svd.V.Col(j), v.Col(from))
		svd.S[j] = sizes[from]
	}
	return svd
}

// orthogonalize rotates each pair of columns of u, and v with it. It reports whether any pair needed it.
func orthogonalize(u, v *Complex) (rotated bool) {
	const negligible = Eps * Eps * Eps * Eps // squared length of a column that counts as zero
	tol := Eps * math.Sqrt(float64(u.Rows)+4)
	for p := range u.Cols {
		for q := range p {
			x, y := u.Col(q), u.Col(p)
			xx, yy, xy := real(Dot(x, x)), real(Dot(y, y)), Dot(x, y)
			if min(xx, yy) < negligible || Abs2(xy) <= tol*tol*xx*yy {
				continue
			}
			zeta := (yy - xx) / (2 * math.Sqrt(Abs2(xy)))
			t := math.Copysign(1, zeta) / (math.Abs(zeta) + math.Sqrt(1+zeta*zeta))
			c := 1 / math.Sqrt(1+t*t)
			s := Times(c*t, Phase(xy))
			rotate(x, y, c, s)
			rotate(v.Col(q), v.Col(p), c, s)
			rotated = true
		}
	}
	return rotated
}

// rotate multiplies [x y] on the right by [c s; −s̄ c], for c ≥ 0, as three shears.
func rotate(x, y []complex128, c float64, s complex128) {
	shear := Times(-1/(1+c), cmplx.Conj(s))
	Axpy(x, shear, y)
	Axpy(y, s, x)
	Axpy(x, shear, y)
}

// Rank returns the number of singular values above tol.
func (d SVD[T]) Rank(tol float64) int {
	rank := 0
	for rank < min(len(d.S), d.U.Rows) && d.S[rank] > tol {
		rank++
	}
	return rank
}

// Null returns an orthonormal basis of the right singular vectors past the given rank.
func (d SVD[T]) Null(rank int) *Complex { return d.V.ColRange(rank, d.V.Cols) }

// Inverse returns the pseudo-inverse of A truncated to the given rank.
func (d SVD[T]) Inverse(rank int) *Complex {
	v := d.V.ColRange(0, rank).Clone()
	for j := range rank {
		Scale(v.Col(j), 1/d.S[j])
	}
	return Mul(v, d.U.ColRange(0, rank).H())
}
