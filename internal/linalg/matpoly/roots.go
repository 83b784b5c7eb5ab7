package matpoly

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Roots estimates the finite λ at which the square polynomial loses rank, given
// their typical size. Those of real data are exactly real or exactly conjugate.
// They serve as starts, so on failure, or once ctx ends, there are merely none.
func Roots(ctx context.Context, k []*dense.Complex, frequency float64) (roots []complex128) {
	if len(k) == 1 {
		return nil
	}
	scaled := make([]*dense.Complex, len(k))
	for i, c := range k {
		scaled[i] = c.Clone().Scale(math.Pow(frequency, float64(i)))
	}
	unit := dense.UnitScale(dense.JointNorm(scaled...))
	for _, c := range scaled {
		c.Scale(unit)
	}
	r, err := NewRegular(ctx, scaled)
	if err != nil {
		return nil
	}
	companion, err := Companion(ctx, r.Coefs, r.Inverse)
	if err != nil {
		return nil
	}
	values, _ := dense.Eigenvalues(ctx, companion)
	for _, mu := range values {
		u, v := r.From(mu, 1)
		if root := dense.Times(frequency, u/v); dense.Abs(v) > 4*dense.Eps*dense.Abs(u) && !cmplx.IsInf(root) {
			roots = append(roots, root)
		}
	}
	return roots
}

// Companion returns the matrix that has the roots of k as its eigenvalues, and their null vectors x as
// the first block of its eigenvectors (x, λx, …). inverse is that of the last coefficient.
func Companion(ctx context.Context, k []*dense.Complex, inverse *dense.Complex) (*dense.Complex, error) {
	n, order := inverse.Rows, inverse.Rows*(len(k)-1)
	c := dense.New[complex128](order, order)
	c.Slice(0, order-n, n, order).AddDiagonal(1)
	return c, c.RowRange(order-n, order).AddProductContext(ctx, -1, inverse, dense.Plain, dense.Beside(k[:len(k)-1]...), dense.Plain)
}
