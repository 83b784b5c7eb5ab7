// Package stln is the structured total least norm iteration on the block
// Toeplitz controllability matrix T, after Saha, Khare and Datta, "Structured
// real radius of controllability for higher order LTI systems".
//
// T loses rank when T(θ)ᵀv = 0 for some v. A partition singles out one column
// of Tᵀ by holding its entry of v at one, and the iteration minimises
//
//	‖θ‖² + ω²‖T(θ)ᵀv‖²
//
// by Gauss–Newton steps in θ and the rest of v.
package stln

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/patterned/frobenius"
)

// Partitions returns the columns of Tᵀ that are worth singling out. Such a
// column must take part in the null vector, whose blocks are y, λy, λ²y, ….
// So the choices are the largest entries of T's least singular vector: overall,
// in the first block (for small modes) and in the last (for large ones).
func Partitions(p *frobenius.Problem) []int {
	t := newToeplitz(p)
	f := t.factorize(make([]float64, len(p.Basis)))
	v := make([]float64, t.columns())
	for i := range v {
		v[i] = math.Cos(float64(i)*float64(i) + 0.5)
	}
	const inverseIterations = 8
	for range inverseIterations {
		f.solveTransposed(v)
		dense.Normalize(v)
		f.solve(v)
		dense.Normalize(v)
	}
	for i := range v {
		v[i] = math.Abs(v[i])
	}
	last := len(v) - t.size
	partitions := []int{floats.MaxIdx(v)}
	for _, column := range []int{floats.MaxIdx(v[:t.size]), last + floats.MaxIdx(v[last:])} {
		if !slices.Contains(partitions, column) {
			partitions = append(partitions, column)
		}
	}
	return partitions
}

// An Approximation is a perturbation under which T has nearly lost rank.
type Approximation struct {
	Theta       []float64
	Evaluations int // factorisations of T
}

const (
	firstWeight = 10    // ω, in units of 1/‖S‖, where S = ∂(Tᵀv)/∂θ
	weightStep  = 10    // the factor on ω from one round to the next
	maxRounds   = 12    // values of ω
	maxSteps    = 15    // for each ω
	tolerance   = 1e-3  // the relative change of θ that ends a round
	settled     = 1e-4  // the share of the cost that the residual may keep
	leastSlope  = 1e-8  // stands in for a smaller ‖S‖, as when the pattern has no effect to first order
	leastRidge  = 1e-14 // relative to the trace, which keeps the normal equations definite
	huge        = 1e50  // an iterate past this has diverged
)

// Solve runs the iteration with the given partition. A large ω from the outset
// makes the first step enforce every equation, far from any minimum, so ω
// starts small and grows until the residual no longer matters.
func Solve(ctx context.Context, p *frobenius.Problem, partition, budget int) Approximation {
	it := iteration{toeplitz: newToeplitz(p), ctx: ctx, partition: partition, budget: budget}
	at, ok := it.evaluate(make([]float64, len(p.Basis)))
	if !ok {
		return Approximation{Theta: make([]float64, len(p.Basis)), Evaluations: it.used}
	}
	weight := firstWeight / max(at.linearize().Norm(), leastSlope)
	for range maxRounds {
		at = it.minimize(at, weight)
		if penalty := weight * at.residual; penalty*penalty <= settled*at.cost(weight) {
			break
		}
		weight *= weightStep
	}
	return Approximation{Theta: at.theta, Evaluations: it.used}
}

type iteration struct {
	*toeplitz
	ctx          context.Context
	partition    int
	budget, used int
}

func (it *iteration) over() bool { return it.used >= it.budget || it.ctx.Err() != nil }

// A state is a perturbation with the best v for it.
type state struct {
	theta    []float64
	factors  *bandedQR
	v        []float64 // minimises ‖Tᵀv‖ with its partition entry at one
	residual float64   // that minimum
	along    []float64 // the unit vector along R·v
}

func (s *state) cost(weight float64) float64 {
	return floats.Dot(s.theta, s.theta) + weight*s.residual*weight*s.residual
}

// evaluate solves the least-squares problem for v. Its solution is a multiple
// of R⁻¹R⁻ᵀe, so that R need not be that of Tᵀ less a column.
func (it *iteration) evaluate(theta []float64) (*state, bool) {
	if it.over() {
		return nil, false
	}
	it.used++
	s := &state{theta: theta, factors: it.factorize(theta), along: make([]float64, it.columns())}
	s.along[it.partition] = 1
	s.factors.solveTransposed(s.along)
	s.residual = 1 / dense.Normalize(s.along)
	s.v = slices.Clone(s.along)
	s.factors.solve(s.v)
	floats.Scale(s.residual, s.v)
	return s, floats.Norm(s.v, 2) < huge // false for NaN too
}

// linearize returns C such that, to first order and after the best change of
// v, the residual at θ + δ is ‖residual·e₁ + Cδ‖. C has only N(m−1) + 1 rows.
func (s *state) linearize() *dense.Real {
	return s.factors.sensitivity(s.v, s.factors.residualBasis(s.along))
}

// minimize takes Gauss–Newton steps for one ω, halving any that does not lower
// the cost.
func (it *iteration) minimize(at *state, weight float64) *state {
	const maxHalvings = 6
	for range maxSteps {
		step, ok := it.gaussNewton(at, weight)
		if !ok {
			break
		}
		before := at
		for range maxHalvings {
			next, ok := it.evaluate(floats.AddTo(make([]float64, len(step)), at.theta, step))
			if ok && next.cost(weight) < at.cost(weight) {
				at = next
				break
			}
			floats.Scale(0.5, step)
		}
		if at == before || floats.Norm(step, 2) <= tolerance*floats.Norm(at.theta, 2) {
			break
		}
	}
	return at
}

// gaussNewton returns the δ that minimises ‖θ + δ‖² + ω²‖residual·e₁ + Cδ‖²:
//
//	θ + δ = Cᵀ·(CCᵀ + I/ω²)⁻¹·(Cθ − residual·e₁).
func (it *iteration) gaussNewton(s *state, weight float64) (step []float64, ok bool) {
	if it.over() {
		return nil, false
	}
	c := s.linearize()
	gram, size := dense.New[float64](c.Rows, c.Rows), c.Norm()
	gram.AddDiagonal(max(1/(weight*weight), leastRidge*size*size))
	if gram.AddProductContext(it.ctx, 1, c, dense.Plain, c, dense.Adjoint) != nil || dense.Cholesky(it.ctx, gram) != nil {
		return nil, false
	}
	multiplier := c.MulVec(s.theta)
	multiplier[0] -= s.residual
	dense.SolveCholesky(gram, multiplier)
	step = c.MulVecH(multiplier)
	floats.Sub(step, s.theta)
	return step, dense.Norm(step) < huge
}
