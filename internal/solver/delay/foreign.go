package delay

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// delegate leaves the modes near the origin to the user's method. If that proves a bound, the rest of the plane is covered too.
func (s *solver) delegate() {
	const mostBranches = 64
	branches := min(max(math.Ceil(2*s.rate/s.period()), firstBranch), mostBranches)
	box := search.UpperHalf(search.Square(branches*s.period()*(1+slop)), s.real)
	chart := s.chart(s.model, mode{}, request{guess: 1, softness: hard}, box)
	chart.Problem.Starts = []complex128{box.Clamp(s.best.lambda())}
	chart.Problem.Bound = func(c optimize.Cell, level float64) (float64, bool) {
		b := s.bounders.Get()
		defer s.bounders.Put(b)
		in := cell{x: interval{real(c.Min), real(c.Max)}, y: interval{imag(c.Min), imag(c.Max)}}
		if in.y.hi <= 0 {
			in.mirrored, in.y = true, in.y.times(-1)
		} else if in.y.lo < 0 {
			return 0, false
		}
		v := b.bound(&in, goal{level: level})
		return v.lower, v.final
	}
	var (
		found search.Point
		near  float64
	)
	s.Aside(search.Side{}, func(side *search.Search) {
		side.Offer(s.Best())
		near, found = side.Cover(search.Everything, chart), side.Found()
	})
	if found.Chart != nil {
		s.improve(s.model, mode{w: found.Z})
	}
	if near > 0 {
		s.cover(s.around(branches, real(box.Max), s.real), near)
	}
}
