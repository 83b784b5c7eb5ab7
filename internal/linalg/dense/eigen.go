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
	b, err := newBalanced(ctx, a, false)
	if err != nil {
		return Schur[T]{}, err
	}
	z, values, err := b.schur(ctx, true)
	if err != nil {
		return Schur[T]{}, err
	}
	b.restore(z)
	return Schur[T]{T: b.a.Scale(1 / b.scale), Z: z, Values: values}, nil
}

// Complex returns a copy in which T is triangular, with Values on its diagonal.
func (s Schur[T]) Complex() Schur[complex128] {
	c := Schur[complex128]{T: Convert[complex128](s.T), Z: Convert[complex128](s.Z), Values: s.Values}
	for k := 0; k < s.T.Rows; k += blockSize(s.T, k) {
		if blockSize(s.T, k) == 2 {
			g, _ := Givens(complex(0, imag(s.Values[k])), c.T.At(k+1, k)) // an eigenvector of the block
			(&francis[complex128]{h: c.T, z: c.Z}).rotate(g, k, 0, c.T.Cols)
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
	b, err := newBalanced(ctx, a, true)
	if err != nil {
		return nil, err
	}
	_, values, err := b.schur(ctx, false)
	return values, err
}

// Eigen holds the eigenvalues of a matrix, ordered as in [Schur], and right eigenvectors of unit length.
//
// If T is real, the vector of a pair's first eigenvalue has its real part in the pair's first column and its imaginary
// part in the second. A defective eigenvalue has nearly parallel vectors.
type Eigen[T Scalar] struct {
	Values  []complex128
	Vectors *Matrix[T]
}

// NewEigen decomposes the square matrix a. The vectors of aᴴ are the left eigenvectors of a.
func NewEigen[T Scalar](ctx context.Context, a *Matrix[T]) (Eigen[T], error) {
	b, err := newBalanced(ctx, a, true)
	if err != nil {
		return Eigen[T]{}, err
	}
	z, values, err := b.schur(ctx, true)
	if err != nil {
		return Eigen[T]{}, err
	}
	b.restore(z)
	return Schur[T]{T: b.a, Z: z, Values: values}.Eigen(ctx)
}

// ComplexVectors returns the eigenvectors, one in each column.
func (e Eigen[T]) ComplexVectors() *Complex {
	v := Convert[complex128](e.Vectors)
	for j, value := range e.Values {
		if !kernel.IsComplex[T]() && imag(value) > 0 {
			Axpy(v.Col(j), 1i, v.Col(j+1))
			copy(v.Col(j+1), v.Col(j))
			Conj(v.Col(j + 1))
		}
	}
	return v
}

// schur overwrites the balanced matrix with its Schur form, and returns the eigenvalues of the original.
func (b *balanced[T]) schur(ctx context.Context, wantZ bool) (z *Matrix[T], values []complex128, err error) {
	z = hessenberg(ctx, b.a, wantZ)
	if err = ctx.Err(); err == nil {
		err = (&francis[T]{h: b.a, z: z}).converge(ctx)
	}
	if err != nil {
		return nil, nil, err
	}
	values = make([]complex128, b.a.Rows)
	schurValues(b.a, values)
	Scale(values, 1/b.scale)
	return z, values, ctx.Err()
}

// blockSize returns the order of the diagonal block that starts at row k of the Schur form t.
func blockSize[T Scalar](t *Matrix[T], k int) int {
	if k+1 < t.Rows && t.At(k+1, k) != 0 {
		return 2
	}
	return 1
}

// schurValues stores the eigenvalues of the Schur form t.
func schurValues[T Scalar](t *Matrix[T], values []complex128) {
	for k := 0; k < t.Rows; k += blockSize(t, k) {
		values[k] = kernel.Widen(t.At(k, k))
		if blockSize(t, k) == 2 {
			re, im := real(values[k]), math.Sqrt(Abs(t.At(k, k+1)))*math.Sqrt(Abs(t.At(k+1, k)))
			values[k], values[k+1] = complex(re, im), complex(re, -im)
		}
	}
}
