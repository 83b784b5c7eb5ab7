package radius

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
	"github.com/ctrlradius/ctrlradius/system"
)

// A Mode is an eigenvalue of A, with how well the input reaches it.
type Mode struct {
	Lambda complex128

	// Margin is σmin[A − Lambda·I, B], the norm of the least change that makes this very λ uncontrollable.
	Margin float64

	// Participation is |yᵢ|² for each state, where y is the left singular vector
	// for Margin. It sums to 1, and is large for the states at fault.
	Participation []float64
}

// String returns the mode, its margin and the state that takes most part in it, counted from 0.
func (m Mode) String() string {
	text := fmt.Sprintf("mode %s, margin %.4g", formatMode(m.Lambda), m.Margin)
	if len(m.Participation) == 0 {
		return text
	}
	most := slices.Max(m.Participation)
	return fmt.Sprintf("%s, %.0f%% in state %d", text, 100*most, slices.Index(m.Participation, most))
}

// Modes returns the n eigenvalues of A with their margins, the weakest first.
//
// Every margin is an upper bound on the [Eising] radius, which can be far
// smaller, since a perturbation also moves the modes. Of the settings only Concurrent plays a part.
func Modes(ctx context.Context, sys system.StateSpace, s *Settings) ([]Mode, error) {
	call, err := s.begin(ctx, sys)
	if err != nil {
		return nil, err
	}
	p := statespace.New(call, input.Copy(sys.A), input.Copy(sys.B), 0)
	values, err := statespace.Eigenvalues(ctx, p.A)
	if call.Fail(err); call.Err() != nil {
		return nil, call.Err()
	}
	modes := make([]Mode, len(values))
	call.Fail(parallel.For(ctx, call.Workers(), len(values), func(i int) {
		lambda := values[i]
		if p.Real && imag(lambda) < 0 { // a conjugate pair gets the same bits
			lambda = complex(real(lambda), -imag(lambda))
		}
		margin, y := p.Pencil.Left(lambda)
		modes[i] = Mode{Lambda: dense.Times(call.Unit(), values[i]), Margin: margin * call.Unit(), Participation: make([]float64, len(y))}
		for k, v := range y {
			modes[i].Participation[k] = dense.Abs2(v)
		}
	}))
	if call.Err() != nil {
		return nil, call.Err()
	}
	slices.SortStableFunc(modes, func(a, b Mode) int { return cmp.Compare(a.Margin, b.Margin) })
	return modes, nil
}
