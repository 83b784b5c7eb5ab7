package frobenius

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/pattern"
)

// runLargest is run for the norm max|θⱼ|. It gives up once it cannot beat the rival by the share gain.
//
// From the witness nearest to the start, it follows the minimisers among witnesses of the barrier function
//
//	e/μ − Σ log(e − θⱼ) − Σ log(e + θⱼ)
//
// as μ falls. Newton's model of that is a sum of squares, so each step is a descent in the Euclidean norm.
func (d *descent) runLargest(from Start, gain float64) (best *iterate) {
	const (
		resolved = 1e-7 // the relative gap at which the faces of the cube that hold θ are plain
		stuck    = 1e3  // the damping at which the search ends
		polish   = 100  // evaluations for the last descent, whose equations are often singular
	)
	count, rival, given := len(d.Basis), d.rival*(1-gain), d.Problem
	scale, s, centre := dense.Ones(count), make([]float64, count), make([]float64, count)
	copy(centre, from.theta)
	d.rival, from.theta = math.Inf(1), nil
	// descend finds the witness θ = centre + scale∘x + along·s with the least ‖x‖² + along².
	descend := func(by func(Start) *iterate) (it *iterate, along float64) {
		d.Problem = given.rebased(centre, scale, s)
		it = by(from)
		if d.Problem = given; it != nil {
			along, it.theta = it.theta[count], it.theta[:count]
			for j, x := range it.theta {
				it.theta[j] = centre[j] + scale[j]*x + along*s[j]
			}
		}
		return it, along
	}
	keep := func(it *iterate, limits []float64) {
		for _, limit := range limits {
			if exact := d.strictly(it, limit); exact.largest() < best.largest() {
				best = exact
			}
		}
	}
	at, _ := descend(d.run)
	if at == nil {
		return nil
	}
	keep(at, snapLimits[:2])

	e, damping := 1.5*at.largest(), 4.0
	gap := e / 2 // 2·count·μ, by which e exceeds the local minimum
	for gap > resolved*e && e > d.floor() && damping < stuck {
		if e-gap > rival && gap < e/8 {
			return best
		}
		// With a = 1/(e − θ) and b = 1/(e + θ), the model is Σ (a² + b²)·(dθ − s·de)² + curvature·de² and linear terms.
		slope, curvature := 2*float64(count)/gap, 0.0
		for j, t := range at.theta {
			a, b := 1/(e-t), 1/(e+t)
			weight := a*a + b*b
			s[j], scale[j], centre[j] = (a*a-b*b)/weight, 1/(e*math.Sqrt(weight)), t-(a-b)/weight/damping
			slope += s[j]*(a-b) - a - b
			curvature += 4 * a * a * b * b / weight
		}
		de, unit := -slope/curvature/damping, 1/(e*math.Sqrt(curvature))
		floats.AddScaled(centre, de, s)
		floats.Scale(unit, s)
		from = Start{point: at.point, penalty: penalty{softness: firm}}
		next, along := descend(d.inRegion)
		if de += unit * along; !(next.largest() < e+de) {
			damping *= 4
		} else if at, e, damping = next, e+de, max(damping/2, 1); damping == 1 {
			gap *= 0.6
		}
	}
	keep(at, snapLimits)

	// The barrier stops short of the faces, so a last descent ties together the coordinates that are next to one.
	for j, t := range at.theta {
		if s[j], scale[j], centre[j] = 0, 1, t; e-math.Abs(t) < math.Sqrt(gap*e) {
			s[j], scale[j], centre[j] = math.Copysign(1, t), 0, 0
		}
	}
	d.budget = min(d.budget, d.used+polish)
	if at, _ = descend(d.run); at != nil {
		keep(at, snapLimits[:2])
	}
	return best
}

// strictly is nearby with each θⱼ counted at its own size, so that no rounding in it passes for a zero. It
// tries those below limit·max|θⱼ| at exactly zero.
func (d descent) strictly(it *iterate, limit float64) *iterate {
	zeros, scale := make([]float64, len(it.theta)), slices.Clone(it.theta)
	for j, t := range scale {
		if math.Abs(t) < limit*it.largest()+min(limit, d.floor()) {
			scale[j] = 0
		}
	}
	d.Problem = d.rebased(zeros, scale, zeros)
	if it = d.nearby(&iterate{it.point, dense.Ones(len(d.Basis))}, limit); it != nil {
		for j := range scale {
			if math.Abs(it.theta[j]) < eps { // Newton's method only nears a zero
				scale[j] = 0
			}
			scale[j] *= it.theta[j]
		}
		it.theta = scale
	}
	return it
}

// rebased returns the problem about the perturbation centre, with the basis scale[j]·Basis[j] followed by Σ s[j]·Basis[j].
func (p *Problem) rebased(centre, scale, s []float64) *Problem {
	q, sum := *p, pattern.Direction{}
	q.Data, q.Space = p.Perturbed(centre), &pattern.Space{Shape: p.Shape}
	for j, d := range p.Basis {
		q.Basis, sum = append(q.Basis, d.Scaled(scale[j])), append(sum, d.Scaled(s[j])...)
	}
	q.Basis = append(q.Basis, sum)
	q.markMovable()
	return &q
}
