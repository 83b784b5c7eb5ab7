package affine

import (
	"context"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A path follows the minimisers of Σ ψ(|xᵢ|²) as the barrier weight μ falls,
// by Newton's method in the real coordinates ν of x = offset + Σ νⱼ·directions[j].
//
// For the 1-norm, ψ is |x| smoothed by μ. For the max norm it is the barrier
// of |x| < 1, the last direction is g, and its coordinate is maximised.
type path struct {
	sum        bool // the 1-norm
	mu         float64
	offset     []complex128
	directions *dense.Complex

	nu, step, grad []float64
	hessian        *dense.Real
	x, move, trial []complex128
}

const (
	firstMu  = 0.1   // times the mean square of the entries of g
	finalMu  = 1e-13 // a smaller one is lost in the rounding of the objective
	muRatio  = 20    // a long step along the path, which Newton's method recentres in a few steps
	maxSteps = 200   // about three times what the whole path takes

	manyUnknowns = 32 // from which one entry's share of the Hessian costs more than a look at the context

	sufficientDecrease = 0.1  // of the gain that Newton's step promises
	shortestStep       = 1e-9 // below this share of a step, rounding decides
)

// barrier solves the problem for the 1-norm or the max norm, whose minimum is at a kink.
func (s set) barrier(sum bool) (solution, dual []complex128) {
	p := newPath(s, sum)
	w := make([]float64, 2*s.z.Cols)
	for steps := 0; steps < maxSteps && p.newton(s.ctx); steps++ {
		gain := -floats.Dot(p.grad, p.step)
		centred := gain < p.mu/4
		if centred {
			dual = p.dual(dual)
		}
		if !p.advance(gain) && !centred {
			break
		}
		if scale := p.scale(); scale > 0 {
			floats.ScaleTo(w, 1/scale, p.nu[:len(w)])
			if centred && (p.mu <= finalMu || s.v.Norm(p.x) <= s.enough*scale) {
				break
			}
		}
		if centred {
			p.mu /= muRatio
		}
	}
	return pairs(w), dual
}

func newPath(s set, sum bool) *path {
	n, dim := len(s.g), 2*s.z.Cols
	p := &path{sum: sum, mu: firstMu / float64(n), offset: s.g}
	if !sum {
		p.offset, dim = make([]complex128, n), dim+1
	}
	p.directions = dense.New[complex128](n, dim)
	copy(p.directions.Col(dim-1), s.g) // for the 1-norm the loop overwrites it
	for j := range s.z.Cols {
		for i, v := range s.z.Col(j) {
			p.directions.Set(i, 2*j, v)
			p.directions.Set(i, 2*j+1, 1i*v)
		}
	}
	p.nu, p.step, p.grad, p.hessian = make([]float64, dim), make([]float64, dim), make([]float64, dim), dense.New[float64](dim, dim)
	p.x, p.move, p.trial = append([]complex128(nil), p.offset...), make([]complex128, n), make([]complex128, n)
	return p
}

// scale returns the multiple of g in x.
func (p *path) scale() float64 {
	if p.sum {
		return 1
	}
	return p.nu[len(p.nu)-1]
}

// slopes returns a and b such that the gradient of ψ(|x|²) is a·x, and its Hessian a·I + b·x·xᵀ.
func (p *path) slopes(x complex128) (a, b float64) {
	if p.sum {
		root := math.Sqrt(dense.Abs2(x) + p.mu*p.mu)
		a = 1 / (p.mu + root)
		return a, -a * a / root
	}
	a = 2 * p.mu / (1 - dense.Abs2(x))
	return a, a * a / p.mu
}

// newton finds the gradient and the Newton step, and reports whether the Hessian allowed it.
func (p *path) newton(ctx context.Context) bool {
	dim := len(p.nu)
	clear(p.grad)
	clear(p.hessian.Data)
	if !p.sum {
		p.grad[dim-1] = -1
	}
	for i, x := range p.x {
		if dim > manyUnknowns && ctx.Err() != nil {
			return false
		}
		a, b := p.slopes(x)
		for j := range dim {
			d := p.directions.At(i, j)
			p.grad[j] += a * inner(x, d)
			bent := dense.Times(a, d) + dense.Times(b*inner(x, d), x)
			column := p.hessian.Col(j)
			for k := range j + 1 {
				column[k] += inner(bent, p.directions.At(i, k))
			}
		}
	}
	for j := range dim {
		p.step[j] = -p.grad[j]
		p.hessian.Col(j)[j] *= 1 + 16*dense.Eps // so that rounding leaves it definite
	}
	if dense.Cholesky(ctx, p.hessian) != nil {
		return false
	}
	dense.SolveCholesky(p.hessian, p.step)
	clear(p.move)
	for j, t := range p.step {
		dense.Axpy(p.move, complex(t, 0), p.directions.Col(j))
	}
	return !cmplx.IsNaN(p.move[0])
}

// advance backtracks along the step until the objective falls, and reports whether it did.
func (p *path) advance(gain float64) bool {
	before := p.objective(p.x)
	for t := 1.0; t*gain > dense.Eps/4 && t > shortestStep; t /= 3 {
		copy(p.trial, p.x)
		dense.Axpy(p.trial, complex(t, 0), p.move)
		change := p.objective(p.trial) - before
		if !p.sum {
			change -= t * p.step[len(p.step)-1]
		}
		if change <= -sufficientDecrease*t*gain {
			p.x, p.trial = p.trial, p.x
			floats.AddScaled(p.nu, t, p.step)
			return true
		}
	}
	return false
}

// objective returns Σ ψ, which is NaN outside the barrier.
func (p *path) objective(x []complex128) (total float64) {
	for _, v := range x {
		if p.sum {
			t := p.mu + math.Sqrt(dense.Abs2(v)+p.mu*p.mu)
			total += t - p.mu*math.Log(t)
		} else {
			total -= p.mu * math.Log(1-dense.Abs2(v))
		}
	}
	return total
}

// dual stores the gradient in x after a full step, to first order, which is orthogonal to Z.
func (p *path) dual(dst []complex128) []complex128 {
	dst = dense.Zeros(dst, len(p.x))
	for i, x := range p.x {
		a, b := p.slopes(x)
		dst[i] = dense.Times(a+b*inner(x, p.move[i]), x) + dense.Times(a, p.move[i])
	}
	return dst
}

// inner is the inner product of a and b as vectors in the plane.
func inner(a, b complex128) float64 { return real(a)*real(b) + imag(a)*imag(b) }
