package sdp

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// direction is a Newton step: Δy, and the scaled G⁻¹ΔXG⁻ᵀ and GᵀΔSG.
type direction struct {
	y    []float64
	x, s *dense.Real
}

// newton returns the direction whose full step satisfies the linear equations
// and has x + s = target. The residual is GᵀS(y)G − Λ.
func (s *Solver) newton(target, residual *dense.Real) direction {
	d := direction{y: make([]float64, len(s.y))}
	multiplier := congruence(s.g, addDiagonal(target.Clone().AddScaled(-1, residual), 1, s.lambda)) // X + ΔX, were Δy zero
	for i, a := range s.problem.A {
		d.y[i] = s.problem.B[i] + inner(a, multiplier)
	}
	s.schur.solve(d.y)

	change := dense.New[float64](target.Rows, target.Cols)
	s.problem.addCombination(change, d.y)
	d.s = congruence(s.g.H(), change).AddScaled(1, residual)
	d.x = target.AddScaled(-1, d.s)
	return d
}

// predictorTarget aims at a zero gap.
func (s *Solver) predictorTarget() *dense.Real {
	return addDiagonal(dense.New[float64](s.g.Rows, s.g.Rows), -1, s.lambda)
}

// correctorTarget aims at the point of the central path with centring times
// the present gap, allowing for the predictor's second-order term.
func (s *Solver) correctorTarget(predictor direction, centring float64) *dense.Real {
	second, target := dense.Mul(predictor.x, predictor.s), s.predictorTarget()
	mu := centring * s.gap() / float64(len(s.lambda))
	for j, lambda := range s.lambda {
		column := target.Col(j)
		column[j] += mu / lambda
		for i := range column {
			column[i] -= (second.At(i, j) + second.At(j, i)) / (s.lambda[i] + lambda)
		}
	}
	return target
}

// longestStep returns the step length along d at which X or S becomes singular, or 0 if d is not finite.
func (s *Solver) longestStep(ctx context.Context, d direction) float64 {
	var least float64
	for _, relative := range []*dense.Real{d.x.Clone(), d.s.Clone()} {
		for j, lambda := range s.lambda {
			for i, v := range relative.Col(j) {
				relative.Set(i, j, v/math.Sqrt(s.lambda[i])/math.Sqrt(lambda))
			}
		}
		values, err := dense.HermitianValues(ctx, relative)
		if err != nil {
			return 0
		}
		least = min(least, values[0])
	}
	return 1 / math.Abs(least)
}

// congruence returns g·a·gᵀ for a symmetric a, and keeps it exactly symmetric.
func congruence(g, a *dense.Real) *dense.Real {
	full := dense.Mul(dense.Mul(g, a), g.H())
	return full.AddScaled(1, full.H()).Scale(0.5)
}

// addDiagonal adds factor·diag(d) to a, and returns a.
func addDiagonal(a *dense.Real, factor float64, d []float64) *dense.Real {
	for i, v := range d {
		a.Set(i, i, a.At(i, i)+factor*v)
	}
	return a
}
