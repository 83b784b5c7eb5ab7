package radius_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/norm"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

func errorOf[T any](_ T, err error) error { return err }

// Package system tests the faults of the systems themselves.
func TestErrorsNameTheirCause(t *testing.T) {
	ctx, a, b := context.Background(), eye(2).dense(), mat.NewVecDense(2, []float64{1, 2})
	plain, wrong := system.StateSpace{A: a, B: b}, system.StateSpace{A: a, B: b.T()}
	higher := system.HigherOrder{K: []system.Matrix{a, a}, B: b}
	delay := system.Delay{A: []system.Matrix{a, a}, H: []float64{1}, B: b}
	settings := func(s radius.Settings) error { return errorOf(radius.Eising(ctx, plain, &s)) }
	var noContext context.Context
	for _, c := range []struct {
		err, cause error
		text       string
	}{
		{errorOf(radius.Eising(ctx, wrong, nil)), system.ErrShape, "B is 1×2"},
		{errorOf(radius.Stabilizability(ctx, wrong, nil)), system.ErrShape, "B is 1×2"},
		{errorOf(radius.Structured(ctx, wrong, system.Structure{}, nil)), system.ErrShape, "to match A ("},
		{errorOf(radius.Modes(ctx, wrong, nil)), system.ErrShape, "B is 1×2"},
		{errorOf(radius.Behavioral(ctx, system.Behavioral{}, nil)), system.ErrShape, "P has 0"},
		{errorOf(radius.Eising(noContext, plain, nil)), radius.ErrSettings, "context"},

		{settings(radius.Settings{RelTol: 1}), radius.ErrSettings, "RelTol"},
		{settings(radius.Settings{RelTol: math.NaN()}), radius.ErrSettings, "RelTol"},
		{settings(radius.Settings{AbsTol: -1}), radius.ErrSettings, "AbsTol"},
		{settings(radius.Settings{Threshold: math.Inf(1)}), radius.ErrSettings, "Threshold"},
		{settings(radius.Settings{MaxEvaluations: -1}), radius.ErrSettings, "MaxEvaluations"},
		{settings(radius.Settings{Concurrent: -1}), radius.ErrSettings, "Concurrent"},
		{settings(radius.Settings{Method: (*optimize.Multistart)(nil)}), radius.ErrSettings, "Method"},

		{errorOf(radius.HigherOrder(ctx, higher, []float64{1}, nil)), system.ErrShape, "alpha has 1 weights, want 2"},
		{errorOf(radius.HigherOrder(ctx, higher, []float64{1, -1}, nil)), system.ErrValue, "alpha[1]"},
		{errorOf(radius.HigherOrder(ctx, higher, []float64{math.NaN(), 1}, nil)), system.ErrNotFinite, "alpha[0]"},
		{errorOf(radius.HigherOrder(ctx, higher, []float64{0, 0}, nil)), system.ErrValue, "all zero"},
		{errorOf(radius.DelayWeighted(ctx, delay, []float64{0, 0}, 2, nil)), system.ErrValue, "all zero"},
		{errorOf(radius.DelayWeighted(ctx, delay, nil, 0.5, nil)), system.ErrValue, "p is 0.5"},

		{errorOf(radius.Structured(ctx, plain, system.Structure{D: b.T()}, nil)), system.ErrShape, "D is 1×2"},
		{errorOf(radius.Structured(ctx, plain, system.Structure{D: (*mat.Dense)(nil)}, nil)), system.ErrNil, "D is nil"},
		{errorOf(radius.Delay(ctx, delay, system.Structure{E: eye(3).dense()}, nil)), system.ErrShape,
			"E is 3×3, want 5 columns"},
		{errorOf(radius.Structured(ctx, plain, system.Structure{Norm: norm.Operator{From: norm.P(0.5)}}, nil)),
			system.ErrValue, "From"},

		{errorOf(radius.Landscape(ctx, plain, optimize.Rect{Min: 1}, 2, 2, nil)), system.ErrValue, "region"},
		{errorOf(radius.Landscape(ctx, plain, optimize.Rect{}, 0, 2, nil)), system.ErrShape, "grid"},
		{errorOf(radius.Landscape(ctx, plain, optimize.Rect{}, 1<<30, 1<<30, nil)), system.ErrTooLarge, "grid"},
	} {
		if !errors.Is(c.err, c.cause) || !strings.Contains(c.err.Error(), c.text) {
			t.Errorf("got %v, want %q wrapping %v", c.err, c.text, c.cause)
		}
	}
}
