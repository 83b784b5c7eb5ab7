package radius

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/analytic"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A chart is a part of the modes, laid over a rectangle of points z.
type chart struct {
	*analytic.Family
	problem optimize.Problem
	mode    func(z complex128) complex128
}

// A candidate is the best point of a chart.
type candidate struct {
	chart *chart
	z     complex128
	value float64
}

// consider keeps the result of a minimisation on a chart if it is the best so far.
// Of two that differ only by rounding, the first stays.
func (c *candidate) consider(on *chart, found optimize.Result) {
	if c.chart == nil || found.Value < c.value*(1-16*dense.Eps) {
		*c = candidate{on, found.X, found.Value}
	}
}

// witness returns the least perturbation at the candidate, and the mode it loses.
func (c candidate) witness(isReal bool) (analytic.Witness, complex128) {
	z := preferReal(c.chart.problem, c.z, isReal)
	return c.chart.Witness(z), c.chart.mode(z)
}

// scout descends from the best start of each chart, so that no chart is
// certified to a minimum that another beats.
func (s *search) scout(charts []*chart, best *candidate) {
	for _, c := range charts {
		found := s.run(optimize.Descent{}, c.problem, part)
		best.consider(c, found)
		if s.Method == nil {
			c.problem.Starts = []complex128{found.X}
		}
	}
}

// cover minimises over each chart, and returns a lower bound that holds on them all.
func (s *search) cover(charts []*chart, best *candidate, g goal) float64 {
	if s.over() {
		return 0
	}
	if len(charts) == 1 {
		found := s.minimize(charts[0].problem, g)
		best.consider(charts[0], found)
		return found.Lower
	}
	// Nothing is proved until every chart has a bound, so the first may not take the whole budget.
	reserve := s.remaining() / 8
	s.MaxEvaluations -= reserve
	lower := s.cover(charts[:1], best, goal{cutoff: g.cutoff})
	s.MaxEvaluations += reserve
	ranOut := s.stopped
	s.stopped = s.err != nil
	lower = min(lower, s.cover(charts[1:], best, goal{elsewhere: min(g.elsewhere, lower), cutoff: g.cutoff}))
	s.stopped = s.stopped || ranOut
	return lower
}

// sphere returns two charts that cover the plane and infinity: λ = scale·z and
// λ = scale/z for |z| ≤ 1. far is the family in 1/z, multiplied through to be analytic at 0.
func (s *search) sphere(near, far *analytic.Family, scale float64, isReal bool, starts []complex128) []*chart {
	square := upperHalf(optimize.Rect{Min: -1 - 1i, Max: 1 + 1i}, isReal)
	mirrored := optimize.Rect{Min: -square.Max, Max: -square.Min}
	inside, outside := []complex128{0}, []complex128{0}
	for _, lambda := range starts {
		switch z := dense.Times(1/scale, lambda); {
		case isReal && imag(z) < 0 || cmplx.IsNaN(z):
		case dense.Abs2(z) <= 1:
			inside = append(inside, z)
		default:
			outside = append(outside, 1/z)
		}
	}
	return []*chart{
		s.disc(near, square, inside, func(z complex128) complex128 { return dense.Times(scale, z) }),
		s.disc(far, mirrored, outside, func(z complex128) complex128 {
			if lambda := complex(scale, 0) / z; !cmplx.IsInf(lambda) {
				return lambda + 0
			}
			return cmplx.Inf()
		}),
	}
}

// disc returns a chart that proves nothing outside the unit disc, where the other half of the sphere does.
func (s *search) disc(f *analytic.Family, region optimize.Rect, starts []complex128, mode func(complex128) complex128) *chart {
	c := &chart{Family: f, problem: f.Problem(s.ctx, region, starts), mode: mode}
	bound := c.problem.Bound
	c.problem.Bound = func(cell optimize.Cell, level float64) (float64, bool) {
		if dense.Abs2(cell.Clamp(0)) > 1.001 {
			return math.Inf(1), true
		}
		return bound(cell, level)
	}
	return c
}
