package dense

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Eigen returns the eigenvectors that the Schur form implies, without any balancing.
func (s Schur[T]) Eigen(ctx context.Context) (Eigen[T], error) {
	t, _, err := unitCopy(s.T)
	if err != nil {
		return Eigen[T]{}, err
	}
	n := t.Rows
	values, x := make([]complex128, n), New[T](n, n)
	schurValues(t, values)
	share(ctx, n, float64(n*n)*float64(n)/6, func(k int) {
		if end := k + blockSize(t, k); blockStart(t, k) == k {
			substitute(t, values[k], x.Slice(0, end, k, end))
		}
	})
	if err := ctx.Err(); err != nil {
		return Eigen[T]{}, err
	}
	vectors := New[T](s.Z.Rows, n)
	const width = 96 // of the strips in which the product skips the zeros of x
	for j := 0; j < n; j += width {
		end := min(j+width, n)
		depth := min(end+1, n)
		vectors.ColRange(j, end).addProduct(ctx, 1, s.Z.ColRange(0, depth), Plain, x.Slice(0, depth, j, end), Plain)
	}
	for k := 0; k < n; k += blockSize(t, k) {
		Normalize(vectors.Data[k*vectors.Stride : (k+blockSize(t, k))*vectors.Stride])
	}
	return Eigen[T]{Values: s.Values, Vectors: vectors}, ctx.Err()
}

// split is a complex vector kept in a matrix: in its one column, or with the real and imaginary parts in two.
type split[T Scalar] struct{ *Matrix[T] }

func (x split[T]) at(i int) complex128 {
	if x.Cols == 2 {
		return complex(Re(x.At(i, 0)), Re(x.At(i, 1)))
	}
	return kernel.Widen(x.At(i, 0))
}

func (x split[T]) set(i int, v complex128) {
	x.Set(i, 0, kernel.Narrow[T](v))
	if x.Cols == 2 {
		x.Set(i, 1, FromReal[T](imag(v)))
	}
}

// substitute stores in vector, which is zero and ends with the block of lambda, an eigenvector of the Schur form t.
func substitute[T Scalar](t *Matrix[T], lambda complex128, vector *Matrix[T]) {
	// A pivot at rounding level belongs to a repeated eigenvalue. Raising it is a change of t of that size.
	const smallest = 0x1p-600 // leaves room to divide rescaleAbove
	floor := max(Eps*Abs1(lambda), smallest)
	x, end := split[T]{vector}, vector.Rows
	k := end - vector.Cols
	x.set(k, 1)
	if vector.Cols == 2 {
		x.set(k+1, complex(0, imag(lambda)/Re(t.At(k, k+1))))
	}
	for {
		if size := Abs1(x.at(k)) + Abs1(x.at(end-1)); size > rescaleAbove {
			vector.Scale(1 / size)
		}
		if k == 0 {
			return
		}
		for j := range vector.Cols {
			var solved [2]T
			for i, v := range vector.Col(j)[k:end] {
				solved[i] = -v
			}
			if solved != [2]T{} { // most are zero if the matrix falls into parts
				kernel.AddMul(vector.Col(j)[:k], t.Data[k*t.Stride:], t.Stride, solved[:end-k])
			}
		}
		if end, k = k, k-1; k > 0 && t.At(k, k-1) != 0 {
			k--
			p, q := solveBlock(t, k, lambda, x.at(k), x.at(k+1), floor)
			x.set(k, p)
			x.set(k+1, q)
		} else if x.at(k) != 0 {
			x.set(k, x.at(k)/atLeast(kernel.Widen(t.At(k, k))-lambda, floor))
		}
	}
}

func atLeast[T Scalar](pivot T, floor float64) T {
	if Abs1(pivot) < floor {
		return FromReal[T](floor)
	}
	return pivot
}

// solveBlock returns (B − λI)⁻¹·(p, q) for the 2×2 block B at row k, by complete pivoting.
func solveBlock[T Scalar](t *Matrix[T], k int, lambda, p, q complex128, floor float64) (x, y complex128) {
	a, b := kernel.Widen(t.At(k, k))-lambda, kernel.Widen(t.At(k, k+1))
	c, d := kernel.Widen(t.At(k+1, k)), kernel.Widen(t.At(k+1, k+1))-lambda
	if max(Abs1(c), Abs1(d)) > max(Abs1(a), Abs1(b)) {
		a, b, p, c, d, q = c, d, q, a, b, p
	}
	swapped := Abs1(b) > Abs1(a)
	if swapped {
		a, b, c, d = b, a, d, c
	}
	inverse := 1 / atLeast(a, floor)
	l := c * inverse
	y = (q - l*p) / atLeast(d-l*b, floor)
	if x = (p - b*y) * inverse; swapped {
		return y, x
	}
	return x, y
}
