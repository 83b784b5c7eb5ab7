package dense

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Schur is the decomposition A = Z·T·Zᴴ with Z unitary and T upper triangular. A real T has
// a 2×2 block [a b; c a] with b·c < 0 on its diagonal for each pair of complex eigenvalues.
type Schur[T Scalar] struct {
	T, Z   *Matrix[T]
	Values []complex128 // in the order of the diagonal; of a pair, the one above the real axis is first
}

// NewSchur decomposes the square matrix a.
func NewSchur[T Scalar](ctx context.Context, a *Matrix[T]) (Schur[T], error) {
	s, scale, err := schur(ctx, a, false, true)
	if err == nil {
		s.T.Scale(1 / scale)
	}
	return s, err
}

// Complex returns a copy in which T is triangular, with Values on its diagonal.
func (s Schur[T]) Complex() Schur[complex128] {
	c := Schur[complex128]{T: Convert[complex128](s.T), Z: Convert[complex128](s.Z), Values: s.Values}
	for k := 0; k < s.T.Rows; k += blockSize(s.T, k) {
		if blockSize(s.T, k) == 2 {
			g, _ := Givens(complex(0, imag(s.Values[k])), c.T.At(k+1, k)) // an eigenvector of the block
			(&francis[complex128]{h: c.T, z: c.Z}).rotate(g, k)
			c.T.Set(k, k, s.Values[k])
			c.T.Set(k+1, k, 0)
			c.T.Set(k+1, k+1, s.Values[k+1])
		}
	}
	return c
}

// Eigenvalues returns the eigenvalues of the square matrix a. Those of a real
// matrix are exactly real or exactly conjugate, whatever the type of its entries.
func Eigenvalues[T Scalar](ctx context.Context, a *Matrix[T]) ([]complex128, error) {
	if kernel.IsComplex[T]() && AllReal(a) {
		return Eigenvalues(ctx, Convert[float64](a))
	}
	s, _, err := schur(ctx, a, true, false)
	return s.Values, err
}

// schur returns the eigenvalues of a and, if wantZ is set, a Schur form of norm about 1 with scale·a·Z = Z·T.
// If withUnits is set it balances a first, and Z is then not unitary.
func schur[T Scalar](ctx context.Context, a *Matrix[T], withUnits, wantZ bool) (s Schur[T], scale float64, err error) {
	b, err := newBalanced(ctx, a, withUnits)
	if err != nil {
		return s, 0, err
	}
	f := francis[T]{h: b.a, z: hessenberg(ctx, b.a, wantZ)}
	if err = ctx.Err(); err == nil {
		err = f.converge(ctx)
	}
	if err != nil {
		return s, 0, err
	}
	if wantZ {
		b.restore(f.z)
	}
	s = Schur[T]{f.h, f.z, schurValues(f.h)}
	Scale(s.Values, 1/b.scale)
	return s, b.scale, ctx.Err()
}

// blockSize returns the order of the diagonal block that starts at row k of the Schur form t.
func blockSize[T Scalar](t *Matrix[T], k int) int {
	if k+1 < t.Rows && t.At(k+1, k) != 0 {
		return 2
	}
	return 1
}

// schurValues returns the eigenvalues of the Schur form t.
func schurValues[T Scalar](t *Matrix[T]) []complex128 {
	values := make([]complex128, t.Rows)
	for k := 0; k < t.Rows; k += blockSize(t, k) {
		values[k] = kernel.Widen(t.At(k, k))
		if blockSize(t, k) == 2 {
			re, im := real(values[k]), math.Sqrt(Abs(t.At(k, k+1)))*math.Sqrt(Abs(t.At(k+1, k)))
			values[k], values[k+1] = complex(re, im), complex(re, -im)
		}
	}
	return values
}
