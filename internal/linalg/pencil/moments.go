package pencil

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Up to this many states, two matrix products cost less than a Lanczos run.
const maxMomentStates = 12

// byMoments encloses θ = 1/f², the largest eigenvalue of G = (R·Rᴴ)⁻¹, by
//
//	tr G⁴ / tr G³ ≤ θ ≤ (tr G⁴)^¼.
//
// It returns lo ≤ f ≤ hi if enough is set. It is when lo² is nearer to hi² than to level², and so above it.
func (w *workspace) byMoments(level float64) (lo, hi float64, enough bool) {
	inverse, gram, square := w.rows.Reset(w.n, w.n), w.aims.Reset(w.n, w.n), w.spare.Reset(w.n, w.n)
	w.triangle.R.InverseTo(inverse)
	gram.AddMul(square.SetH(inverse), inverse)
	square.Reset(w.n, w.n).AddMul(gram, gram)
	third, fourth := real(dense.Dot(gram.Data, square.Data)), real(dense.Dot(square.Data, square.Data))
	low, high, floor := 1/math.Sqrt(math.Sqrt(fourth)), third/fourth, max(level, 0)*max(level, 0)
	// The test on low alone keeps clear of overflow, and of an inverse that rounding has spoilt.
	return math.Sqrt(low), math.Sqrt(high), low > 1e-16 && low > max(floor, (floor+high)/2)
}
