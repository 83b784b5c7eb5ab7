package system

import (
	"context"
	"errors"
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/staircase"
)

// Controllable reports whether rank [A − λI, B] = n for every complex λ.
//
// It is true only if exact arithmetic proves that of the data as given. It is false if they are exactly
// uncontrollable, or if it finds a change of each entry by at most tol times itself that loses a mode. So a zero stays
// zero, and a link that is merely weak counts as a link, since in other units it is strong. A tol of 0 means 16·n²·ε,
// or no tolerance at all if no entry has more than 41 significant bits, as with whole numbers below 2⁴¹.
//
// That rule has no units, but a change of units by anything but powers of two rounds the data.
// Like every rank test, it can call a system controllable that lies within rounding of one that is not.
// A radius cannot be misled in that way, and radius.Diagnose also looks for links of the size of noise.
func (s StateSpace) Controllable(tol float64) (bool, error) {
	if err := checkTest(s.Validate(), tol); err != nil {
		return false, err
	}
	ok, err := staircase.Controllable(context.Background(), input.Copy(s.A), input.Copy(s.B), tol)
	return ok, testError(err)
}

// Controllability says what the input of a descriptor system can and cannot reach.
type Controllability struct {
	// Lost holds the finite modes that no input reaches, with multiplicity. If [λE − A, B]
	// lacks full rank at every λ, they are those where its rank is lower still.
	Lost []complex128

	// Impulse says that rank [E, A·N, B] = n, for a basis N of E's null space: feedback can remove all impulses.
	Impulse bool

	// Complete says that nothing is lost, and that rank [E, B] = n.
	Complete bool
}

// Controllability tests the finite modes of s and the modes at infinity. A model with
// algebraic equations is seldom Complete, and is sound if nothing is Lost and Impulse holds.
//
// tol is as in [StateSpace.Controllable]. The error wraps [ErrNotFinite] if the modes differ in size by more than
// a float64 can hold. It is also an error if modes are proved lost, but are too ill-conditioned to locate.
func (s Descriptor) Controllability(tol float64) (Controllability, error) {
	if err := checkTest(s.Validate(), tol); err != nil {
		return Controllability{}, err
	}
	v, err := staircase.Descriptor(context.Background(), input.Copy(s.E), input.Copy(s.A), input.Copy(s.B), tol)
	if err != nil {
		return Controllability{}, testError(err)
	}
	return Controllability(v), nil
}

// Controllable reports whether s is C-controllable (completely controllable):
//
//	rank [λE − A, B] = n for every complex λ,  and  rank [E, B] = n.
//
// It is the Complete of [Descriptor.Controllability].
func (s Descriptor) Controllable(tol float64) (bool, error) {
	c, err := s.Controllability(tol)
	if errors.Is(err, staircase.ErrUndecided) { // some mode is proved lost
		return false, nil
	}
	return c.Complete, err
}

// Controllable reports whether s is C-controllable:
//
//	rank [Σ λⁱ·K[i], B] = n for every complex λ,  and  rank [K[k], B] = n.
//
// It is [Descriptor.Controllable] on the companion form.
func (s HigherOrder) Controllable(tol float64) (bool, error) {
	companion, err := s.Companion()
	if err != nil {
		return false, err
	}
	return companion.Controllable(tol)
}

// checkTest returns the fault of a system, or else that of a relative tolerance.
func checkTest(fault error, tol float64) error {
	if fault == nil && !(tol >= 0 && tol < 1) {
		return input.Errorf(ErrValue, "system: the relative tolerance is %v, want at least 0 and below 1", tol)
	}
	return fault
}

func testError(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, staircase.ErrOverflow):
		return input.Errorf(ErrNotFinite, "system: %v", err)
	}
	return fmt.Errorf("system: %w", err)
}
