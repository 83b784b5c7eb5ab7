package dense

import (
	"context"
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
	norm := Normalize(x)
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

// A sequence is the product H₀·H₁·… of reflectors whose vectors end at the same row, each one entry shorter than the last.
type sequence[T Scalar] []Reflector[T]

// apply overwrites a with the product, in the given form, times a.
func (s sequence[T]) apply(ctx context.Context, form Form, a *Matrix[T]) {
	for k := range s {
		if interrupted(ctx, k) {
			return
		}
		if form == Plain {
			k = len(s) - 1 - k
		}
		s[k].Left(a.RowRange(a.Rows-len(s[k].V), a.Rows))
	}
}

// expand is apply in the plain form for a diagonal a, whose zeros it skips.
func (s sequence[T]) expand(ctx context.Context, a *Matrix[T]) *Matrix[T] {
	for k := len(s) - 1; k >= 0 && !interrupted(ctx, k); k-- {
		if top := a.Rows - len(s[k].V); top < a.Cols {
			s[k].Left(a.Slice(top, a.Rows, top, a.Cols))
		}
	}
	return a
}
