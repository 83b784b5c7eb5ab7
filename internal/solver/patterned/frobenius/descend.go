package frobenius

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A descent is one local search.
type descent struct {
	*Problem
	ctx    context.Context
	budget int     // evaluations allowed
	used   int     // evaluations made
	rival  float64 // the search is abandoned once it cannot beat this norm
}

// spend takes one evaluation from the budget, if the search may go on.
func (d *descent) spend() bool {
	if d.used >= d.budget || d.ctx.Err() != nil {
		return false
	}
	d.used++
	return true
}

// An iterate is a point with a perturbation that nearly meets the constraint. A nil one has an infinite norm.
type iterate struct {
	point point
	theta []float64
}

const (
	hardening = 1e-2 // the factor on softness from one round to the next
	maxRounds = 16
	maxNewton = 40    // steps in one round
	roughGain = 1e-4  // a round ends once Newton predicts a relative gain below this
	finalGain = 1e-13 // and the last round, below this
	feasible  = 1e-18 // the share of ‖θ‖² that the violation may keep

	firstDamping = 0.1
	minDamping   = 1e-6 // any less changes no step, and takes longer to climb back from
	dampingStep  = 8
)

// minimize runs the method of multipliers from pt. It returns nil if the
// search leads nowhere, or nowhere better than the rival.
func (d *descent) minimize(pt point, q penalty) (last *iterate) {
	l := d.newLagrangian(d.ctx, pt)
	gain := roughGain
	for range maxRounds {
		l.setPenalty(pt, q)
		phi, converged := d.newton(l, &pt, gain)
		if math.IsInf(phi, 1) {
			break
		}
		last = &iterate{pt, slices.Clone(l.theta)}
		if pt.leftChart() {
			pt = pt.clone()
			d.rechart(&pt)
			l = d.newLagrangian(d.ctx, pt)
			continue
		}
		if converged && l.dualValue(phi)*(1-10*gain) > d.rival*d.rival {
			return nil
		}
		violation := l.violation() / phi
		if phi <= d.floor()*d.floor()*eps || converged && gain == finalGain && violation <= feasible {
			break
		}
		if converged {
			copy(l.estimate, l.multiplier)
		}
		q.softness *= hardening
		gain = max(finalGain, min(gain*hardening, violation))
	}
	return last
}

// newton lowers φ by damped Newton steps, until the predicted relative gain is
// below gain or pt leaves its chart. It leaves l evaluated at pt.
func (d *descent) newton(l *lagrangian, pt *point, gain float64) (phi float64, converged bool) {
	if !d.spend() {
		return math.Inf(1), false
	}
	phi = l.evaluate(*pt)
	if l.variables == 0 || math.IsInf(phi, 1) {
		return phi, true
	}
	model := &quadratic{damping: firstDamping}
	for range maxNewton {
		if phi == 0 {
			return 0, true
		}
		model.gradient = l.gradient()
		l.hessian(&model.hessian)
		next, value, done := d.step(l, model, *pt, phi, gain)
		if value >= phi {
			return l.evaluate(*pt), done
		}
		*pt, phi = next, value
		if done || pt.leftChart() {
			return phi, done
		}
	}
	return phi, false
}

// step looks for a point where φ is below phi, raising the damping until it
// finds one. done reports that there is next to nothing left to gain.
func (d *descent) step(l *lagrangian, q *quadratic, pt point, phi, gain float64) (next point, value float64, done bool) {
	for ; q.damping < 1/eps && d.ctx.Err() == nil; q.damping *= dampingStep {
		if !q.factorize(d.ctx, phi) {
			continue
		}
		move := q.solve(q.gradient)
		predicted := -floats.Dot(move, q.gradient)
		done = predicted <= gain*phi
		if !d.spend() {
			break
		}
		next = l.shifted(pt, move)
		value = l.evaluate(next)
		if phi-value > predicted/2 {
			q.damping = max(minDamping, q.damping/dampingStep)
		}
		if value < phi || done {
			return next, value, done
		}
	}
	return pt, phi, false
}

// A quadratic is Newton's model of φ/2.
type quadratic struct {
	gradient        []float64
	hessian, factor dense.Real
	damping         float64 // in units of φ, so that 1 holds a step to the size of a chart
}

func (q *quadratic) factorize(ctx context.Context, phi float64) bool {
	q.factor.Reset(q.hessian.Rows, q.hessian.Cols).Copy(&q.hessian)
	for i := range q.gradient {
		h := q.factor.At(i, i)
		q.factor.Set(i, i, h+4*eps*math.Abs(h)+q.damping*phi)
	}
	return dense.Cholesky(ctx, &q.factor) == nil
}

// solve returns the damped Newton step for a gradient.
func (q *quadratic) solve(gradient []float64) []float64 {
	move := floats.ScaleTo(make([]float64, len(gradient)), -1, gradient)
	dense.SolveCholesky(&q.factor, move)
	return move
}
