package dense

// A Range is the numerical range of a matrix M: the span of its left singular vectors above a tolerance.
type Range[T complex128] struct {
	Complement  *Complex // an orthonormal basis of the vectors orthogonal to the range
	Uncertainty float64  // how far a change of M by the tolerance can turn the range

	// The pseudo-inverse is right·middle·left, where a nil factor is the identity.
	left, right *Complex
	middle      func(x []complex128)
}

// NewRange decides the range of m. A matrix that clearly has full rank takes QR, and any other the slower SVD.
func NewRange(m *Complex, tol float64) Range[complex128] {
	if r, ok := fullRange(m, tol); ok {
		return r
	}
	svd := NewSVD(m.H())
	rank := svd.Rank(tol)
	r := Range[complex128]{Complement: svd.Null(rank), left: svd.V.ColRange(0, rank).H(), right: svd.U.ColRange(0, rank)}
	r.middle = func(x []complex128) {
		for i, v := range x {
			x[i] = Times(1/svd.S[i], v)
		}
	}
	if rank > 0 {
		r.Uncertainty = tol / svd.S[rank-1]
	}
	return r
}

func fullRange(m *Complex, tol float64) (r Range[complex128], ok bool) {
	var f QR[complex128]
	if rank := min(m.Rows, m.Cols); m.Rows <= m.Cols {
		f.Factor(m.H(), tol)
		r = Range[complex128]{Complement: New[complex128](m.Rows, 0), middle: f.R.SolveH, right: f.Q(new(Complex), rank)}
	} else {
		f.Factor(m.Clone(), tol)
		q := f.Q(new(Complex), m.Rows)
		r = Range[complex128]{Complement: q.ColRange(rank, m.Rows), middle: f.R.Solve, left: q.ColRange(0, rank).H()}
	}
	r.Uncertainty = tol * f.R.Inverse().Norm()
	return r, r.Uncertainty < 0.5
}

// Solve returns the least-squares solutions of M·x = b, and may overwrite b.
func (r Range[T]) Solve(b *Complex) *Complex {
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
