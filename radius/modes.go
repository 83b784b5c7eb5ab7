package radius

import (
	"context"
	"fmt"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
	"github.com/ctrlradius/ctrlradius/system"
)

// A Mode is an eigenvalue of A, with how well the input reaches it.
type Mode struct {
	Lambda complex128

	// Margin is σmin[A − Lambda·I, B], the norm of the least change that makes this very λ uncontrollable.
	Margin float64

	// Participation is |yᵢ|² for each state, where y is the left singular vector for CopyMargin.
	// It sums to 1, and is large for the states at fault. Beside a much weaker mode that vector is
	// the neighbour's, whose shift to Lambda sets the margin; y is then this mode's own left eigenvector.
	Participation []float64

	// Multiplicity is the number of eigenvalues that equal this one but for rounding, and Copy
	// numbers them from 0. Keep the modes whose Copy is 0 to list each once.
	Multiplicity, Copy int

	// CopyMargin is the norm of the least change that leaves Copy + 1 directions of the mode
	// uncontrollable: that many singular values up from the least. For Copy 0 it is Margin.
	CopyMargin float64
}

// String returns the mode, its margin and the state that takes most part in it, counted from 0.
// A repeated mode shows which copy it is, counted from 1, and that copy's own margin.
func (m Mode) String() string {
	text := fmt.Sprintf("mode %s, margin %.4g", formatMode(m.Lambda), m.Margin)
	if m.Multiplicity > 1 {
		text = fmt.Sprintf("mode %s (copy %d of %d), margin %.4g", formatMode(m.Lambda), m.Copy+1, m.Multiplicity, m.CopyMargin)
	}
	if len(m.Participation) == 0 {
		return text
	}
	most := slices.Max(m.Participation)
	return fmt.Sprintf("%s, %.0f%% in state %d", text, 100*most, slices.Index(m.Participation, most))
}

// Modes returns the n eigenvalues of A with their margins, the weakest first. With a
// [Settings.Region] it returns those that lie in it, or outside it only by rounding.
//
// Every margin is an upper bound on the [Eising] radius, which can be far smaller, since a
// perturbation also moves the modes. Of the other settings only Concurrent plays a part.
func Modes(ctx context.Context, sys system.StateSpace, s *Settings) ([]Mode, error) {
	call, err := s.begin(ctx, sys)
	if err != nil {
		return nil, err
	}
	var modes []Mode
	for _, m := range statespace.Modes(call, input.Copy(sys.A), input.Copy(sys.B)) {
		modes = append(modes, Mode(m))
	}
	return modes, call.Err()
}
