package proof

import (
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
)

// WitnessError bounds, to first order, the error in the norm of a witness whose left vector y should annul m.
// x holds the Lagrange multipliers of those equations: a residual r in column j moves the norm by r·|x[j]|.
// Next to a mode that is nearly lost they can be 1/ε, so a small residual is not enough.
//
// measured is due to the residual as computed, and rounding to what the computation of it may hide.
func WitnessError(m echelon.Matrix, y, x []complex128) (measured, rounding float64) {
	sums, terms := m.Residuals(y)
	for j, multiplier := range x {
		measured += sums[j] * dense.Abs(multiplier)
		rounding += 2 * dense.Eps * terms[j] * dense.Abs(multiplier)
	}
	return measured, rounding
}

// Cancels reports whether each entry of yᴴm is only the rounding of its own terms.
func Cancels(m echelon.Matrix, y []complex128) bool {
	const growth = 16 // of that rounding in an elimination
	sums, terms := m.Residuals(y)
	for j, sum := range sums {
		if !(sum <= growth*echelon.Noise(len(y))*terms[j]) {
			return false
		}
	}
	return true
}
