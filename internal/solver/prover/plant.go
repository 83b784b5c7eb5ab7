package prover

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/verify"
)

// Admit refuses a claim that [verify.Check] would refuse, before the plant is copied. b has been validated.
func Admit(b input.Matrix, margin float64) error {
	if n, m := b.Dims(); n > verify.MaxStates || m > verify.MaxInputs {
		return input.Errorf(input.ErrTooLarge, "radius: B is %d×%d, past the limit of %d×%d for a proof",
			n, m, verify.MaxStates, verify.MaxInputs)
	}
	if !(margin >= 0 && margin <= math.MaxFloat64) {
		return input.Errorf(input.ErrValue, "radius: the margin is %v, want a finite number that is not negative", margin)
	}
	return nil
}

// Split returns copies of A and B from w = [A B], for a proof to own. They are real if w is.
func Split(w *dense.Complex) (a, b input.Matrix) {
	left, right := w.ColRange(0, w.Rows), w.ColRange(w.Rows, w.Cols)
	if dense.AllReal(w) {
		return left.Real(), right.Real()
	}
	return left.CDense(), right.CDense()
}
