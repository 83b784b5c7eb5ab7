package pencil

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// Up to this many states, two matrix products cost less than a Lanczos run.
const maxMomentStates = 16

// moments encloses θ = 1/f², the largest eigenvalue of G = (R·Rᴴ)⁻¹, by
//
//	tr G⁴ / tr G³ ≤ θ ≤ (tr G⁴)^¼.
type moments struct{ inverse, gram, square *dense.Complex }

func newMoments(n int) moments {
	if n > maxMomentStates {
		return moments{}
	}
	return moments{dense.New[complex128](n, n), dense.New[complex128](n, n), dense.New[complex128](n, n)}
}

// enclose returns lo ≤ f ≤ hi if enough is set. It is when lo² is nearer to hi² than to level², and so above it.
func (m moments) enclose(r *dense.Triangular[complex128], level float64) (lo, hi float64, enough bool) {
	if m.inverse == nil {
		return 0, 0, false
	}
	n := r.U.Cols
	r.InverseTo(m.inverse)
	for j := range n {
		fillGram(m.gram, m.inverse, j, j+1)
	}
	for j := range n {
		fillGram(m.square, m.gram, j, n)
	}
	third, fourth := real(dense.Dot(m.gram.Data, m.square.Data)), real(dense.Dot(m.square.Data, m.square.Data))
	low, high, floor := 1/math.Sqrt(math.Sqrt(fourth)), third/fourth, max(level, 0)*max(level, 0)
	// The test on low alone keeps clear of overflow, and of an inverse that rounding has spoilt.
	return math.Sqrt(low), math.Sqrt(high), low > 1e-16 && low > max(floor, (floor+high)/2)
}

// fillGram stores row and column j of Aᴴ·A, as far as the diagonal. Only the given rows of column j of A are not zero.
func fillGram(dst, a *dense.Complex, j, rows int) {
	column := dst.Col(j)[:j+1]
	kernel.MulH(column, a.Data, a.Stride, a.Col(j)[:rows])
	for i, v := range column[:j] {
		dst.Set(j, i, cmplx.Conj(v))
	}
}
