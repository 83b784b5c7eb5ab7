// Package sdp solves small semidefinite programs with sparse constraint
// matrices:
//
//	maximise bᵀy subject to S(y) = C + Σ yᵢAᵢ ⪰ 0.
//
// The method is infeasible primal-dual path following, with Nesterov–Todd
// scaling and Mehrotra's corrector. The multiplier X ⪰ 0 satisfies
// ⟨Aᵢ, X⟩ = −bᵢ in the limit, and ⟨S, X⟩ is the duality gap.
//
// The condition number of the Newton equations grows as 1/gap², which stops a
// solver in working precision at a gap near 1e-8·‖C‖. Here they are formed and
// solved in twice the precision, so the gap falls to the rounding error of S.
package sdp

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// ErrStalled reports that rounding or overflow leaves no further step.
var ErrStalled = errors.New("sdp: no further progress")

// Entry stands for Value·(e_Row·e_Colᵀ + e_Col·e_Rowᵀ). On the diagonal it
// therefore counts twice.
type Entry struct {
	Row, Col int
	Value    float64
}

// Problem is a semidefinite program of order N in len(A) unknowns.
type Problem struct {
	C *dense.Real // N×N, symmetric
	A [][]Entry   // each Aᵢ as a sum of entries; linearly independent
	B []float64   // the objective, one element for each Aᵢ
}

// Slack returns S(y).
func (p *Problem) Slack(y []float64) *dense.Real {
	s := p.C.Clone()
	p.addCombination(s, y)
	return s
}

// addCombination adds Σ yᵢAᵢ to dst.
func (p *Problem) addCombination(dst *dense.Real, y []float64) {
	for i, a := range p.A {
		for _, e := range a {
			v := y[i] * e.Value
			dst.Set(e.Row, e.Col, dst.At(e.Row, e.Col)+v)
			dst.Set(e.Col, e.Row, dst.At(e.Col, e.Row)+v)
		}
	}
}

// inner returns ⟨a, x⟩.
func inner(a []Entry, x *dense.Real) float64 {
	var sum float64
	for _, e := range a {
		sum += e.Value * (x.At(e.Row, e.Col) + x.At(e.Col, e.Row))
	}
	return sum
}

// Iterate is a point on the way to the optimum.
type Iterate struct {
	Y         []float64 // never changed by a later step
	Objective float64   // bᵀY
	Gap       float64   // ⟨S, X⟩; if Feasible, the optimum is at most Objective + Gap
	Feasible  bool      // the linear equations for S and X hold, up to rounding
}

// Solver follows the central path of one Problem. It holds the iterate in the
// scaled form X = GΛGᵀ, GᵀSG = Λ, where Λ is diagonal and stays well
// conditioned while X and S become singular.
type Solver struct {
	problem *Problem
	y       []float64
	g       *dense.Real
	lambda  []float64
	// infeasibility is the share of the starting residuals that remains.
	infeasibility float64
	schur         *schur
}

// NewSolver starts from y = 0, S = diag(size) and X = mu·S⁻¹. Any positive
// values will do; the path is shortest if S and X are somewhat larger than at
// the optimum. The number of workers has no effect on the result.
func NewSolver(p *Problem, size []float64, mu float64, workers int) *Solver {
	n := len(size)
	s := &Solver{
		problem:       p,
		y:             make([]float64, len(p.A)),
		g:             dense.New[float64](n, n),
		lambda:        make([]float64, n),
		infeasibility: 1,
		schur:         newSchur(p.A, workers),
	}
	for i, d := range size {
		s.lambda[i] = math.Sqrt(mu)
		s.g.Set(i, i, math.Sqrt(s.lambda[i])/math.Sqrt(d))
	}
	return s
}

const (
	// boundaryFraction is how much of the way to the cone's boundary a step goes.
	boundaryFraction = 0.95
	// shortestStep is the step length below which the solver has stalled.
	shortestStep = 1e-6
	// feasible is the share of the starting residuals that counts as none. It only decides when to stop.
	feasible = 1e-8
)

// Step makes one predictor-corrector step, in O(len(A)³ + N³) time. The error
// is ErrStalled or that of ctx.
func (s *Solver) Step(ctx context.Context) (Iterate, error) {
	if err := s.schur.factorize(ctx, s.g); err != nil {
		return Iterate{}, err
	}
	residual := addDiagonal(congruence(s.g.H(), s.problem.Slack(s.y)), -1, s.lambda)

	predictor := s.newton(s.predictorTarget(), residual)
	centring := math.Pow(1-min(1, s.longestStep(ctx, predictor)), 2)
	corrector := s.newton(s.correctorTarget(predictor, centring), residual)
	length := min(1, boundaryFraction*s.longestStep(ctx, corrector))
	if length < shortestStep || s.advance(ctx, corrector, length) != nil {
		return Iterate{}, cmp.Or(ctx.Err(), ErrStalled)
	}
	return Iterate{
		Y:         s.y,
		Objective: floats.Dot(s.problem.B, s.y),
		Gap:       s.gap(),
		Feasible:  s.infeasibility < feasible,
	}, nil
}

func (s *Solver) gap() float64 { return floats.Dot(s.lambda, s.lambda) }

// advance moves along d and restores the scaled form. With the new scaled
// iterates UₓᵀUₓ and UₛᵀUₛ, and the SVD UₛUₓᵀ = UΛVᵀ, G becomes G·UₓᵀVΛ^(−1/2).
func (s *Solver) advance(ctx context.Context, d direction, length float64) error {
	ux, us := addDiagonal(d.x.Scale(length), 1, s.lambda), addDiagonal(d.s.Scale(length), 1, s.lambda)
	if err := errors.Join(dense.Cholesky(ctx, ux), dense.Cholesky(ctx, us)); err != nil {
		return err
	}
	svd, err := dense.ThinSVD(ctx, dense.Mul(us, ux.H()))
	if err != nil {
		return err
	}
	for j, lambda := range svd.S {
		dense.Scale(svd.V.Col(j), 1/math.Sqrt(lambda))
	}
	s.g, s.lambda = dense.Mul(s.g, dense.MulH(ux, svd.V)), svd.S
	s.y = floats.AddScaledTo(make([]float64, len(s.y)), s.y, length, d.y)
	s.infeasibility *= 1 - length
	return nil
}
