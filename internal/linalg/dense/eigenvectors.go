package dense

import "context"

// Eigen holds the eigenvalues of a matrix, and right eigenvectors of unit length, one in each column.
// A defective eigenvalue has nearly parallel vectors.
type Eigen struct {
	Values  []complex128
	Vectors *Complex
}

// NewEigen decomposes the square matrix a. The vectors of aᴴ are the left eigenvectors of a.
func NewEigen(ctx context.Context, a *Complex) (Eigen, error) {
	s, _, err := schur(ctx, a, true, true)
	if err != nil {
		return Eigen{}, err
	}
	n, x := a.Rows, Identity[complex128](a.Rows)
	share(ctx, n, float64(n*n)*float64(n)/6, func(k int) { substitute(s.T, x.Col(k)[:k+1]) })
	vectors, err := MulContext(ctx, s.Z, x)
	for k := range n {
		Normalize(vectors.Col(k))
	}
	return Eigen{s.Values, vectors}, err
}

// substitute turns x = (0, …, 0, 1) into an eigenvector of the triangular t, whose norm is about 1.
// Its eigenvalue is the entry of the diagonal at which x ends.
func substitute(t *Complex, x []complex128) {
	// A pivot at rounding level belongs to a repeated eigenvalue. Raising it is a change of t of that size.
	const smallest = 0x1p-600 // leaves room to divide rescaleAbove
	lambda := t.At(len(x)-1, len(x)-1)
	floor := max(Eps*Abs1(lambda), smallest)
	for k := len(x) - 1; k > 0; k-- {
		if x[k] != 0 { // most are zero if the matrix falls into parts
			Axpy(x[:k], -x[k], t.Col(k)[:k])
		}
		pivot := t.At(k-1, k-1) - lambda
		if Abs1(pivot) < floor {
			pivot = complex(floor, 0)
		}
		x[k-1] /= pivot
		if size := Abs1(x[k-1]); size > rescaleAbove {
			Scale(x, 1/size)
		}
	}
}
