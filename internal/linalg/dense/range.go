package dense

import "context"

// A Range is the column space of a matrix M to working precision: the span of its left singular vectors above a tolerance.
type Range[T Scalar] struct {
	Complement  *Matrix[T] // an orthonormal basis of the vectors orthogonal to the range
	Uncertainty float64    // how far a change of M by the tolerance can turn the range

	// The pseudo-inverse is right·middle·left, where a nil factor is the identity.
	left, right *Matrix[T]
	middle      func(x []T)
}

// NewRange decides the range of m. A matrix that clearly has full rank takes QR, and any other the slower SVD.
func NewRange[T Scalar](m *Matrix[T], tol float64) Range[T] {
	r, _ := NewRangeContext(context.Background(), m, tol)
	return r
}

// NewRangeContext is [NewRange] for a matrix of any size.
func NewRangeContext[T Scalar](ctx context.Context, m *Matrix[T], tol float64) (Range[T], error) {
	if r, ok := fullRange(ctx, m, tol); ok {
		return r, nil
	}
	svd, err := NewSVDContext(ctx, m.H())
	if err != nil {
		return Range[T]{}, err
	}
	rank := svd.Rank(tol)
	r := Range[T]{Complement: svd.Null(rank), left: svd.V.ColRange(0, rank).H(), right: svd.U.ColRange(0, rank)}
	r.middle = func(x []T) {
		for i, v := range x {
			x[i] = Times(1/svd.S[i], v)
		}
	}
	if rank > 0 {
		r.Uncertainty = tol / svd.S[rank-1]
	}
	return r, nil
}

func fullRange[T Scalar](ctx context.Context, m *Matrix[T], tol float64) (r Range[T], ok bool) {
	var f QR[T]
	if rank := min(m.Rows, m.Cols); m.Rows <= m.Cols {
		if f.FactorContext(ctx, m.H(), tol) != nil {
			return r, false
		}
		r = Range[T]{Complement: New[T](m.Rows, 0), middle: f.R.SolveH, right: f.form(ctx, new(Matrix[T]), rank)}
	} else {
		if f.FactorContext(ctx, m.Clone(), tol) != nil {
			return r, false
		}
		q := f.form(ctx, new(Matrix[T]), m.Rows)
		r = Range[T]{Complement: q.ColRange(rank, m.Rows), middle: f.R.Solve, left: q.ColRange(0, rank).H()}
	}
	inverse := New[T](f.R.U.Cols, f.R.U.Cols)
	f.R.invert(ctx, inverse)
	r.Uncertainty = tol * inverse.Norm()
	return r, r.Uncertainty < 0.5 && ctx.Err() == nil
}

// Solve returns the least-squares solutions of M·x = b, and may overwrite b.
func (r Range[T]) Solve(b *Matrix[T]) *Matrix[T] {
	if r.left != nil {
		b = Mul(r.left, b)
	}
	for j := range b.Cols {
		r.middle(b.Col(j))
	}
	if r.right != nil {
		b = Mul(r.right, b)
	}
	return b
}
