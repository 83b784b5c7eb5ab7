package matpoly

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Shift returns the coefficients in λ − origin, by Horner's rule.
func Shift(k []*dense.Complex, origin complex128) []*dense.Complex {
	moved := make([]*dense.Complex, len(k))
	for i, c := range k {
		moved[i] = c.Clone()
	}
	for i := range len(k) - 1 {
		for j := len(k) - 2; j >= i; j-- {
			moved[j].AddScaled(origin, moved[j+1])
		}
	}
	return moved
}

// A Turn is a rotation of the Riemann sphere that keeps the real axis. It takes λ = u/v to μ = p/q.
type Turn struct{ Cos, Sin float64 }

// To returns p and q.
func (t Turn) To(u, v complex128) (p, q complex128) {
	return dense.Times(t.Cos, u) + dense.Times(t.Sin, v), dense.Times(t.Cos, v) - dense.Times(t.Sin, u)
}

// From returns u and v.
func (t Turn) From(p, q complex128) (u, v complex128) { return Turn{t.Cos, -t.Sin}.To(p, q) }

// apply returns the coefficients of pʲ·q^(degree − j) in Σ uⁱ·v^(degree − i)·k[i].
func (t Turn) apply(k []*dense.Complex) []*dense.Complex {
	turned := make([]*dense.Complex, len(k))
	for j := range turned {
		turned[j] = dense.New[complex128](k[0].Rows, k[0].Cols)
	}
	for i, c := range k {
		product := make([]float64, len(k))
		product[0] = 1
		for factor := range len(k) - 1 {
			ofP, ofQ := t.Cos, -t.Sin
			if factor >= i {
				ofP, ofQ = t.Sin, t.Cos
			}
			for j := factor + 1; j > 0; j-- {
				product[j] = ofQ*product[j] + ofP*product[j-1]
			}
			product[0] *= ofQ
		}
		for j, share := range product {
			turned[j].AddScaled(complex(share, 0), c)
		}
	}
	return turned
}

// A Regular is a square polynomial, turned so that it has no root at infinity.
type Regular struct {
	Turn
	Coefs   []*dense.Complex
	Inverse *dense.Complex // of the last coefficient
}

// NewRegular leaves k as it is if its last coefficient is well conditioned, and otherwise takes the best of a few arbitrary
// turns. The coefficients should have norms of about 1 at most. It returns [dense.ErrSingular] if no turn serves.
func NewRegular(ctx context.Context, k []*dense.Complex) (best Regular, err error) {
	const wellConditioned = 1e6 // the roots keep more than half of their digits
	least := math.Inf(1)
	for _, angle := range []float64{0, 1.0172219679, -0.8570719479, 1.3389725223} {
		r := Regular{Turn: Turn{math.Cos(angle), math.Sin(angle)}, Coefs: k}
		if angle != 0 {
			r.Coefs = r.apply(k)
		}
		if r.Inverse, err = dense.Inverse(ctx, r.Coefs[len(k)-1]); err == nil && r.Inverse.Norm() < least {
			best, least = r, r.Inverse.Norm()
		}
		if least < wellConditioned || ctx.Err() != nil {
			break
		}
	}
	if best.Inverse == nil && ctx.Err() == nil {
		return best, dense.ErrSingular
	}
	return best, ctx.Err()
}
