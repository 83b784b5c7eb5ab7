package convex

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// SubspaceAngle returns the least angle between a subspace and a cone that holds no line.
// It has a bounded effort, and before each proof it asks stop whether the bracket so far will do.
func SubspaceAngle(space Subspace, c Cone, stop func(Angle) bool) Angle {
	s := angleSearch{Angle: Angle{Upper: math.Pi / 2}, a: NewNeighborhood(space, 0), b: c, stop: stop}
	for _, x := range slices.Concat(space, negated(space)) {
		s.try(x)
	}
	if len(space) == 1 || s.byAxis() {
		s.Lower = max(s.Upper-tilt(c), 0)
		return s.Angle
	}
	s.polish()
	if countFaces(c) > fewFaces {
		s.Lower = s.separatorBound(space)
	}
	s.byQuadrics(space)
	s.Lower = min(s.Lower, s.Upper)
	return s.Angle
}

// byQuadrics proves bounds nearer and nearer to the best angle. The vectors within an angle of
// a subspace are those at which a quadric is negative, and each that turns up starts a descent.
func (s *angleSearch) byQuadrics(space Subspace) {
	const maxWork, maxProofs = 1 << 28, 200
	effort := Effort{Left: maxWork, Stopped: func() bool { return s.stop(s.Angle) }}
	q := Quadric{slices.Concat(space, complement(space, space.Dim())), make([]float64, space.Dim())}
	cone, widths := NewNeighborhood(s.b, 0), []float64{0.5, 1e-3, 1e-7, 1e-10, 1e-13}
	for i := 0; i < maxProofs && len(widths) > 0 && s.Upper > eps && !s.stop(s.Angle); i++ {
		target := s.Upper * (1 - widths[0])
		sin, cos := math.Sincos(target)
		for i := range q.Weights {
			if q.Weights[i] = cos * cos; i < len(space) {
				q.Weights[i] = -sin * sin
			}
		}
		proved, suspect := cone.Nonnegative(q, &effort)
		if proved {
			s.Lower, widths = max(s.Lower, target), widths[1:]
			continue
		}
		before := s.Upper
		if suspect != nil {
			s.descendFrom(suspect)
		}
		if s.Upper >= before { // rounding is in the way, and may not be at the next target
			widths = widths[1:]
		}
	}
}

// separatorBound bounds the angle between b and a subspace of any dimension k,
// loosely but above zero unless they nearly meet. Every unit vector of the
// subspace has a part of at least 1/√k along some ±space[i], so it is enough to
// find for each of those a vector of b's polar that projects near it.
func (s *angleSearch) separatorBound(space Subspace) float64 {
	reach, sin := 1/math.Sqrt(float64(len(space))), 1.0
	for _, target := range slices.Concat(space, negated(space)) {
		z, miss := s.lift(space, target, reach/4)
		// z is in the polar only to rounding, and proves nothing if it is itself of that size.
		if miss += separation * (1 + dense.Norm(z)); miss >= reach {
			return 0
		}
		sin = min(sin, (reach-miss)/dense.Norm(z))
	}
	return math.Asin(sin)
}

// lift seeks a z in the polar of b that projects on the subspace within tol of
// target, by Nesterov's accelerated gradient method, and says by how much it misses.
func (s *angleSearch) lift(space Subspace, target []float64, tol float64) (z []float64, miss float64) {
	const maxSteps = 5000
	z, miss = make([]float64, len(target)), 1
	ahead := z
	for i := 0; i < maxSteps && miss > tol && (i%64 != 0 || !s.stop(s.Angle)); i++ {
		next := remainder{s.b}.Project(difference(ahead, difference(space.Project(ahead), target)))
		momentum := float64(i) / float64(i+3)
		z, ahead = next, combine(1+momentum, next, -momentum, z)
		miss = dense.Norm(difference(space.Project(z), target))
	}
	return z, miss
}
