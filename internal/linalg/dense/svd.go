package dense

import (
	"context"
	"math"
	"slices"
)

// SVD is the decomposition A = U·diag(S)·Vᴴ of a matrix of any shape, with S descending.
type SVD[T Scalar] struct {
	U, V *Matrix[T]
	S    []float64
}

// Rank returns the number of singular values above tol.
func (d SVD[T]) Rank(tol float64) int {
	rank := 0
	for rank < len(d.S) && d.S[rank] > tol {
		rank++
	}
	return rank
}

// Inverse returns the pseudo-inverse of A truncated to the given rank.
func (d SVD[T]) Inverse(rank int) *Matrix[T] {
	v := d.V.ColRange(0, rank).Clone()
	for j := range rank {
		Scale(v.Col(j), 1/d.S[j])
	}
	return Mul(v, d.U.ColRange(0, rank).H())
}

// SingularValues returns the min(rows, cols) singular values of a, descending.
func SingularValues[T Scalar](ctx context.Context, a *Matrix[T]) ([]float64, error) {
	svd, err := thinSVD(ctx, a, false)
	return svd.S, err
}

// ThinSVD returns the decomposition in which U and V both have min(rows, cols)
// orthonormal columns. Its cost is linear in the longer side of a.
func ThinSVD[T Scalar](ctx context.Context, a *Matrix[T]) (SVD[T], error) {
	return thinSVD(ctx, a, true)
}

// LeastSingular returns the last of the min(rows, cols) singular values of a, which
// must not be empty, with unit vectors for which a·v = sigma·u and aᴴ·u = sigma·v.
func LeastSingular[T Scalar](ctx context.Context, a *Matrix[T]) (sigma float64, u, v []T, err error) {
	svd, err := ThinSVD(ctx, a)
	if err != nil {
		return 0, nil, nil, err
	}
	last := len(svd.S) - 1
	return svd.S[last], svd.U.Col(last), svd.V.Col(last), nil
}

func thinSVD[T Scalar](ctx context.Context, a *Matrix[T], wantVectors bool) (svd SVD[T], err error) {
	if a.Rows < a.Cols {
		svd, err = thinSVD(ctx, a.H(), wantVectors)
		svd.U, svd.V = svd.V, svd.U
		return svd, err
	}
	if !a.IsFinite() {
		return svd, ErrNotFinite
	}
	n, scale := a.Cols, UnitScale(a.Norm())
	diagonal, above, left, right := bidiagonalize(ctx, a.Clone().Scale(scale))
	b := bidiagonal{d: make([]float64, n), e: make([]float64, n)}
	for i := range n {
		b.d[i], b.e[i] = Abs(diagonal[i]), Abs(above[i])
	}
	if wantVectors {
		b.u.Real, b.v.Real = Identity[float64](n), Identity[float64](n)
	}
	if err := b.diagonalize(ctx); err != nil {
		return svd, err
	}
	svd.S = b.e // whose storage is free by now
	for j, d := range b.d {
		svd.S[j] = math.Abs(d) / scale
	}
	if wantVectors {
		order := sortedOrder(svd.S, descending)
		// The two diagonals give way to the phases that made them real.
		phase := T(1)
		for i := range n {
			diagonal[i] = Phase(Phase(diagonal[i]) * phase)
			above[i], phase = phase, diagonal[i]*Conjugate(Phase(above[i]))
		}
		svd.U, svd.V = withPhases(b.u, diagonal, order, a.Rows), withPhases(b.v, above, order, n)
		for k, j := range order {
			if b.d[j] < 0 {
				Scale(svd.V.Col(k), -1)
			}
		}
		left.apply(ctx, Plain, svd.U, false)
		right.apply(ctx, Plain, svd.V, false)
	}
	slices.Sort(svd.S)
	slices.Reverse(svd.S)
	return svd, ctx.Err()
}

// bidiagonalize writes a, which it overwrites and which is not wide, as left·B·rightᴴ for an upper bidiagonal B.
func bidiagonalize[T Scalar](ctx context.Context, a *Matrix[T]) (diagonal, above []T, left, right Reflectors[T]) {
	m, n := a.Rows, a.Cols
	diagonal, above = make([]T, n), make([]T, n)
	left, right = make(Reflectors[T], 0, n), make(Reflectors[T], 0, n)
	rows, work := make([]T, n*(n-1)/2), make([]T, m)
	for j := 0; j < n && ctx.Err() == nil; j++ {
		left = triangularize(ctx, a.Slice(j, m, j, n), diagonal[j:j+1], left)
		if j == n-1 {
			break
		}
		row := rows[:n-j-1]
		for k := range row {
			row[k] = Conjugate(a.At(j, j+1+k))
		}
		h, image := Reflect(row, 0)
		h.Right(a.Slice(j+1, m, j+1, n), work)
		right, above[j], rows = append(right, h), Conjugate(image), rows[len(row):]
	}
	return diagonal, above, left, right
}
