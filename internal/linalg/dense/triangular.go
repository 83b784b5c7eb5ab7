package dense

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Triangular is the upper triangular matrix R = U·diag(d), where U has a unit
// diagonal and d is positive. In this form a solve needs no division.
type Triangular[T Scalar] struct {
	U       Matrix[T] // only the entries above the diagonal are read
	InvDiag []float64 // 1/d
}

// rescaleAbove is the size at which a substitution scales its vector down, far enough from overflow to take another step.
const rescaleAbove = 1e50

// Resize makes t an n×n matrix with unspecified entries.
func (t *Triangular[T]) Resize(n int) {
	if t.U.Cols != n {
		// A stride of whole cache lines keeps vector loads aligned, and an odd count of them spreads the columns over the cache.
		t.U = *New[T]((n+3)&^3|4, n).RowRange(0, n)
		t.InvDiag = make([]float64, n)
	}
}

// Solve overwrites x with R⁻¹·x.
func (t *Triangular[T]) Solve(x []T) {
	kernel.SolveUnit(t.U.Data, t.U.Stride, x)
	t.divide(x)
}

// SolveH overwrites x with R⁻ᴴ·x.
func (t *Triangular[T]) SolveH(x []T) {
	t.divide(x)
	kernel.SolveUnitH(t.U.Data, t.U.Stride, x)
}

// SolveMany overwrites b with R⁻¹·b or R⁻ᴴ·b.
func (t *Triangular[T]) SolveMany(ctx context.Context, form Form, b *Matrix[T]) error {
	if form == Plain {
		solveTriangular(ctx, &t.U, UnitUpper, form, b)
	}
	for j := range b.Cols {
		t.divide(b.Col(j))
	}
	if form == Adjoint {
		solveTriangular(ctx, &t.U, UnitUpper, form, b)
	}
	return ctx.Err()
}

// SolveGram overwrites x with (R·Rᴴ)⁻¹·x.
func (t *Triangular[T]) SolveGram(x []T) {
	kernel.SolveUnit(t.U.Data, t.U.Stride, x)
	for i, s := range t.InvDiag[:len(x)] {
		x[i] = Times(s*s, x[i])
	}
	kernel.SolveUnitH(t.U.Data, t.U.Stride, x)
}

// Inverse returns R⁻¹.
func (t *Triangular[T]) Inverse() *Matrix[T] {
	inverse := Identity[T](t.U.Cols)
	for j := range inverse.Cols {
		t.Solve(inverse.Col(j)[:j+1])
	}
	return inverse
}

func (t *Triangular[T]) divide(x []T) {
	for i, s := range t.InvDiag[:len(x)] {
		x[i] = Times(s, x[i])
	}
}

// Direction overwrites x with the unit vector along R⁻¹·x, or along R⁻ᴴ·x if
// adjoint is set. It rescales as it goes, and so works where a solve overflows.
func (t *Triangular[T]) Direction(x []T, adjoint bool) {
	tame := func(j int) {
		if size := Abs1(x[j]); size > rescaleAbove {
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
