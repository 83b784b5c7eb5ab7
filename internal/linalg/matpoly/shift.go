package matpoly

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Shift returns the coefficients in λ − origin, by Horner's rule. They are of no use if ctx has ended.
func Shift(ctx context.Context, k []*dense.Complex, origin complex128) []*dense.Complex {
	moved := make([]*dense.Complex, len(k))
	for i, c := range k {
		moved[i] = c.Clone()
	}
	for i := range len(k) - 1 {
		for j := len(k) - 2; j >= i && ctx.Err() == nil; j-- {
			moved[j].AddScaled(origin, moved[j+1])
		}
	}
	return moved
}

// A Regular is a square polynomial in a variable μ in which it has no root at infinity.
// That is λ itself if Pole is 0, and otherwise μ = 1/(λ − Pole).
type Regular struct {
	Pole    float64
	Coefs   []*dense.Complex // of μᵏ·P(λ), if there is a Pole
	Inverse *dense.Complex   // of the last coefficient
}

// To returns the p and q for which μ = p/q, given λ = u/v.
func (r Regular) To(u, v complex128) (p, q complex128) {
	if r.Pole == 0 {
		return u, v
	}
	return v, u - dense.Times(r.Pole, v)
}

// From returns the u and v for which λ = u/v.
func (r Regular) From(mu complex128) (u, v complex128) {
	if r.Pole == 0 {
		return mu, 1
	}
	return 1 + dense.Times(r.Pole, mu), mu
}

// NewRegular leaves k as it is if its last coefficient is well conditioned, and otherwise takes the best of a few arbitrary
// poles. The coefficients should have norms of about 1 at most. It returns [dense.ErrSingular] if no pole serves.
func NewRegular(ctx context.Context, k []*dense.Complex) (best Regular, err error) {
	const wellConditioned = 1e6 // the roots keep more than half of their digits
	least := math.Inf(1)
	for _, pole := range []float64{0, 0.6180339887, -0.8660254038, 0.2360679775} {
		if least < wellConditioned || ctx.Err() != nil {
			break
		}
		r := Regular{Pole: pole, Coefs: k}
		if pole != 0 {
			r.Coefs = Shift(ctx, k, complex(pole, 0))
			slices.Reverse(r.Coefs)
		}
		if r.Inverse, err = dense.Inverse(ctx, r.Coefs[len(k)-1]); err == nil && r.Inverse.Norm() < least {
			best, least = r, r.Inverse.Norm()
		}
	}
	if best.Inverse == nil {
		return best, cmp.Or(ctx.Err(), dense.ErrSingular)
	}
	return best, ctx.Err()
}
