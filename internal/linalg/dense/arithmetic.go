package dense

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Scale multiplies a by s and returns it.
func (a *Complex) Scale(s float64) *Complex {
	for j := range a.Cols {
		Scale(a.Col(j), s)
	}
	return a
}

// AddDiagonal computes a += s·I and returns a.
func (a *Complex) AddDiagonal(s complex128) *Complex {
	for i := range min(a.Rows, a.Cols) {
		a.Data[i+i*a.Stride] += s
	}
	return a
}

// AddScaled computes a += s·b and returns a.
func (a *Complex) AddScaled(s complex128, b *Complex) *Complex {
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
func (a *Complex) AddOuter(s complex128, x, y []complex128) *Complex {
	for j, v := range y {
		Axpy(a.Col(j), s*complex(real(v), -imag(v)), x)
	}
	return a
}

// panel is how many columns of a left factor a product keeps in cache at a time.
const panel = 16

// AddMul computes a += b·c and returns a, which must not overlap b or c.
func (a *Complex) AddMul(b, c *Complex) *Complex {
	for k := 0; k < b.Cols && a.Rows > 0; k += panel {
		end := min(k+panel, b.Cols)
		for j := range a.Cols {
			kernel.AddMul(a.Col(j), b.Data[k*b.Stride:], b.Stride, c.Col(j)[k:end])
		}
	}
	return a
}

// Mul returns a·b.
func Mul(a, b *Complex) *Complex { return New[complex128](a.Rows, b.Cols).AddMul(a, b) }

// MulVec returns a·x.
func (a *Complex) MulVec(x []complex128) []complex128 { return Mul(a, Column(x)).Data }

// MulVecH returns aᴴ·x.
func (a *Complex) MulVecH(x []complex128) []complex128 {
	y := make([]complex128, a.Cols)
	kernel.MulH(y, a.Data, a.Stride, x)
	return y
}

// Norm returns the Frobenius norm of a.
func (a *Complex) Norm() float64 {
	if a.Stride == a.Rows {
		return Norm(a.Data[:a.Rows*a.Cols])
	}
	var sum float64
	for j := range a.Cols {
		sum += real(Dot(a.Col(j), a.Col(j)))
	}
	if norm := math.Sqrt(sum); wellScaled(norm) {
		return norm
	}
	return a.Clone().Norm()
}

// NormBound returns an upper bound on the spectral norm of a, which is exact for a diagonal matrix or a single column.
func (a *Complex) NormBound() float64 {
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
func JointNorm(matrices ...*Complex) float64 {
	var norm float64
	for _, a := range matrices {
		norm = math.Hypot(norm, a.Norm())
	}
	return norm
}

// IsFinite reports whether the norm of a is a finite number.
func (a *Complex) IsFinite() bool { return a.Norm() <= math.MaxFloat64 }
