package dense

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// A Reflector is the unitary, Hermitian matrix I − Tau·V·Vᴴ.
type Reflector[T complex128] struct {
	V   []complex128
	Tau float64
}

// Reflect returns the reflector that maps x to image·e_k. It keeps its vector in x.
// If x is such a multiple already the reflector is the identity, so exact zeros survive.
func Reflect(x []complex128, k int) (h Reflector[complex128], image complex128) {
	pivot := x[k]
	x[k] = 0
	rest := Norm(x)
	if rest == 0 {
		return Reflector[complex128]{V: x}, pivot
	}
	x[k] = pivot
	norm := Normalize(x)
	phase, size := Phase(pivot), math.Sqrt(Abs2(x[k]))
	x[k] += phase
	return Reflector[complex128]{V: x, Tau: 1 / (1 + size)}, Times(-norm, phase)
}

// Left overwrites a with H·a.
func (h Reflector[T]) Left(a *Complex) {
	if h.Tau == 0 {
		return
	}
	var work [panel]complex128
	for j := 0; j < a.Cols; j += panel {
		w, block := work[:min(panel, a.Cols-j)], a.Data[j*a.Stride:]
		kernel.MulH(w, block, a.Stride, h.V)
		for i, v := range w {
			w[i] = Times(-h.Tau, cmplx.Conj(v))
		}
		kernel.AddOuter(block, a.Stride, h.V, w)
	}
}

// Right overwrites a with a·H. work must hold a.Rows numbers.
func (h Reflector[T]) Right(a *Complex, work []complex128) {
	if h.Tau == 0 {
		return
	}
	av := Zeros(work, a.Rows)
	Column(av).AddMul(a, Column(h.V))
	a.AddOuter(complex(-h.Tau, 0), av, h.V)
}
