package matpoly

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// Roots estimates the finite λ at which the square polynomial loses rank, given
// their typical size. Those of real data are exactly real or exactly conjugate.
// They serve as starts, so on failure, or once ctx ends, there are merely none.
//
// With λ = frequency·(shift + 1/t) the polynomial in t has an invertible leading
// coefficient even if the last K is singular, and so a companion matrix.
func Roots(ctx context.Context, k []*dense.Complex, frequency float64) []complex128 {
	n, degree := k[0].Rows, len(k)-1
	if degree == 0 {
		return nil
	}
	scaled, largest := make([]*dense.Complex, len(k)), 0.0
	for i, c := range k {
		scaled[i] = c.Clone().Scale(math.Pow(frequency, float64(i)))
		largest = max(largest, scaled[i].Norm())
	}
	for _, c := range scaled {
		c.Scale(dense.UnitScale(largest))
	}
	roots, _ := parallel.Await(ctx, n*degree, func() (roots []complex128, err error) {
		shift, leading := regularShift(scaled)
		c := companion(leading, moveOrigin(scaled, shift)[1:])
		if !c.IsFinite() {
			return nil, nil
		}
		values, err := dense.Eigenvalues(c)
		for _, t := range values {
			if root := dense.Times(frequency, shift+1/t); dense.Abs(t) > dense.Eps && !cmplx.IsInf(root) {
				roots = append(roots, root)
			}
		}
		return roots, err
	})
	return roots
}

// moveOrigin returns the coefficients in λ − shift, by Horner's rule.
func moveOrigin(k []*dense.Complex, shift complex128) []*dense.Complex {
	moved := make([]*dense.Complex, len(k))
	for i, c := range k {
		moved[i] = c.Clone()
	}
	for i := range len(k) - 1 {
		for j := len(k) - 2; j >= i; j-- {
			moved[j].AddScaled(shift, moved[j+1])
		}
	}
	return moved
}

// regularShift returns, of a few arbitrary shifts, the one where the polynomial
// is farthest from singular, with its factorisation there. If it is singular
// everywhere, the floor on R perturbs it to a regular one.
func regularShift(k []*dense.Complex) (shift complex128, factors *dense.QR[complex128]) {
	const negligible = 1e-140 // the least scale whose square is safe to work with
	least := math.Inf(1)
	for _, s := range []complex128{0.6180339887, -0.8660254038, 0.2360679775} {
		var qr dense.QR[complex128]
		value := moveOrigin(k, s)[0]
		qr.Factor(value, max(dense.Eps*value.Norm(), negligible))
		if inverse := slices.Max(qr.R.InvDiag); factors == nil || inverse < least {
			shift, factors, least = s, &qr, inverse
		}
	}
	return shift, factors
}

// companion returns the companion matrix of a polynomial, given by descending powers.
func companion(leading *dense.QR[complex128], rest []*dense.Complex) *dense.Complex {
	n, order := rest[0].Rows, rest[0].Rows*len(rest)
	c := dense.New[complex128](order, order)
	top := c.RowRange(0, n).AddMul(leading.Q(new(dense.Complex), n).H().Scale(-1), dense.Beside(rest...))
	for j := range order {
		leading.R.Solve(top.Col(j))
	}
	c.RowRange(n, order).AddDiagonal(1)
	return c
}
