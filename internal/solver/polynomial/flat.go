package polynomial

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/matpoly"
)

// maxGram is the order of the largest Gram matrix to factorise for one cell.
const maxGram = 600

// A form is the Hermitian matrix Σ δⁱ·conj(δ)ʲ·Mᵢⱼ, held as its Gram matrix, which has the blocks Mᵢⱼ.
// It is positive semidefinite for every δ if the Gram matrix is.
type form struct {
	gram  *dense.Complex
	order int // of a block
}

// square returns P·Pᴴ for the polynomial with the given coefficients, at center + radius·δ.
func square(ctx context.Context, coefs []*dense.Complex, center complex128, radius float64) form {
	n := coefs[0].Rows
	stack := dense.New[complex128](n*len(coefs), coefs[0].Cols)
	for i, c := range matpoly.Shift(ctx, coefs, center) {
		stack.RowRange(i*n, (i+1)*n).Copy(c.Scale(math.Pow(radius, float64(i))))
	}
	return form{dense.New[complex128](stack.Rows, stack.Rows).AddProduct(1, stack, dense.Plain, stack, dense.Adjoint), n}
}

// times returns the product of m with a scalar form.
func (m form) times(scalar form) form {
	size, n := m.gram.Rows, m.order
	product := dense.New[complex128](size+(scalar.gram.Rows-1)*n, size+(scalar.gram.Rows-1)*n)
	for j := range scalar.gram.Cols {
		for i, c := range scalar.gram.Col(j) {
			product.Slice(i*n, i*n+size, j*n, j*n+size).AddScaled(c, m.gram)
		}
	}
	return form{product, n}
}

// flatAbove reports whether it can prove f ≥ level on a disc. Where f is flat, as for an all-pass system or an algebraic
// state, every bound that loses to second order needs a million cells. This one loses nothing along what does not change.
//
// f ≥ level where M = Σ P·Pᴴ/s − level² is positive semidefinite. Times the product of the s, M is a form. It stays
// no larger on the disc if a share of M₀₀ goes to the other diagonal blocks, and Cholesky's method then decides.
func flatAbove(ctx context.Context, groups []Group, center complex128, radius, level float64) bool {
	n, blocks := groups[0].Coefs[0].Rows, 1
	for _, g := range groups {
		blocks += g.degree()
	}
	if n*blocks > maxGram {
		return false
	}
	// M is held as a numerator over a scalar denominator, and sizes bound the terms of each on the disc.
	m := form{dense.New[complex128](n, n).AddDiagonal(complex(-level*level, 0)), n}
	denominator := form{dense.Identity[complex128](1), 1}
	size, sizeBelow, modulus, width := level*level, 1.0, cmplx.Abs(center)+radius, 0
	for _, g := range groups {
		s := square(ctx, g.weightRow(1), center, radius)
		m = m.times(s)
		m.gram.AddScaled(1, square(ctx, g.Coefs, center, radius).times(denominator).gram)
		denominator = denominator.times(s)

		terms, weight := horner(norms(g.Coefs), modulus), g.weight(modulus, 1)
		size, sizeBelow, width = size*weight*weight+terms*terms*sizeBelow, sizeBelow*weight*weight, max(width, g.Coefs[0].Cols)
	}
	noise := 2 * float64(m.gram.Rows+width) * dense.Eps * size
	// With no share the proof holds on the whole plane, and with half it holds wherever the rest of M changes slowly.
	return m.definite(ctx, 0, noise) || m.definite(ctx, 0.5, noise)
}

// definite reports whether m is positive definite for |δ| ≤ 1, whatever error of norm noise its Gram matrix has.
func (m form) definite(ctx context.Context, share, noise float64) bool {
	n, blocks := m.order, m.gram.Rows/m.order
	first := m.gram.Slice(0, n, 0, n)
	// The Gram matrix gains 2·noise so that zero blocks may pass. That and the error change the form by blocks·3·noise at most.
	gram := m.gram.Clone().AddDiagonal(complex(2*noise, 0))
	gram.Slice(0, n, 0, n).AddScaled(complex(-share, 0), first).AddDiagonal(complex(-4*float64(blocks)*noise, 0))
	for i := n; i < gram.Rows; i += n {
		gram.Slice(i, i+n, i, i+n).AddScaled(complex(share/float64(blocks-1), 0), first)
	}
	return dense.Cholesky(ctx, gram) == nil && ctx.Err() == nil
}
