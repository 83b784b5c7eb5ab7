package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// Options are the user's settings, as radius.Settings describes them.
type Options struct {
	RelTol, AbsTol, Threshold  float64
	MaxEvaluations, Concurrent int
	Method                     optimize.Method
	Progress                   func(optimize.Progress)
	Region                     region.Spec
}

// ErrSettings is radius.ErrSettings.
var ErrSettings = errors.New("radius: invalid settings")

const (
	defaultRelTol = 1e-6
	defaultBudget = 1_000_000
)

// New checks the options and begins a search.
func New(ctx context.Context, o Options) (*Search, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	modes, err := o.Region.Resolve()
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrSettings, err)
	}
	if ctx == nil {
		return nil, fmt.Errorf("%w: the context is nil", ErrSettings)
	}
	return &Search{
		ctx: ctx, relTol: cmp.Or(o.RelTol, defaultRelTol), absTol: o.AbsTol, absTolGiven: o.AbsTol > 0, threshold: o.Threshold,
		workers: cmp.Or(o.Concurrent, runtime.GOMAXPROCS(0)), method: o.Method, progress: o.Progress,
		modes: o.Region, region: modes,
		budget: budget{limit: cmp.Or(o.MaxEvaluations, defaultBudget), byDefault: o.MaxEvaluations == 0},
		unit:   1, best: math.Inf(1),
	}, nil
}

func (o Options) check() error {
	for _, field := range []struct {
		name  string
		value float64
	}{
		{"RelTol", o.RelTol}, {"AbsTol", o.AbsTol}, {"Threshold", o.Threshold},
		{"MaxEvaluations", float64(o.MaxEvaluations)}, {"Concurrent", float64(o.Concurrent)},
	} {
		if !(field.value >= 0) || math.IsInf(field.value, 1) {
			return fmt.Errorf("%w: %s is %v, want a finite number, zero or more", ErrSettings, field.name, field.value)
		}
	}
	switch {
	case o.RelTol >= 1:
		return fmt.Errorf("%w: RelTol is %v, want less than 1", ErrSettings, o.RelTol)
	case o.Method != nil && input.IsNil(o.Method):
		return fmt.Errorf("%w: Method is a nil %T", ErrSettings, o.Method)
	}
	return nil
}

// Context returns the context of the call.
func (s *Search) Context() context.Context { return s.ctx }

// Workers returns the most goroutines that the call may use.
func (s *Search) Workers() int { return s.workers }

// Shared returns the context of the call, under which dense linear algebra may use all its goroutines.
func (s *Search) Shared() context.Context { return dense.WithWorkers(s.ctx, s.workers) }

// For calls task(i) for 0 ≤ i < n on the call's goroutines. It halts the search if the context ends first.
func (s *Search) For(n int, task func(i int)) { s.Fail(parallel.For(s.ctx, s.workers, n, task)) }

// UseOneWorker is for a search that takes about as long as waking a thread.
func (s *Search) UseOneWorker() { s.workers = 1 }

// Region returns the modes that count, in the user's units.
func (s *Search) Region() region.Region { return s.region }

// RelTol returns the relative width of a certified bracket.
func (s *Search) RelTol() float64 { return s.relTol }

// AbsTol returns its absolute width, scaled.
func (s *Search) AbsTol() float64 { return s.absTol / s.unit }

// Threshold returns the user's threshold, scaled, or 0.
func (s *Search) Threshold() float64 { return s.threshold / s.unit }

// ForeignMethod reports whether the user chose the method, which may then need good starts.
func (s *Search) ForeignMethod() bool { return s.method != nil }
