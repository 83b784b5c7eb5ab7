package lanczos

import (
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// A Triangle finds the least singular value of R in O(n²) a step. The zero value is ready for use once R is set.
//
// The start is complex for a real R too: a real one is far more often nearly orthogonal to
// a given vector, and would need twice the steps for the same [Risk].
type Triangle[T dense.Scalar] struct {
	R dense.Triangular[T]
	Solver

	parts  []T
	vector []complex128
}

// Apply multiplies x by (R·Rᴴ)⁻¹.
func (t *Triangle[T]) Apply(x []complex128) {
	if r, ok := any(&t.R).(*dense.Triangular[complex128]); ok {
		r.SolveGram(x)
		return
	}
	t.parts = dense.Zeros(t.parts, 2*len(x))
	re, im := t.parts[:len(x)], t.parts[len(x):]
	for i, v := range x {
		re[i], im[i] = dense.FromReal[T](real(v)), dense.FromReal[T](imag(v))
	}
	t.R.SolveGram(re)
	t.R.SolveGram(im)
	for i := range x {
		x[i] = complex(dense.Re(re[i]), dense.Re(im[i]))
	}
}

// Bounds is [Solver.Enclose] for σmin(R).
func (t *Triangle[T]) Bounds(level float64) (lo, hi float64) { return t.Enclose(t, t.R.U.Cols, level) }

// Least returns σmin(R), or 0 if that is out of range, and in either case stores its unit left singular vector in left.
func (t *Triangle[T]) Least(left []T) float64 {
	sigma := t.Converge(t, len(left))
	t.vector = dense.Zeros(t.vector, len(left))
	if sigma == 0 {
		direction(left, t.Start())
		t.R.Direction(left, false)
		t.R.Direction(left, true)
		return 0
	}
	// With several singular values at rounding level no two solves agree, and
	// the Ritz vector keeps a part of the start. One more solve removes it.
	t.Vector(t.vector)
	t.Apply(t.vector)
	direction(left, t.vector)
	return sigma
}

// direction sets x to y, or if T is real to the longest real part of a multiple of y, at unit length.
func direction[T dense.Scalar](x []T, y []complex128) {
	phase := complex(1, 0)
	if !kernel.IsComplex[T]() {
		var square complex128
		for _, v := range y {
			square += v * v
		}
		phase = cmplx.Rect(1, -cmplx.Phase(square)/2)
	}
	for i, v := range y {
		x[i] = kernel.Narrow[T](phase * v)
	}
	dense.Normalize(x)
}
