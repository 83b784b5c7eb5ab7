package radius

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/pattern"
	"github.com/ctrlradius/ctrlradius/internal/solver/patterned"
	"github.com/ctrlradius/ctrlradius/system"
)

// Parametric returns how many times its stated errors a plant can bear: the least max|tⱼ| for which
//
//	[A B] + Σ tⱼ·Mⱼ,   with the Mⱼ of u and real tⱼ,
//
// loses a mode in [Settings.Region]. Lower > 1 says that no error within the stated ones does harm. With
// system.EntryBounds(|[A B]|) the result is a relative error in every entry. It does not depend on the units
// of the states, the inputs or time. Delta is [ΔA ΔB], the worst combination that was found, and Parameters is its t.
//
// The problem is NP-hard, so the default RelTol is 0.01. With up to about six parameters the status is as a rule
// [Certified], and often with dozens. Otherwise the search ends after some seconds of work, with a true but wider
// bracket. If it finds no harmful t, Value is +Inf and Delta is nil. [Settings.Method] plays no part.
//
// The data must be real. An evaluation costs O((n+m)³). Past n + m = 200, or 2²⁰ entries in
// all the matrices of [system.ParameterBounds], the error is [system.ErrTooLarge].
func Parametric(ctx context.Context, sys system.StateSpace, u system.Uncertainty, s *Settings) (RealResult, error) {
	const maxColumns = 200
	settings := s.orDefaults()
	settings.RelTol = cmp.Or(settings.RelTol, 0.01)
	call, err := settings.begin(ctx, sys)
	if err != nil {
		return RealResult{}, err
	}
	if n, m := sys.B.Dims(); n+m > maxColumns {
		return RealResult{}, input.Errorf(system.ErrTooLarge,
			"radius: Parametric has n = %d and m = %d, past its limit of %d for n + m", n, m, maxColumns)
	}
	r, err := patterned.Margin(call, sys.A, sys.B, pattern.Bounds(u))
	if err != nil {
		return RealResult{}, fmt.Errorf("radius: %w", err)
	}
	margin, err := realResult(call, r)
	margin.Relative = true
	return margin, err
}

// describeMargin returns a line such as "bears 12.3% of the stated errors, but 12.5% loses the mode 0, Certified".
// It rounds outwards.
func (r RealResult) describeMargin() string {
	percent := func(x float64, round func(float64) float64) string {
		return strconv.FormatFloat(roundTo(3, 100*x, round), 'g', 7, 64) + "%"
	}
	text := "bears " + percent(r.Lower, math.Floor) + " of the stated errors"
	if math.IsInf(r.Lower, 1) {
		text = "bears any multiple of the stated errors"
	} else if r.Left != nil {
		text += ", but " + percent(r.Value, math.Ceil) + " loses the mode " + formatMode(r.Lambda)
	}
	return text + ", " + r.Status.String()
}
