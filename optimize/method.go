package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
)

// A Method searches for the minimum of a problem.
//
// Minimize should return promptly once ctx ends, with the best result so far
// and an error that wraps ctx.Err(). It may be called from several goroutines at once.
type Method interface {
	Minimize(ctx context.Context, p Problem, s Settings) (Result, error)
}

// Settings say when a search ends. The zero value gives the defaults.
type Settings struct {
	// RelTol and AbsTol end the search once Value − Lower ≤ RelTol·|Value| + AbsTol.
	// The defaults are 1e-6 and 0.
	RelTol, AbsTol float64

	// Target, if positive, ends the search once Value is below it.
	Target float64

	// Cutoff, if positive, ends the search once Lower has reached it.
	Cutoff float64

	// MaxEvaluations limits the calls of Func, Grad and Enclose together. The default is a million.
	MaxEvaluations int

	// Concurrent is the most goroutines to use. The default is GOMAXPROCS.
	Concurrent int

	// Progress, if not nil, is called now and then on the caller's goroutine.
	Progress func(Progress)
}

// Progress is the state of a search: Lower ≤ minimum ≤ Value.
type Progress struct {
	Value       float64 // the least value found
	Lower       float64 // 0 or −Inf when nothing is proved, as the problem is Nonnegative or not
	Evaluations int
}

// Result is the outcome of a search.
type Result struct {
	Progress
	X       complex128 // where Value is attained
	Stopped bool       // the budget or the context ended the search early
}

// Errors that a method wraps, for use with [errors.Is].
var (
	ErrProblem  = errors.New("optimize: invalid problem")
	ErrSettings = errors.New("optimize: invalid settings")
)

// withDefaults checks s and fills in its defaults.
func (s Settings) withDefaults() (Settings, error) {
	for _, field := range []struct {
		name  string
		value float64
	}{
		{"RelTol", s.RelTol}, {"AbsTol", s.AbsTol}, {"Target", s.Target}, {"Cutoff", s.Cutoff},
		{"MaxEvaluations", float64(s.MaxEvaluations)}, {"Concurrent", float64(s.Concurrent)},
	} {
		if !(field.value >= 0) {
			return s, fmt.Errorf("%w: %s is %v, want zero or more", ErrSettings, field.name, field.value)
		}
	}
	s.RelTol, s.MaxEvaluations = cmp.Or(s.RelTol, 1e-6), cmp.Or(s.MaxEvaluations, 1_000_000)
	return s, nil
}

// level returns the lower bound that settles a search whose best value is given.
func (s Settings) level(value float64) float64 {
	if !math.IsInf(value, 0) {
		value -= s.RelTol*math.Abs(value) + s.AbsTol
	}
	if s.Cutoff > 0 {
		return min(value, s.Cutoff)
	}
	return value
}
