package sdp

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// direction is a Newton step: Δy, and the scaled G⁻¹ΔXG⁻ᵀ and GᵀΔSG.
type direction struct {
	y    []float64
	x, s *mat.Dense
}

// newton returns the direction whose full step satisfies the linear equations
// and has x + s = target. The residual is GᵀS(y)G − Λ.
func (s *Solver) newton(target, residual *mat.Dense) direction {
	n := len(s.lambda)
	d := direction{y: make([]float64, len(s.y)), x: mat.NewDense(n, n, nil)}

	d.x.Sub(target, residual)
	addDiagonal(d.x, 1, s.lambda)
	multiplier := congruence(s.g, d.x) // X + ΔX, were Δy zero
	for i, a := range s.problem.A {
		d.y[i] = s.problem.B[i] + inner(a, multiplier)
	}
	s.schur.solve(d.y)

	change := mat.NewDense(n, n, nil)
	s.problem.addCombination(change, d.y)
	d.s = congruence(s.g.T(), change)
	d.s.Add(d.s, residual)
	d.x.Sub(target, d.s)
	return d
}

// predictorTarget aims at a zero gap.
func (s *Solver) predictorTarget() *mat.Dense {
	n := len(s.lambda)
	target := mat.NewDense(n, n, nil)
	addDiagonal(target, -1, s.lambda)
	return target
}

// correctorTarget aims at the point of the central path with centring times
// the present gap, allowing for the predictor's second-order term.
func (s *Solver) correctorTarget(predictor direction, centring float64) *mat.Dense {
	var second mat.Dense
	second.Mul(predictor.x, predictor.s)
	mu := centring * s.gap() / float64(len(s.lambda))
	var target mat.Dense
	target.Apply(func(i, j int, v float64) float64 {
		t := -(v + second.At(j, i)) / (s.lambda[i] + s.lambda[j])
		if i == j {
			t += mu/s.lambda[i] - s.lambda[i]
		}
		return t
	}, &second)
	return &target
}

// longestStep returns the step length along d at which X or S becomes singular.
func (s *Solver) longestStep(d direction) float64 {
	return min(s.distanceToBoundary(d.x), s.distanceToBoundary(d.s))
}

// distanceToBoundary returns the largest t with Λ + t·delta ⪰ 0, or 0 if delta
// is not finite.
func (s *Solver) distanceToBoundary(delta *mat.Dense) float64 {
	var relative mat.Dense
	relative.Apply(func(i, j int, v float64) float64 {
		return v / math.Sqrt(s.lambda[i]) / math.Sqrt(s.lambda[j])
	}, delta)
	// gonum's values-only solver panics on a tiny diagonal block, which a matrix
	// with all its eigenvalues above 1 cannot have.
	shift := 1 + 2*mat.Norm(&relative, 2)
	for i := range s.lambda {
		relative.Set(i, i, relative.At(i, i)+shift)
	}
	var eigen mat.EigenSym
	if !finite(&relative) || !eigen.Factorize(upperSymmetric(&relative), false) {
		return 0
	}
	return 1 / max(0, shift-eigen.RawValues()[0])
}

// congruence returns g·a·gᵀ for a symmetric a, and keeps it exactly symmetric.
func congruence(g mat.Matrix, a *mat.Dense) *mat.Dense {
	var half, full mat.Dense
	half.Mul(g, a)
	full.Mul(&half, g.T())
	half.Add(&full, full.T())
	half.Scale(0.5, &half)
	return &half
}

// addDiagonal adds factor·diag(d) to a.
func addDiagonal(a *mat.Dense, factor float64, d []float64) {
	for i, v := range d {
		a.Set(i, i, a.At(i, i)+factor*v)
	}
}

// upperSymmetric views the upper triangle of a contiguous square matrix.
func upperSymmetric(a *mat.Dense) *mat.SymDense {
	raw := a.RawMatrix()
	return mat.NewSymDense(raw.Rows, raw.Data)
}

// finite reports whether a is far enough from overflow to be factorised.
func finite(a *mat.Dense) bool {
	for _, v := range a.RawMatrix().Data {
		if !(math.Abs(v) < 1e150) {
			return false
		}
	}
	return true
}
