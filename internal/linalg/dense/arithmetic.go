package dense

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Scale multiplies a by s and returns it.
func (a *Matrix[T]) Scale(s float64) *Matrix[T] {
	for j := range a.Cols {
		Scale(a.Col(j), s)
	}
	return a
}

// AddDiagonal computes a += s·I and returns a.
func (a *Matrix[T]) AddDiagonal(s T) *Matrix[T] {
	for i := range min(a.Rows, a.Cols) {
		a.Data[i+i*a.Stride] += s
	}
	return a
}

// AddScaled computes a += s·b and returns a.
func (a *Matrix[T]) AddScaled(s T, b *Matrix[T]) *Matrix[T] {
	if a.Stride == a.Rows && b.Stride == b.Rows {
		Axpy(a.Data[:a.Rows*a.Cols], s, b.Data[:a.Rows*a.Cols])
		return a
	}
	for j := range a.Cols {
		Axpy(a.Col(j), s, b.Col(j))
	}
	return a
}

// AddOuter computes a += s·x·yᴴ and returns a.
func (a *Matrix[T]) AddOuter(s T, x, y []T) *Matrix[T] {
	var scaled [panel]T
	for j := 0; j < len(y) && len(x) > 0; j += panel {
		w := scaled[:min(panel, len(y)-j)]
		for i := range w {
			w[i] = s * Conjugate(y[j+i])
		}
		kernel.AddOuter(a.Data[j*a.Stride:], a.Stride, x, w)
	}
	return a
}

// Norm returns the Frobenius norm of a.
func (a *Matrix[T]) Norm() float64 {
	if a.Stride == a.Rows {
		return Norm(a.Data[:a.Rows*a.Cols])
	}
	var sum float64
	for j := range a.Cols {
		sum += Re(Dot(a.Col(j), a.Col(j)))
	}
	if norm := math.Sqrt(sum); wellScaled(norm) {
		return norm
	}
	return a.Clone().Norm()
}

// NormBound returns an upper bound on the spectral norm of a, which is exact for a diagonal matrix or a single column.
func (a *Matrix[T]) NormBound() float64 {
	var columns float64
	rows := make([]float64, a.Rows+1)
	for j := range a.Cols {
		var sum float64
		for i, v := range a.Col(j) {
			size := Abs(v)
			sum, rows[i] = sum+size, rows[i]+size
		}
		columns = max(columns, sum)
	}
	return min(a.Norm(), math.Sqrt(columns)*math.Sqrt(slices.Max(rows)))
}

// JointNorm returns the Frobenius norm of the matrices taken together.
func JointNorm[T Scalar](matrices ...*Matrix[T]) float64 {
	var norm float64
	for _, a := range matrices {
		norm = math.Hypot(norm, a.Norm())
	}
	return norm
}

// IsFinite reports whether the norm of a is a finite number.
func (a *Matrix[T]) IsFinite() bool { return a.Norm() <= math.MaxFloat64 }
