package radius

import (
	"errors"
	"fmt"
	"math"
	"runtime"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// Settings control a search. A field left at zero takes its default.
type Settings struct {
	// RelTol is the relative width of a certified bracket, below 1. The default is 1e-6.
	RelTol float64

	// AbsTol is its absolute width. The default is the rounding floor
	// 16·n·ε·‖data‖, for n states and the Frobenius norm of the data in the units of Delta.
	AbsTol float64

	// Threshold, if positive, ends the search once Lower ≥ Threshold or Value < Threshold.
	Threshold float64

	// MaxEvaluations limits the points at which the distance is evaluated. The
	// default is a million, or fewer where each is costly.
	MaxEvaluations int

	// Concurrent is the most goroutines to use. The default is GOMAXPROCS.
	Concurrent int

	// Method searches for the lost mode. The default is [optimize.BranchAndBound].
	// It sees the problem in scaled coordinates, and may be called more than once.
	// Its best point is polished and verified, but its lower bound is taken on trust.
	Method optimize.Method

	// Progress, if not nil, is called now and then on the caller's goroutine with the bracket so far.
	Progress func(optimize.Progress)
}

// ErrSettings is wrapped by the error for senseless [Settings] or a nil context.
var ErrSettings = errors.New("radius: invalid settings")

// resolve checks s, which may be nil, and fills in the defaults that do not depend on the data.
func (s *Settings) resolve() (Settings, error) {
	var out Settings
	if s != nil {
		out = *s
	}
	for _, field := range []struct {
		name  string
		value float64
	}{
		{"RelTol", out.RelTol}, {"AbsTol", out.AbsTol}, {"Threshold", out.Threshold},
		{"MaxEvaluations", float64(out.MaxEvaluations)}, {"Concurrent", float64(out.Concurrent)},
	} {
		if !(field.value >= 0) || math.IsInf(field.value, 1) {
			return out, fmt.Errorf("%w: %s is %v, want a finite number, zero or more", ErrSettings, field.name, field.value)
		}
	}
	switch {
	case out.RelTol >= 1:
		return out, fmt.Errorf("%w: RelTol is %v, want less than 1", ErrSettings, out.RelTol)
	case out.Method != nil && input.IsNil(out.Method):
		return out, fmt.Errorf("%w: Method is a nil %T", ErrSettings, out.Method)
	}
	if out.RelTol == 0 {
		out.RelTol = 1e-6
	}
	if out.MaxEvaluations == 0 {
		out.MaxEvaluations = 1_000_000
	}
	if out.Concurrent == 0 {
		out.Concurrent = runtime.GOMAXPROCS(0)
	}
	return out, nil
}
