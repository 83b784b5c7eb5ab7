// Package dense is the library's dense linear algebra, written once for real and complex data.
//
// Matrices are stored by columns and may have no rows or no columns. Shapes are
// assumed conformable. Real data in a complex matrix stay exactly real in the
// products, in QR and in the SVD.
//
// A function that takes a context returns its error soon after it ends, and
// leaves its outputs unspecified. It runs on the caller's goroutine alone unless
// the context comes from [WithWorkers], and gives the same bits either way.
// The forms without a context are for small matrices.
package dense

import "github.com/ctrlradius/ctrlradius/internal/linalg/kernel"

// Eps is the spacing of float64 numbers at 1.
const Eps = 0x1p-52

// A Matrix has its entry (i, j) at Data[i+j*Stride].
type Matrix[T Scalar] struct {
	Rows, Cols, Stride int
	Data               []T
}

// Real and Complex are the two kinds of matrix.
type (
	Real    = Matrix[float64]
	Complex = Matrix[complex128]
)

// New returns a zero matrix.
func New[T Scalar](rows, cols int) *Matrix[T] { return new(Matrix[T]).Reset(rows, cols) }

// Identity returns the n×n identity.
func Identity[T Scalar](n int) *Matrix[T] { return New[T](n, n).AddDiagonal(1) }

// Column returns x as a matrix of one column that shares its storage.
func Column[T Scalar](x []T) *Matrix[T] {
	return &Matrix[T]{Rows: len(x), Cols: 1, Stride: len(x), Data: x}
}

// Reset makes a a zero matrix of the given shape, reusing its storage, and returns it.
// It must not be called on a [Matrix.Slice].
func (a *Matrix[T]) Reset(rows, cols int) *Matrix[T] {
	a.Rows, a.Cols, a.Stride = rows, cols, rows
	a.Data = Zeros(a.Data, rows*cols)
	return a
}

// At returns entry (i, j).
func (a *Matrix[T]) At(i, j int) T { return a.Data[i+j*a.Stride] }

// Set sets entry (i, j).
func (a *Matrix[T]) Set(i, j int, v T) { a.Data[i+j*a.Stride] = v }

// Col returns a view of column j.
func (a *Matrix[T]) Col(j int) []T {
	if a.Rows == 0 {
		return nil
	}
	return a.Data[j*a.Stride:][:a.Rows]
}

// Slice returns a view of rows i0 to i1−1 and columns j0 to j1−1.
func (a *Matrix[T]) Slice(i0, i1, j0, j1 int) *Matrix[T] {
	start := min(i0+j0*a.Stride, len(a.Data))
	return &Matrix[T]{Rows: i1 - i0, Cols: j1 - j0, Stride: a.Stride, Data: a.Data[start:]}
}

// RowRange returns a view of rows i0 to i1−1.
func (a *Matrix[T]) RowRange(i0, i1 int) *Matrix[T] { return a.Slice(i0, i1, 0, a.Cols) }

// ColRange returns a view of columns j0 to j1−1.
func (a *Matrix[T]) ColRange(j0, j1 int) *Matrix[T] { return a.Slice(0, a.Rows, j0, j1) }

// Copy overwrites a with b and returns a.
func (a *Matrix[T]) Copy(b *Matrix[T]) *Matrix[T] {
	for j := range a.Cols {
		copy(a.Col(j), b.Col(j))
	}
	return a
}

// Clone returns a copy of a.
func (a *Matrix[T]) Clone() *Matrix[T] { return New[T](a.Rows, a.Cols).Copy(a) }

// H returns the conjugate transpose of a, as a copy.
func (a *Matrix[T]) H() *Matrix[T] { return new(Matrix[T]).SetH(a) }

// SetH makes a the conjugate transpose of b, reusing its storage, and returns it.
func (a *Matrix[T]) SetH(b *Matrix[T]) *Matrix[T] {
	a.Reset(b.Cols, b.Rows)
	kernel.Adjoint(a.Data, a.Stride, b.Data, b.Stride, b.Rows, b.Cols)
	return a
}

// Beside returns the matrices side by side.
func Beside[T Scalar](blocks ...*Matrix[T]) *Matrix[T] {
	out := New[T](blocks[0].Rows, 0)
	for _, b := range blocks {
		for j := range b.Cols {
			out.Data = append(out.Data, b.Col(j)...)
		}
		out.Cols += b.Cols
	}
	return out
}

// BlockDiagonal returns the matrices along the diagonal of one.
func BlockDiagonal[T Scalar](blocks ...*Matrix[T]) *Matrix[T] {
	var rows, cols int
	for _, b := range blocks {
		rows, cols = rows+b.Rows, cols+b.Cols
	}
	out := New[T](rows, cols)
	rest := out
	for _, b := range blocks {
		rest.Slice(0, b.Rows, 0, b.Cols).Copy(b)
		rest = rest.Slice(b.Rows, rest.Rows, b.Cols, rest.Cols)
	}
	return out
}

// AllReal reports whether no entry of the matrices has an imaginary part. It skips nil matrices.
func AllReal[T Scalar](matrices ...*Matrix[T]) bool {
	for _, a := range matrices {
		for j := 0; a != nil && j < a.Cols; j++ {
			for _, v := range a.Col(j) {
				if Im(v) != 0 {
					return false
				}
			}
		}
	}
	return true
}
