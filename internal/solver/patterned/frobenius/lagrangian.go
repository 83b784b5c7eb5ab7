package frobenius

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A lagrangian is the function of a point
//
//	φ = min over θ of ‖θ‖² + ‖D^(−1/2)·(c + D·μ₀)‖² = sᵀ(JJᵀ + D)⁻¹s,
//
// where c = r + Jθ and s = r + D·μ₀. The diagonal D is the price of violating
// each equation, and μ₀ estimates the multipliers.
type lagrangian struct {
	constraint
	ctx      context.Context
	slack    []float64 // D
	estimate []float64 // μ₀

	// These describe the point last passed to evaluate.
	factor     dense.Real // upper Cholesky factor of JJᵀ + D
	multiplier []float64  // μ = (JJᵀ + D)⁻¹s
	theta      []float64  // −Jᵀμ

	perturbed *mat.Dense
	byPoint   dense.Real // ∂c/∂x
	mixed     sparseRows
}

func (p *Problem) newLagrangian(ctx context.Context, pt point) *lagrangian {
	l := &lagrangian{constraint: p.newConstraint(pt), ctx: ctx, theta: make([]float64, len(p.Basis)),
		perturbed: mat.DenseCopyOf(p.Data)}
	l.slack, l.estimate = make([]float64, l.equations), make([]float64, l.equations)
	return l
}

// setPenalty sets D for the neighbourhood of pt.
func (l *lagrangian) setPenalty(pt point, q penalty) {
	l.weights.set(l.Problem, pt.z(), pt.reversed)
	slack := q.slack(l.equationScales(l.weights.value))
	for i := range l.slack {
		l.slack[i] = slack[i%len(slack)]
	}
}

// evaluate returns φ(pt), or +Inf if rounding leaves it undefined.
func (l *lagrangian) evaluate(pt point) float64 {
	l.moveTo(pt)
	addProduct(l.factor.Reset(l.equations, l.equations), 1, &l.byTheta, &l.byTheta)
	s := l.residual(l.Data)
	for i, d := range l.slack {
		l.factor.Set(i, i, l.factor.At(i, i)+d)
		s[i] += d * l.estimate[i]
	}
	if dense.Cholesky(l.ctx, &l.factor) != nil {
		return math.Inf(1)
	}
	dense.SolveVec(&l.factor, dense.Upper, dense.Adjoint, s)
	value := floats.Dot(s, s)
	dense.SolveVec(&l.factor, dense.Upper, dense.Plain, s)
	l.multiplier = s
	for j := range l.theta {
		l.theta[j] = -l.byTheta.dot(j, s)
	}
	if math.IsNaN(value) {
		return math.Inf(1)
	}
	return value
}

// gradient returns the gradient of φ/2 at the point last evaluated.
func (l *lagrangian) gradient() []float64 {
	l.perturbed.Copy(l.Data)
	l.AddTo(l.perturbed, l.theta)
	return l.jacobian(&l.byPoint, l.perturbed).MulVecH(l.multiplier)
}

// hessian stores the Hessian of φ/2 in dst. It must
// follow gradient. With X = ∂c/∂x, and H and C the second derivatives of μᵀc in
// (θ, x) and (x, x), it is C − HᵀH + (X − JH)ᵀ(JJᵀ + D)⁻¹(X − JH).
func (l *lagrangian) hessian(dst *dense.Real) {
	nu := l.join(l.multiplier)
	l.mixedCurvature(&l.mixed, nu)
	l.addCurvature(dst.Reset(l.variables, l.variables), l.perturbed, nu)
	addProduct(dst, -1, &l.mixed, &l.mixed)
	addProduct(&l.byPoint, -1, &l.byTheta, &l.mixed)
	if dense.SolveTriangular(l.ctx, &l.factor, dense.Upper, dense.Adjoint, &l.byPoint) == nil {
		// No step follows the context's end.
		_ = dst.AddProductContext(l.ctx, 1, &l.byPoint, dense.Adjoint, &l.byPoint, dense.Plain)
	}
}

// violation returns ‖D^(−1/2)·c‖² at the point last evaluated, where
// c = D·(μ − μ₀).
func (l *lagrangian) violation() (sum float64) {
	for i, d := range l.slack {
		change := l.multiplier[i] - l.estimate[i]
		sum += d * change * change
	}
	return sum
}

// dualValue returns ‖θ‖² + 2μ₀ᵀc + ‖D^(−1/2)·c‖². At a minimum of φ, no point
// nearby meets the constraint with a smaller ‖θ‖².
func (l *lagrangian) dualValue(phi float64) float64 {
	for i, d := range l.slack {
		phi -= d * l.estimate[i] * l.estimate[i]
	}
	return phi
}
