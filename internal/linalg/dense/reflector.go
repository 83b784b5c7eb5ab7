package dense

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// A Reflector is the unitary, Hermitian matrix I − Tau·V·Vᴴ.
type Reflector[T Scalar] struct {
	V   []T
	Tau float64
}

// Reflect returns the reflector that maps x to image·e_k. It keeps its vector in x.
// If x is such a multiple already the reflector is the identity, so exact zeros survive.
func Reflect[T Scalar](x []T, k int) (h Reflector[T], image T) {
	pivot := x[k]
	x[k] = 0
	rest := Norm(x)
	if rest == 0 {
		return Reflector[T]{V: x}, pivot
	}
	x[k] = pivot
	norm := math.Sqrt(rest*rest + Abs2(pivot))
	if wellScaled(norm) {
		Scale(x, 1/norm)
	} else {
		norm = Normalize(x)
	}
	phase, size := Phase(pivot), math.Sqrt(Abs2(x[k]))
	x[k] += phase
	return Reflector[T]{V: x, Tau: 1 / (1 + size)}, Times(-norm, phase)
}

// Left overwrites a with H·a.
func (h Reflector[T]) Left(a *Matrix[T]) {
	if h.Tau == 0 || a.Rows == 0 {
		return
	}
	var work [panel]T
	for j := 0; j < a.Cols; j += panel {
		w, block := work[:min(panel, a.Cols-j)], a.Data[j*a.Stride:]
		kernel.MulH(w, block, a.Stride, h.V)
		for i, v := range w {
			w[i] = Times(-h.Tau, Conjugate(v))
		}
		kernel.AddOuter(block, a.Stride, h.V, w)
	}
}

// Right overwrites a with a·H. work must hold a.Rows numbers.
func (h Reflector[T]) Right(a *Matrix[T], work []T) {
	if h.Tau == 0 || a.Rows == 0 {
		return
	}
	av := Zeros(work, a.Rows)
	kernel.AddMul(av, a.Data, a.Stride, h.V)
	a.AddOuter(FromReal[T](-h.Tau), av, h.V)
}
