// Package dense is the dense complex linear algebra that gonum lacks.
//
// Matrices are stored by columns and may have no rows or no columns. Data are
// assumed finite and shapes conformable. Real data stay exactly real in the
// products, in QR and in the SVD.
package dense

import (
	"math/cmplx"

	"gonum.org/v1/gonum/mat"
)

// Eps is the spacing of float64 numbers at 1.
const Eps = 0x1p-52

// Dense is a matrix whose entry (i, j) is Data[i+j*Stride].
type Complex struct {
	Rows, Cols, Stride int
	Data               []complex128
}

// New returns a zero matrix.
func New[T complex128](rows, cols int) *Complex { return new(Complex).Reset(rows, cols) }

// Identity returns the n×n identity.
func Identity[T complex128](n int) *Complex { return New[complex128](n, n).AddDiagonal(1) }

// Column returns x as a matrix of one column that shares its storage.
func Column(x []complex128) *Complex { return &Complex{Rows: len(x), Cols: 1, Stride: len(x), Data: x} }

// Reset makes a a zero matrix of the given shape, reusing its storage, and returns it.
// It must not be called on a [Dense.Slice].
func (a *Complex) Reset(rows, cols int) *Complex {
	a.Rows, a.Cols, a.Stride = rows, cols, rows
	a.Data = Zeros(a.Data, rows*cols)
	return a
}

// At returns entry (i, j).
func (a *Complex) At(i, j int) complex128 { return a.Data[i+j*a.Stride] }

// Set sets entry (i, j).
func (a *Complex) Set(i, j int, v complex128) { a.Data[i+j*a.Stride] = v }

// Col returns a view of column j.
func (a *Complex) Col(j int) []complex128 {
	if a.Rows == 0 {
		return nil
	}
	return a.Data[j*a.Stride:][:a.Rows]
}

// Slice returns a view of rows i0 to i1−1 and columns j0 to j1−1.
func (a *Complex) Slice(i0, i1, j0, j1 int) *Complex {
	start := min(i0+j0*a.Stride, len(a.Data))
	return &Complex{Rows: i1 - i0, Cols: j1 - j0, Stride: a.Stride, Data: a.Data[start:]}
}

// RowRange returns a view of rows i0 to i1−1.
func (a *Complex) RowRange(i0, i1 int) *Complex { return a.Slice(i0, i1, 0, a.Cols) }

// ColRange returns a view of columns j0 to j1−1.
func (a *Complex) ColRange(j0, j1 int) *Complex { return a.Slice(0, a.Rows, j0, j1) }

// Copy overwrites a with b and returns a.
func (a *Complex) Copy(b *Complex) *Complex {
	for j := range a.Cols {
		copy(a.Col(j), b.Col(j))
	}
	return a
}

// Clone returns a copy of a.
func (a *Complex) Clone() *Complex { return New[complex128](a.Rows, a.Cols).Copy(a) }

// H returns the conjugate transpose of a, as a copy.
func (a *Complex) H() *Complex { return new(Complex).SetH(a) }

// SetH makes a the conjugate transpose of b, reusing its storage, and returns it.
func (a *Complex) SetH(b *Complex) *Complex {
	a.Reset(b.Cols, b.Rows)
	for j := range b.Cols {
		for i, v := range b.Col(j) {
			a.Set(j, i, cmplx.Conj(v))
		}
	}
	return a
}

// Beside returns the matrices side by side.
func Beside(blocks ...*Complex) *Complex {
	out := New[complex128](blocks[0].Rows, 0)
	for _, b := range blocks {
		for j := range b.Cols {
			out.Data = append(out.Data, b.Col(j)...)
		}
		out.Cols += b.Cols
	}
	return out
}

// BlockDiagonal returns the matrices along the diagonal of one.
func BlockDiagonal(blocks ...*Complex) *Complex {
	var rows, cols int
	for _, b := range blocks {
		rows, cols = rows+b.Rows, cols+b.Cols
	}
	out := New[complex128](rows, cols)
	rest := out
	for _, b := range blocks {
		rest.Slice(0, b.Rows, 0, b.Cols).Copy(b)
		rest = rest.Slice(b.Rows, rest.Rows, b.Cols, rest.Cols)
	}
	return out
}

// AllReal reports whether no entry of the matrices has an imaginary part. It skips nil matrices.
func AllReal(matrices ...*Complex) bool {
	for _, a := range matrices {
		for j := 0; a != nil && j < a.Cols; j++ {
			for _, v := range a.Col(j) {
				if imag(v) != 0 {
					return false
				}
			}
		}
	}
	return true
}

// CDense returns a gonum copy of a, which must not be empty.
func (a *Complex) CDense() *mat.CDense {
	out := mat.NewCDense(a.Rows, a.Cols, nil)
	for j := range a.Cols {
		for i, v := range a.Col(j) {
			out.Set(i, j, v)
		}
	}
	return out
}

// Real returns a gonum copy of the real part of a, which must not be empty.
func (a *Complex) Real() *mat.Dense {
	out := mat.NewDense(a.Rows, a.Cols, nil)
	for j := range a.Cols {
		for i, v := range a.Col(j) {
			out.Set(i, j, real(v))
		}
	}
	return out
}
