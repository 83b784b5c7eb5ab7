package convex

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// An Angle brackets the least angle between the rays of two cones, or π/2 if that is less.
type Angle struct {
	Lower, Upper float64
	Ray          []float64 // the unit vector of the first cone that attains Upper; nil if there is none
}

// LeastAngle returns the least angle between a and b.
//
// It is exact, to rounding, against a circular cone and between cones of few
// faces. Otherwise it searches with bounded effort. Before each pair of faces
// and each step of the search it asks stop whether the bracket so far will do.
func LeastAngle(a, b Cone, stop func(Angle) bool) Angle {
	s := angleSearch{a: NewNeighborhood(a, 0), b: b, stop: stop}
	s.Upper = math.Pi / 2
	if s.a.Empty() {
		return Angle{Lower: s.Upper, Upper: s.Upper}
	}
	s.try(s.a.ray)
	if s.byAxis() || fewPairs(a, b) && s.byFaces() {
		s.Lower = s.Upper
		return s.Angle
	}
	s.bySearch()
	s.Lower = min(s.Lower, s.Upper)
	return s.Angle
}

type angleSearch struct {
	Angle
	a    Neighborhood
	b    Cone
	stop func(Angle) bool
}

// try offers the ray of a nearest to x, and reports whether it is the best so far.
func (s *angleSearch) try(x []float64) bool {
	x = s.a.Nearest(x)
	angle := AngleTo(s.b, x)
	if s.Ray != nil && angle >= s.Upper {
		return false
	}
	s.Ray, s.Upper = x, angle
	return true
}

// byAxis settles the cases where a cone is circular and the nearest ray follows from its axis.
func (s *angleSearch) byAxis() (exact bool) {
	a, roundA := s.a.cone.(Circular)
	b, roundB := s.b.(Circular)
	switch {
	case roundA && roundB:
		s.try(a.toward(b.Axis))
		return true
	case roundB && Ray(s.a.cone, b.Axis) != nil:
		s.try(b.Axis)
		return true
	case roundA:
		ray := Ray(s.b, a.Axis)
		if ray != nil {
			s.try(ray)
		}
		return ray != nil
	}
	return false
}

// byFaces tries the first principal vectors of every pair of faces.
// Two nearest rays are such vectors for the faces that they lie inside.
func (s *angleSearch) byFaces() (exact bool) {
	a, roundA := s.a.cone.(Circular)
	b, _ := s.b.(Circular)
	spread := a.angle() + b.angle()
	facesOfB := faceSpans(s.b)
	for _, p := range faceSpans(s.a.cone) {
		for _, q := range facesOfB {
			from, to := p, q
			if roundA {
				from, to = q, p
			}
			x, angle, ok := principal(from, to)
			if !ok || s.stop(s.Angle) {
				return false
			}
			if angle-spread >= s.Upper {
				continue
			}
			for _, x := range [][]float64{x, scaled(-1, x)} {
				if roundA {
					x = a.toward(x)
				}
				s.try(x)
			}
		}
	}
	return true
}

// bySearch brackets the angle by local descent and by branch and bound.
func (s *angleSearch) bySearch() {
	s.polish()
	s.Lower = max(generatorBound(s.a.cone, s.b), generatorBound(s.b, s.a.cone))
	dim := s.b.Dim()
	if s.stop(s.Angle) {
		return
	}
	const starts, work = 48, 1_000_000
	// A cell costs about dim projections, and each of those at least dim operations.
	cells, maxCells := 0, work/(dim*(dim+4))
	if maxCells <= dim {
		return
	}
	leastOnSphere(dim, func(cell simplex) float64 {
		// The first cells double as the starts of descents, whatever their centres are worth.
		if cells++; cells <= starts {
			s.descendFrom(cell.centre())
		} else if s.try(cell.centre()) {
			s.polish()
		}
		return s.cellBound(cell)
	}, func(lower float64) bool {
		s.Lower = max(s.Lower, min(lower, s.Upper))
		return s.Lower == s.Upper || cells >= maxCells || s.stop(s.Angle)
	})
}

func (s *angleSearch) polish() { s.descendFrom(s.Ray) }

// descendFrom offers the local minimiser that the start x leads to.
func (s *angleSearch) descendFrom(x []float64) {
	best, _, _ := s.a.Descend(func(x []float64) (float64, []float64) {
		away := difference(x, s.b.Project(x))
		square := floats.Dot(away, away)
		return square, combine(2, away, -2*square, x)
	}, s.a.Nearest(x), 0)
	s.try(best)
}
