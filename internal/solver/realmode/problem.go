package realmode

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A bound for a pair costs about as much as this many complex evaluations.
const pairCost = 64

// Problem returns the minimisation of f, given that of σmin[A − λI, B] over a
// region of the upper half plane. The complex problem equals f on the real
// axis, and elsewhere is a far cheaper lower bound, which is tried first.
//
// Unless exhaustive is set, a search that drags on settles for a lower bound short of its level.
func (p *Plant) Problem(ctx context.Context, relaxed optimize.Problem, exhaustive bool) optimize.Problem {
	if p.n == 1 { // one state has no pair to lose
		relaxed.Region.Max = complex(real(relaxed.Region.Max), 0)
	}
	if imag(relaxed.Region.Max) == 0 {
		return relaxed
	}
	s := &objective{Plant: p, ctx: ctx, relaxed: relaxed}
	if !exhaustive {
		s.effort.patience = patience(p.n)
	}
	problem := relaxed
	problem.Func, problem.Grad, problem.Enclose, problem.Bound = s.Func, s.Grad, s.Enclose, s.Bound
	problem.CutWidth = s.CutWidth
	return problem
}

// An objective has the functions of the problem that Plant.Problem returns.
type objective struct {
	*Plant
	ctx     context.Context
	relaxed optimize.Problem

	// raised holds the points whose value was that of a pair. At all others the
	// value in a cell is the complex one, and need not be computed again.
	raised sync.Map

	// tooWide holds the open rectangles that should be narrowed although they are tall.
	tooWide sync.Map

	effort effort
}

func (s *objective) Func(z complex128) float64 {
	value, _ := s.Grad(z)
	return value
}

func (s *objective) Grad(z complex128) (float64, complex128) {
	if imag(z) == 0 {
		value, gradient := s.relaxed.Grad(z)
		return value, complex(real(gradient), 0)
	}
	s.raised.Store(z, nil)
	return s.gradient(z)
}

func (s *objective) Enclose(z complex128, level float64) (lo, hi float64) {
	switch lo, hi = s.relaxed.Enclose(z, level); {
	case imag(z) == 0:
		return lo, hi
	case lo > level:
		return lo, math.Inf(1)
	}
	s.raised.Store(z, nil)
	return s.enclose(z, level)
}

func (s *objective) Bound(c optimize.Cell, level float64) (lower float64, final bool) {
	for i, z := range c.Corners() {
		if _, raised := s.raised.Load(z); raised {
			c.Values[i], _ = s.relaxed.Enclose(z, level)
		}
	}
	level *= s.effort.share() // a cell that reaches this is final, though the search asked for more
	lower, suffices := s.relaxedBound(c, level)
	if lower >= level || suffices {
		return lower, lower >= level
	}
	v := s.realBound(c, level)
	final = v.final && v.lower >= lower
	if lower = max(lower, v.lower); final || lower >= level {
		return lower, true
	}
	s.effort.failures.Add(1)
	if v.tooWide {
		s.tooWide.Store(c.Rect, nil)
	}
	return lower, false
}

// realBound bounds f on c, given the complex values at its corners: the pairs
// inside, and the real modes on its lower edge if that is the axis.
func (s *objective) realBound(c optimize.Cell, level float64) verdict {
	// Where the complex bound may yet take over, cells stay square, as it needs them.
	v := s.bound(s.ctx, c.Rect, level, slices.Min(c.Values[:]) < level)
	if imag(c.Min) == 0 {
		left, right := c.Values[0], c.Values[1]
		edge := optimize.Cell{Rect: optimize.Rect{Min: c.Min, Max: c.Corners()[1]}, Values: [4]float64{left, right, right, left}}
		if onAxis, _ := s.relaxedBound(edge, level); onAxis < v.lower {
			v.lower, v.final = onAxis, false
		}
	}
	return v
}

func (s *objective) CutWidth(c optimize.Cell) bool {
	s.effort.review() // no Bound is running now
	_, tooWide := s.tooWide.LoadAndDelete(c.Rect)
	return tooWide || real(c.Max-c.Min) >= imag(c.Max-c.Min)
}

// relaxedBound returns the complex bound on c, and whether it will reach level
// on smaller cells for less than a bound for pairs costs.
func (s *objective) relaxedBound(c optimize.Cell, level float64) (lower float64, suffices bool) {
	width, height := real(c.Max-c.Min), imag(c.Max-c.Min)
	least := slices.Min(c.Values[:])
	if least <= level {
		return pencil.RectangleBound(c.Values, width, height), false
	}
	lower, _ = s.relaxed.Bound(c, level)
	return lower, least > 2*level || pencil.CornersNeeded(c.Values, width, height, level) < pairCost
}
