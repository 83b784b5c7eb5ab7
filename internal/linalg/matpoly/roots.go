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
	// The eigenvectors of the companion matrix are (x, μx, …).
	n, last := r.Inverse.Rows, r.Inverse.Rows*(len(k)-2)
	companion := dense.New[complex128](last+n, last+n)
	companion.Slice(0, last, n, last+n).AddDiagonal(1)
	_ = companion.RowRange(last, last+n).AddProductContext(ctx, -1, r.Inverse, dense.Plain,
		dense.Beside(r.Coefs[:len(k)-1]...), dense.Plain)
	values, _ := dense.Eigenvalues(ctx, companion)
	for _, mu := range values {
		u, v := r.From(mu)
		if root := dense.Times(frequency, u/v); dense.Abs(v) > 4*dense.Eps*dense.Abs(u) && !cmplx.IsInf(root) {
			roots = append(roots, root)
		}
	}
	return roots
}
