package pencil

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Range returns opposite corners of a rectangle that holds the numerical range
// {yᴴAy : ‖y‖ = 1}, and with it every minimiser of f. The norm of a should be at most about 1.
func Range(a *dense.Complex) (lowerLeft, upperRight complex128) {
	left, right := hermitianExtent(a, 1)
	bottom, top := hermitianExtent(a, -1i)
	return complex(left, bottom), complex(right, top)
}

// hermitianExtent bounds the eigenvalues of the Hermitian part of turn·a by Gershgorin's discs.
// An exact extent would cost O(n³) to save a few evaluations, since f is large outside it.
func hermitianExtent(a *dense.Complex, turn complex128) (lo, hi float64) {
	lo, hi = math.Inf(1), math.Inf(-1)
	for j := range a.Cols {
		center, radius := real(turn*a.At(j, j)), 0.0
		for i, v := range a.Col(j) {
			if i != j {
				radius += dense.Abs(turn*v+cmplx.Conj(turn*a.At(j, i))) / 2
			}
		}
		lo, hi = min(lo, center-radius), max(hi, center+radius)
	}
	return lo, hi
}
