package dense

import (
	"context"
	"math"
	"slices"
)

// SVD is the decomposition A·V = U·diag(S) of a matrix of any shape, with S descending.
// From [NewSVD], V is square, S has an entry for each column of A, and a column of U whose
// singular value is at rounding level has no meaning.
type SVD[T Scalar] struct {
	U, V *Matrix[T]
	S    []float64
}

// NewSVD decomposes a by one-sided Jacobi rotations, which give a square V, never mix columns that are
// orthogonal already, and keep the small singular values of a matrix with columns of unlike size.
// If a is not finite, they are all NaN.
//
// [ThinSVD] is several times faster, and is the one for a wide matrix.
func NewSVD[T Scalar](a *Matrix[T]) SVD[T] {
	svd, _ := NewSVDContext(context.Background(), a)
	return svd
}

// NewSVDContext is [NewSVD] for a matrix of any size.
func NewSVDContext[T Scalar](ctx context.Context, a *Matrix[T]) (SVD[T], error) {
	scale := UnitScale(a.Norm())
	u, v := a.Clone().Scale(scale), Identity[T](a.Cols)
	if !u.IsFinite() {
		return SVD[T]{U: u, V: v, S: slices.Repeat([]float64{math.NaN()}, a.Cols)}, ErrNotFinite
	}
	const maxSweeps = 60 // convergence is quadratic, and takes about ten
	for sweep := 0; sweep < maxSweeps && orthogonalize(ctx, u, v); sweep++ {
	}
	sizes := make([]float64, a.Cols)
	for j := range sizes {
		sizes[j] = Normalize(u.Col(j)) / scale
	}
	sortColumns(sizes, descending, u, v)
	return SVD[T]{U: u, V: v, S: sizes}, ctx.Err()
}

// orthogonalize rotates each pair of columns of u, and v with it. It reports whether any pair needed it.
func orthogonalize[T Scalar](ctx context.Context, u, v *Matrix[T]) (rotated bool) {
	const vanished = Eps * Eps * Eps * Eps // squared length of a column that counts as zero
	tol := Eps * math.Sqrt(float64(u.Rows)+4)
	for p := range u.Cols {
		if ctx.Err() != nil {
			return false
		}
		for q := range p {
			x, y := u.Col(q), u.Col(p)
			xx, yy, xy := Re(Dot(x, x)), Re(Dot(y, y)), Dot(x, y)
			if min(xx, yy) < vanished || Abs2(xy) <= tol*tol*xx*yy {
				continue
			}
			zeta := (yy - xx) / (2 * math.Sqrt(Abs2(xy)))
			t := math.Copysign(1, zeta) / (math.Abs(zeta) + math.Sqrt(1+zeta*zeta))
			c := 1 / math.Sqrt(1+t*t)
			g := Rotation[T]{C: c, S: Times(-c*t, Phase(xy))}
			g.Right(u, q, p)
			g.Right(v, q, p)
			rotated = true
		}
	}
	return rotated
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
func (d SVD[T]) Null(rank int) *Matrix[T] { return d.V.ColRange(rank, d.V.Cols) }

// Inverse returns the pseudo-inverse of A truncated to the given rank.
func (d SVD[T]) Inverse(rank int) *Matrix[T] {
	v := d.V.ColRange(0, rank).Clone()
	for j := range rank {
		Scale(v.Col(j), 1/d.S[j])
	}
	return Mul(v, d.U.ColRange(0, rank).H())
}
