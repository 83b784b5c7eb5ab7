package radius

import (
	"context"
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/system"
)

// Settings control a search. A field left at zero takes its default.
type Settings struct {
	// RelTol is the relative width of a certified bracket, below 1. The default is 1e-6.
	RelTol float64

	// AbsTol is its absolute width. The default is the rounding floor
	// 16·n·ε·‖data‖, for n states and the Frobenius norm of the data in the units of Delta.
	AbsTol float64

	// Threshold, if positive, ends the search once Lower ≥ Threshold or Value < Threshold,
	// and not before, whatever RelTol is. Value is then any witness that decides, and may be far above the radius.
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

	// Region holds the modes that count as lost. The default is all of them, infinity too.
	// Where the radius is only approached as |λ| grows in the region, Value and Delta are
	// the limits and Lambda is cmplx.Inf(). A function that cannot honour a region refuses it.
	Region system.Region
}

// ErrSettings is wrapped by the error for senseless [Settings] or a nil context.
var ErrSettings = search.ErrSettings

// orDefaults returns a copy of s, which may be nil.
func (s *Settings) orDefaults() Settings {
	if s == nil {
		return Settings{}
	}
	return *s
}

// validator is any system.
type validator interface{ Validate() error }

func isDiscrete(sys validator) bool {
	switch sys := sys.(type) {
	case system.StateSpace:
		return sys.Discrete
	case system.Constrained:
		return sys.Discrete
	case system.Schedule:
		return len(sys.Nodes) > 0 && sys.Nodes[0].Discrete
	}
	return false
}

// begin checks the arguments that every function has, and begins the search of one call.
func (s *Settings) begin(ctx context.Context, sys validator) (*search.Search, error) {
	o := s.orDefaults()
	call, err := search.New(ctx, search.Options{
		RelTol: o.RelTol, AbsTol: o.AbsTol, Threshold: o.Threshold, MaxEvaluations: o.MaxEvaluations,
		Concurrent: o.Concurrent, Method: o.Method, Progress: o.Progress,
		Region: region.Spec(o.Region).Sampled(isDiscrete(sys)),
	})
	if err != nil {
		return nil, err
	}
	return call, sys.Validate()
}

// beginWithoutRegion is begin for the named function, which cannot honour a region.
func (s *Settings) beginWithoutRegion(ctx context.Context, sys validator, function string) (*search.Search, error) {
	if r := s.orDefaults().Region; r != (system.Region{}) {
		return nil, fmt.Errorf("%w: Region is %v, but %s counts every mode", ErrSettings, r, function)
	}
	return s.begin(ctx, sys)
}
