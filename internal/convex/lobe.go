package convex

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A lobe is a convex part of where a quadric is negative. Write the quadric as ‖P·x‖² − ‖R·x‖².
// Each unit vector y, with an entry for each negative weight, has the lobe ‖P·x‖ < y·R·x, and these make up the whole.
type lobe struct {
	Quadric
	y []float64 // with a zero for each other weight
}

// lobeAbout returns the lobe in which v lies deepest.
func (q Quadric) lobeAbout(v []float64) lobe { return lobe{q, unit(q.timesR(Dots(q.Axes, v)))} }

// timesR multiplies parts along the axes by R, in place.
func (q Quadric) timesR(parts []float64) []float64 {
	for i, w := range q.Weights {
		parts[i] *= math.Sqrt(max(-w, 0))
	}
	return parts
}

// rim is the value of [lobe.remoteness] on the boundary of the lobe.
const rim = 1 - math.Sqrt2/2

// remoteness is an [Objective]: 1 − cos of the angle from the middle of the lobe, in a metric that makes it circular.
func (l lobe) remoteness(x []float64) (float64, []float64) {
	parts, middle := Dots(l.Axes, x), l.timesR(slices.Clone(l.y))
	along, across := floats.Dot(middle, parts), 0.0
	for i, w := range l.Weights {
		across += max(w, 0) * parts[i] * parts[i]
	}
	size := math.Sqrt(across + along*along)
	for i, w := range l.Weights {
		parts[i] = (max(w, 0)*parts[i]*along - middle[i]*across) / size / size / size
	}
	if along > 0 {
		return across / size / (size + along), Mix(l.Axes, parts)
	}
	return 1 - along/size, Mix(l.Axes, parts)
}

// beyond reports whether z·x > 0 throughout the lobe, for the z with these parts along the axes.
// It is a convex condition on y, and holds all the more for a longer y.
func (l lobe) beyond(parts []float64) bool {
	var height, width float64
	for i, w := range l.Weights {
		if w < 0 {
			height += parts[i] * l.y[i] / math.Sqrt(-w)
		} else {
			width += parts[i] * parts[i] / w
		}
	}
	return height > math.Sqrt(width)
}

// part returns a vector that the lobe shares with the cone, or else the normal, if it finds one,
// of the plane that touches the cone where it comes nearest to the lobe.
func (p *prover) part(l lobe) (z, shared []float64) {
	const settled = 1e-14 // the plane is as good as the square root of this
	cone, middle := Neighborhood{cone: p.cone, ray: p.ray}, unit(Mix(l.Axes, l.timesR(slices.Clone(l.y))))
	if Ray(p.cone, middle) == nil {
		return Separator(p.cone, middle), nil
	}
	nearest, remoteness, gradient := cone.Descend(func(x []float64) (float64, []float64) {
		p.effort.spend(searchWork * len(x))
		return l.remoteness(x)
	}, cone.Nearest(middle), settled)
	if remoteness < rim {
		return nil, nearest
	}
	return Separator(p.cone, unit(scaled(-1, gradient))), nil
}

// byLobes proves that q is not negative on the cone itself, by branch and bound on y. A simplex of y is
// settled if one plane parts the cone from the lobes of its vertices. So the cost grows with the number
// of negative weights, which is mostly 1, and hardly with the dimension or the number of faces.
func (p *prover) byLobes(q Quadric) bool {
	const settled, open = 1, 0
	var negative [][]float64
	for i, axis := range Axes(len(q.Weights)) {
		if q.Weights[i] < 0 {
			negative = append(negative, axis)
		}
	}
	stuck, splits := false, 0.0
	return leastOnSphere(len(negative), func(s simplex) float64 {
		middle := lobe{q, Mix(negative, s.centre())}
		z, shared := p.part(middle)
		if shared != nil {
			p.suspect = shared
		}
		if z == nil || !middle.beyond(Dots(q.Axes, z)) {
			stuck = true
			return open
		}
		if parts := Dots(q.Axes, z); slices.ContainsFunc(s, func(y []float64) bool { return !lobe{q, Mix(negative, y)}.beyond(parts) }) {
			splits++
			return open - 1/splits // the oldest go first
		}
		return settled
	}, func(least float64) bool { return least == settled || stuck || !p.effort.spend(searchWork) }) == settled
}
