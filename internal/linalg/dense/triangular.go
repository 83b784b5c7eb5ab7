package dense

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Triangular is the upper triangular matrix R = U·diag(d), where U has a unit
// diagonal and d is positive. In this form a solve needs no division.
type Triangular[T complex128] struct {
	U       Complex   // only the entries above the diagonal are read
	InvDiag []float64 // 1/d
}

// Resize makes t an n×n matrix with unspecified entries.
func (t *Triangular[T]) Resize(n int) {
	if t.U.Cols != n {
		// A stride of whole cache lines keeps vector loads aligned, and an odd count of them spreads the columns over the cache.
		t.U = *New[complex128]((n+3)&^3|4, n).RowRange(0, n)
		t.InvDiag = make([]float64, n)
	}
}

// Solve overwrites x with R⁻¹·x.
func (t *Triangular[T]) Solve(x []complex128) {
	kernel.SolveUnit(t.U.Data, t.U.Stride, x)
	t.divide(x)
}

// SolveH overwrites x with R⁻ᴴ·x.
func (t *Triangular[T]) SolveH(x []complex128) {
	t.divide(x)
	kernel.SolveUnitH(t.U.Data, t.U.Stride, x)
}

// SolveGram overwrites x with (R·Rᴴ)⁻¹·x.
func (t *Triangular[T]) SolveGram(x []complex128) {
	kernel.SolveUnit(t.U.Data, t.U.Stride, x)
	for i, s := range t.InvDiag[:len(x)] {
		x[i] = Times(s*s, x[i])
	}
	kernel.SolveUnitH(t.U.Data, t.U.Stride, x)
}

// Inverse returns R⁻¹.
func (t *Triangular[T]) Inverse() *Complex {
	inverse := New[complex128](t.U.Cols, t.U.Cols)
	t.InverseTo(inverse)
	return inverse
}

// InverseTo stores R⁻¹ in the upper triangle of dst, and leaves the rest alone.
func (t *Triangular[T]) InverseTo(dst *Complex) {
	for j := range dst.Cols {
		column := dst.Col(j)[:j+1]
		clear(column)
		column[j] = 1
		t.Solve(column)
	}
}

func (t *Triangular[T]) divide(x []complex128) {
	for i, s := range t.InvDiag[:len(x)] {
		x[i] = Times(s, x[i])
	}
}

// Direction overwrites x with the unit vector along R⁻¹·x, or along R⁻ᴴ·x if
// adjoint is set. It rescales as it goes, and so works where a solve overflows.
func (t *Triangular[T]) Direction(x []complex128, adjoint bool) {
	tame := func(j int) {
		if size := math.Abs(real(x[j])) + math.Abs(imag(x[j])); size > 1e50 {
			Scale(x, 1/size)
		}
	}
	if adjoint {
		t.divide(x)
		for j := range x {
			x[j] -= Dot(t.U.Col(j)[:j], x[:j])
			tame(j)
		}
	} else {
		for j := len(x) - 1; j >= 0; j-- {
			tame(j)
			Axpy(x[:j], -x[j], t.U.Col(j)[:j])
		}
		t.divide(x)
	}
	Normalize(x)
}
