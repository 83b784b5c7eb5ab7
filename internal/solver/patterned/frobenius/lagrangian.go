package frobenius

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// A lagrangian is the function of a point
//
//	φ = min over θ of ‖θ‖² + ‖D^(−1/2)·(c + D·μ₀)‖² = sᵀ(JJᵀ + D)⁻¹s,
//
// where c = r + Jθ and s = r + D·μ₀. The diagonal D is the price of violating
// each equation, and μ₀ estimates the multipliers.
type lagrangian struct {
	constraint
	slack    []float64 // D
	estimate []float64 // μ₀

	// These describe the point last passed to evaluate.
	factor     *mat.Dense // upper Cholesky factor of JJᵀ + D
	multiplier []float64  // μ = (JJᵀ + D)⁻¹s
	theta      []float64  // −Jᵀμ

	perturbed *mat.Dense
	byPoint   *mat.Dense // ∂c/∂x
	mixed     sparseRows
}

func (p *Problem) newLagrangian(pt point) *lagrangian {
	l := &lagrangian{constraint: p.newConstraint(pt)}
	l.slack = make([]float64, l.equations)
	l.estimate = make([]float64, l.equations)
	l.factor = mat.NewDense(l.equations, l.equations, nil)
	l.theta = make([]float64, len(p.Basis))
	l.perturbed = mat.NewDense(p.States, p.Width(), nil)
	if l.variables > 0 {
		l.byPoint = mat.NewDense(l.equations, l.variables, nil)
	}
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
	l.factor.Zero()
	addProduct(l.factor, 1, &l.byTheta, &l.byTheta)
	s := l.residual(l.Data)
	for i, d := range l.slack {
		l.factor.Set(i, i, l.factor.At(i, i)+d)
		s[i] += d * l.estimate[i]
	}
	if !cholesky(l.factor) {
		return math.Inf(1)
	}
	solveUpper(l.factor, blas.Trans, s)
	value := floats.Dot(s, s)
	solveUpper(l.factor, blas.NoTrans, s)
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
	l.jacobian(l.byPoint, l.perturbed)
	g := make([]float64, l.variables)
	blas64.Gemv(blas.Trans, 1, l.byPoint.RawMatrix(), vector(l.multiplier), 0, vector(g))
	return g
}

// hessian stores the upper triangle of the Hessian of φ/2 in dst. It must
// follow gradient. With X = ∂c/∂x, and H and C the second derivatives of μᵀc in
// (θ, x) and (x, x), it is C − HᵀH + (X − JH)ᵀ(JJᵀ + D)⁻¹(X − JH).
func (l *lagrangian) hessian(dst *mat.Dense) {
	nu := l.join(l.multiplier)
	l.mixedCurvature(&l.mixed, nu)
	dst.Zero()
	l.addCurvature(dst, l.perturbed, nu)
	addProduct(dst, -1, &l.mixed, &l.mixed)
	addProduct(l.byPoint, -1, &l.byTheta, &l.mixed)
	blas64.Trsm(blas.Left, blas.Trans, 1, upper(l.factor), l.byPoint.RawMatrix())
	blas64.Syrk(blas.Trans, 1, l.byPoint.RawMatrix(), 1, symmetric(dst))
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

// cholesky overwrites the upper triangle of a with its factor.
func cholesky(a *mat.Dense) (ok bool) {
	_, ok = lapack64.Potrf(symmetric(a))
	return ok
}

func solveUpper(r *mat.Dense, t blas.Transpose, v []float64) { blas64.Trsv(t, upper(r), vector(v)) }

// solveCholesky overwrites v with (RᵀR)⁻¹v.
func solveCholesky(r *mat.Dense, v []float64) {
	solveUpper(r, blas.Trans, v)
	solveUpper(r, blas.NoTrans, v)
}

func vector(v []float64) blas64.Vector { return blas64.Vector{N: len(v), Data: v, Inc: 1} }

func upper(a *mat.Dense) blas64.Triangular {
	raw := a.RawMatrix()
	return blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: raw.Cols, Data: raw.Data, Stride: raw.Stride}
}

func symmetric(a *mat.Dense) blas64.Symmetric {
	raw := a.RawMatrix()
	return blas64.Symmetric{Uplo: blas.Upper, N: raw.Cols, Data: raw.Data, Stride: raw.Stride}
}
