package affine

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A smoothing is Σ ψ(|xᵢ|²), which stands in for a norm with kinks, the better the less mu is.
// For the 1-norm, ψ is |x| smoothed by mu. For the max norm it is mu times the barrier of |x| < 1.
type smoothing struct {
	sum bool // the 1-norm
	mu  float64
}

// at returns ψ, which is NaN outside the barrier. Its gradient is a·x, and its Hessian a·I + b·x·xᵀ.
func (f smoothing) at(x complex128) (psi, a, b float64) {
	square := dense.Abs2(x)
	if f.sum {
		root := math.Sqrt(square + f.mu*f.mu)
		a = 1 / (f.mu + root)
		return 1/a + f.mu*math.Log(a), a, -a * a / root
	}
	a = 2 * f.mu / (1 - square)
	return -f.mu * math.Log(1-square), a, a * a / f.mu
}

// bend returns the Hessian of ψ at x, times d.
func bend(a, b float64, x, d complex128) complex128 {
	return dense.Times(a, d) + dense.Times(b*inner(x, d), x)
}

// inner is the inner product of a and b as vectors in the plane.
func inner(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }

// barrier solves the problem for the 1-norm or the max norm. It follows the minimisers of the smoothing as mu falls,
// by Newton's method in the real coordinates ν of x = Σ νⱼ·directions[j]. The last direction is g. For the 1-norm its
// coordinate is 1. For the max norm it is maximised, while x stays in the unit ball.
func (s set) barrier(sum bool) (solution, dual []complex128) {
	const (
		firstMu, finalMu = 0.1, 1e-13 // a smaller one is lost in the rounding of the objective
		muRatio          = 20         // a long step along the path, which Newton's method recentres in a few steps
		maxSteps         = 1000       // thousands of tied entries take some hundreds
		decrease         = 0.1        // the share of Newton's promise that a step must keep
		shortest         = 1e-9       // below this share of a step, rounding decides
	)
	last := 2 * s.z.Cols
	directions := dense.Beside(s.z, s.z, dense.Column(s.g))
	for j := range last {
		clear(directions.Col(j))
		dense.Axpy(directions.Col(j), []complex128{1, 1i}[j%2], s.z.Col(j/2))
	}
	f, x := smoothing{sum, firstMu / float64(len(s.g))}, make([]complex128, len(s.g))
	nu, w := make([]float64, last+1), make([]float64, last)
	if sum {
		directions, nu[last] = directions.ColRange(0, last), 1
		copy(x, s.g)
	}
	for range maxSteps {
		step, gain := s.newton(f, x, directions)
		if !(gain >= 0) {
			break
		}
		move, centred := directions.MulVec(dense.Convert[complex128](dense.Column(step)).Data), gain < f.mu/4
		if centred { // the gradient after a full step, to first order, is orthogonal to Z
			dual = make([]complex128, len(x))
			for i, v := range x {
				_, a, b := f.at(v)
				dual[i] = dense.Times(a, v) + bend(a, b, v, move[i])
			}
		}
		// change returns what a share of the step does to the objective.
		change := func(t float64) (total float64) {
			for i, v := range x {
				before, _, _ := f.at(v)
				after, _, _ := f.at(v + dense.Times(t, move[i]))
				total += after - before
			}
			return total - t*floats.Sum(step[last:])
		}
		t := 1.0
		for t > shortest && !(change(t) <= -decrease*t*gain) {
			t /= 3
		}
		if t > shortest {
			dense.Axpy(x, complex(t, 0), move)
			floats.AddScaled(nu[:len(step)], t, step)
		} else if !centred {
			break
		}
		if nu[last] > 0 {
			floats.ScaleTo(w, 1/nu[last], nu[:last])
		}
		if centred && (f.mu <= finalMu || s.v.Norm(x) <= s.enough*nu[last]) {
			break
		} else if centred {
			f.mu /= muRatio
		}
	}
	return pairs(w), dual
}

// newton returns Newton's step, and the decrease that it promises. That is NaN if the Hessian allows no step.
func (s set) newton(f smoothing, x []complex128, directions *dense.Complex) (step []float64, gain float64) {
	dim := directions.Cols
	descent, hessian := make([]float64, dim), dense.New[float64](dim, dim)
	if !f.sum {
		descent[dim-1] = 1
	}
	for i := 0; i < len(x) && (i%64 > 0 || s.ctx.Err() == nil); i++ {
		_, a, b := f.at(x[i])
		for j := range dim {
			d, column := directions.At(i, j), hessian.Col(j)
			descent[j] -= a * inner(x[i], d)
			bent := bend(a, b, x[i], d)
			for k := range j + 1 {
				column[k] += inner(bent, directions.At(i, k))
			}
		}
	}
	for j := range dim {
		hessian.Col(j)[j] *= 1 + 16*dense.Eps // so that rounding leaves it definite
	}
	if dense.Cholesky(s.ctx, hessian) != nil || s.ctx.Err() != nil {
		return nil, math.NaN()
	}
	step = append(step, descent...)
	dense.SolveCholesky(hessian, step)
	return step, floats.Dot(descent, step)
}
