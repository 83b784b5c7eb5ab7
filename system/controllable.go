package system

import (
	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/matpoly"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
)

// Controllable reports whether s is C-controllable (completely controllable):
//
//	rank [λE − A, B] = n for every complex λ,  and  rank [E, B] = n.
//
// It reduces the system by unitary transformations, in O(n²(n+m)) operations.
// A quantity counts as zero if it is at most tol times the Frobenius norm of
// the matrix it comes from. A tol of 0 means 16·n²·ε.
//
// Like every rank test, it can call a system controllable that lies within
// rounding of one that is not. A radius cannot be misled in that way.
func (s Descriptor) Controllable(tol float64) (bool, error) {
	if err := s.Validate(); err != nil {
		return false, err
	}
	if !(tol >= 0 && tol < 1) {
		return false, input.Errorf(ErrValue, "system: the relative tolerance is %v, want at least 0 and below 1", tol)
	}
	if n, _ := s.A.Dims(); tol == 0 {
		tol = 16 * float64(n*n) * dense.Eps
	}
	return pencil.CompletelyControllable(input.Copy(s.E), input.Copy(s.A), input.Copy(s.B), tol), nil
}

// Controllable reports whether s is C-controllable:
//
//	rank [Σ λⁱ·K[i], B] = n for every complex λ,  and  rank [K[k], B] = n.
//
// It is [Descriptor.Controllable] on the companion form, in units of time and
// force that make the coefficients about as large as that form's identity blocks.
func (s HigherOrder) Controllable(tol float64) (bool, error) {
	if err := s.Validate(); err != nil {
		return false, err
	}
	scaled := HigherOrder{B: s.B}
	for _, k := range matpoly.Equilibrate(input.CopyAll(s.K)) {
		scaled.K = append(scaled.K, input.Export(k))
	}
	companion, err := scaled.Companion()
	if err != nil {
		return false, err
	}
	return companion.Controllable(tol)
}
