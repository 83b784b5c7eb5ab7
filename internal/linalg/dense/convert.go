package dense

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Convert returns a copy of a with entries of type To. A real copy drops the imaginary parts.
func Convert[To, From Scalar](a *Matrix[From]) *Matrix[To] {
	out := New[To](a.Rows, a.Cols)
	for j := range a.Cols {
		column := out.Col(j)
		for i, v := range a.Col(j) {
			column[i] = kernel.Narrow[To](kernel.Widen(v))
		}
	}
	return out
}

// FromGonum returns a copy of a. It reads through At alone, which a user's type may override.
func FromGonum(a mat.Matrix) *Real {
	out := New[float64](a.Dims())
	for k := range out.Data {
		out.Data[k] = a.At(k%out.Rows, k/out.Rows)
	}
	return out
}

// CDense returns a gonum copy of a, which must not be empty.
func (a *Matrix[T]) CDense() *mat.CDense {
	out := mat.NewCDense(a.Rows, a.Cols, nil)
	for j := range a.Cols {
		for i, v := range a.Col(j) {
			out.Set(i, j, kernel.Widen(v))
		}
	}
	return out
}

// Real returns a gonum copy of the real part of a, which must not be empty.
func (a *Matrix[T]) Real() *mat.Dense {
	return mat.NewDense(a.Rows, a.Cols, Convert[float64](a).H().Data) // gonum stores by rows
}

// Moduli returns the moduli of the entries of a.
func Moduli[T Scalar](a *Matrix[T]) *Real {
	moduli := New[float64](a.Rows, a.Cols)
	for j := range a.Cols {
		column := moduli.Col(j)
		for i, v := range a.Col(j) {
			if v != 0 {
				column[i] = Abs(v)
			}
		}
	}
	return moduli
}
