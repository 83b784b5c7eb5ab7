package convex

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/convex/bfgs"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// An Angle brackets the least angle between the rays of a subspace and those of a cone, or π/2 if that is less.
type Angle struct {
	Lower, Upper float64
	Ray          []float64 // the unit vector of the subspace that attains Upper
}

// SubspaceAngle returns the least angle between a subspace and a cone.
// It has a bounded effort, and before each proof it asks stop whether the bracket so far will do.
func SubspaceAngle(space Subspace, c Cone, stop func(Angle) bool) Angle {
	s := angleSearch{space: space, cone: c, stop: stop}
	for _, x := range slices.Concat(space, negated(space)) {
		s.try(x)
	}
	round, isRound := c.(Circular)
	if isRound {
		s.try(round.Axis)
	}
	if isRound || len(space) == 1 {
		s.Lower = max(s.Upper-tilt(c), 0)
		return s.Angle
	}
	s.descendFrom(s.Ray)
	const fewFaces, fewDimensions = 1 << 13, 4
	prove := s.byQuadric
	switch {
	case countFaces(c) <= fewFaces:
	case len(space) <= fewDimensions:
		prove = func(angle float64) bool { return s.byCells(angle, nil, space) }
	default:
		s.Lower = s.separatorBound()
	}
	s.narrow(prove)
	s.Lower = min(s.Lower, s.Upper)
	return s.Angle
}

type angleSearch struct {
	Angle
	space  Subspace
	cone   Cone
	stop   func(Angle) bool
	effort Effort
}

// try keeps the unit vector of the subspace that is nearest to x, if it is the best so far.
func (s *angleSearch) try(x []float64) {
	if x = Ray(s.space, x); x == nil {
		return
	}
	if angle := AngleTo(s.cone, x); s.Ray == nil || angle < s.Upper {
		s.Ray, s.Upper = x, angle
	}
}

// descendFrom tries the local minimiser of sin² of the angle that the start x leads to.
func (s *angleSearch) descendFrom(x []float64) {
	const maxSteps, firstStep = 200, 0.5
	best := bfgs.Function(func(weights []float64) bfgs.Point {
		x := Mix(s.space, weights)
		length := dense.Normalize(x)
		away := difference(x, s.cone.Project(x))
		square := floats.Dot(away, away)
		return bfgs.Point{X: weights, Value: square, Gradient: Dots(s.space, combine(2/length, away, -2*square/length, x))}
	}).Minimize(unit(Dots(s.space, x)), firstStep, maxSteps, func(square float64) bool { return !(square > eps*eps) })
	s.try(Mix(s.space, best.X))
}

// narrow proves bounds nearer and nearer to the best angle. A proof that fails may find a better one.
func (s *angleSearch) narrow(prove func(angle float64) bool) {
	const maxWork, maxProofs = 1 << 28, 200
	s.effort = Effort{Left: maxWork, Stopped: func() bool { return s.stop(s.Angle) }}
	widths := []float64{0.5, 1e-3, 1e-7, 1e-10, 1e-12}
	for i := 0; i < maxProofs && len(widths) > 0 && s.effort.Left > 0 && s.Upper > eps && !s.stop(s.Angle); i++ {
		before, target := s.Upper, s.Upper*(1-widths[0])
		if prove(target) {
			s.Lower = max(s.Lower, target)
		}
		if s.Upper >= before { // it is proved, or rounding is in the way, and may not be at the next target
			widths = widths[1:]
		}
	}
}

// byQuadric proves that the angle is at least θ. With P the projection on the subspace, that says
// cos²θ·‖v − Pv‖² − sin²θ·‖Pv‖² ≥ 0 on the cone. The cost grows with the faces of the cone.
func (s *angleSearch) byQuadric(theta float64) bool {
	sin, cos := math.Sincos(theta)
	q := Quadric{slices.Concat(s.space, complement(s.space)), slices.Repeat([]float64{cos * cos}, s.cone.Dim())}
	for i := range s.space {
		q.Weights[i] = -sin * sin
	}
	proved, suspect := NewNeighborhood(s.cone, 0).Nonnegative(q, &s.effort)
	if suspect != nil && !proved {
		s.descendFrom(suspect)
	}
	return proved
}

// byCells proves that the angle is at least θ on the mixtures of some unit rays, with weights that are not negative, and of
// some lines. For a unit z in the dual cone d(v, cone) ≥ −z·v, so it is enough that −z·ray ≥ sin θ for each ray.
// A cell that fails is halved, so the cost grows with the dimension of the subspace, whatever the cone is.
func (s *angleSearch) byCells(theta float64, rays, lines [][]float64) bool {
	if len(lines) > 0 {
		return s.byCells(theta, append(slices.Clip(rays), lines[0]), lines[1:]) &&
			s.byCells(theta, append(slices.Clip(rays), scaled(-1, lines[0])), lines[1:])
	}
	center := unit(Mix(rays, dense.Ones(len(rays))))
	z := dual{s.cone}.Project(scaled(-1, center))
	distance, sin := dense.Normalize(z), math.Sin(theta)
	if distance < sin {
		s.descendFrom(center)
		return false
	}
	if -floats.Max(Dots(rays, z)) >= sin+tilt(s.cone)+dependent/distance { // z is in the dual cone only to this
		return true
	}
	longest, a, b := 0.0, slices.Clone(rays), slices.Clone(rays)
	for i, p := range rays {
		for j, q := range rays[:i] {
			if length := floats.Distance(p, q, 2); length > longest {
				copy(a, rays)
				copy(b, rays)
				longest, a[i] = length, unit(combine(1, p, 1, q))
				b[j] = a[i]
			}
		}
	}
	const shortest, cellWork = 1e-8, 2048 // on so short an edge the bound is exact to rounding
	return longest > shortest && s.effort.spend(cellWork*len(z)) && s.byCells(theta, a, nil) && s.byCells(theta, b, nil)
}

// separatorBound bounds the angle loosely, but above zero unless it is tiny, however many faces the cone has.
// A unit vector v of a subspace of dimension k has v·e ≤ −1/√k for some e = ±space[i].
// If z is in the dual cone and ‖Pz − e‖ ≤ miss, then d(v, cone) ≥ −v·z/‖z‖ ≥ (1/√k − miss)/‖z‖.
func (s *angleSearch) separatorBound() float64 {
	space := s.space
	const maxSteps = 5000
	part, sin := 1/math.Sqrt(float64(len(space))), 1.0
	for _, e := range slices.Concat(space, negated(space)) {
		z, miss := make([]float64, len(e)), 1.0
		// Nesterov's accelerated gradient method, on ‖Pz − e‖² over the dual cone.
		for i, ahead := 0, z; i < maxSteps && miss > part/4 && (i%64 != 0 || !s.stop(s.Angle)); i++ {
			next := dual{s.cone}.Project(difference(ahead, difference(space.Project(ahead), e)))
			momentum := float64(i) / float64(i+3)
			z, ahead = next, combine(1+momentum, next, -momentum, z)
			miss = dense.Norm(difference(space.Project(z), e))
		}
		// z is in the dual cone only to rounding, and proves nothing if it is itself of that size.
		if miss += (separation + tilt(s.cone)) * (1 + dense.Norm(z)); miss >= part {
			return 0
		}
		sin = min(sin, (part-miss)/dense.Norm(z))
	}
	return math.Asin(sin)
}
