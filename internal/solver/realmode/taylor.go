package realmode

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// maxTaylorOrder is the highest order of a series. Beyond it, splitting the cell is cheaper.
const maxTaylorOrder = 12

// A term is a homogeneous matrix polynomial: the transposes of its coefficients of xᵏ, xᵏ⁻¹y, …, yᵏ.
type term []*dense.Real

// norm bounds the term for |x|, |y| ≤ 1.
func (g term) norm() (sum float64) {
	for _, coefficient := range g {
		sum += coefficient.Norm()
	}
	return sum
}

// taylorBound returns a lower bound on σmin of the bordered P(Λ), over the polygon of q with the
// given corners. It follows the relative change of σmin, and so closes cells far wider than σmin.
//
// Let P = P₀ + P₁(x, y), X₀ = P₀⁺ and Xₖ₊₁ = −P₀⁺·P₁·Xₖ. The sum X of these up to order k has P·X = I + P₁·Xₖ, and so
//
//	σmin P ≥ (1 − ‖P₁·Xₖ‖) / ‖X‖.
//
// The norm of X₀ + X₁ is convex, hence largest at a corner. If the patch leans, D·X·D⁻¹ takes the place of X.
func (f *factor) taylorBound(q patch, k lean, corners []complex128, level float64) float64 {
	if f.factorize(q.centre, f.bestLeast); f.ctx.Err() != nil {
		return 0
	}
	constant := f.solve(term{dense.Identity[float64](2 * f.n)})
	x := f.solve(f.raise(q, constant))
	norm := f.linearNorm(constant[0], x, k, corners, level)
	stretch := 1 / (1 - k.most()) // the most by which D·X·D⁻¹ enlarges an entry of X

	bound, previous := 0.0, math.Inf(1)
	for order := 1; order <= maxTaylorOrder && norm*level < 1 && f.ctx.Err() == nil; order++ {
		left := f.raise(q, x)
		residual := stretch * left.norm()
		if residual < 1 {
			bound = max(bound, (1-residual)/norm)
		}
		// Give up if the present rate of decay will not close the cell.
		reachable := residual * math.Pow(residual/previous, float64(maxTaylorOrder-order))
		if bound >= level || order > 2 && !(reachable < 1-norm*level) {
			break
		}
		x = f.solve(left)
		norm, previous = norm+stretch*x.norm(), residual
	}
	return bound
}

// raise returns −P₁·X.
func (f *factor) raise(q patch, x term) term {
	next := make(term, len(x)+1)
	for j := range next {
		next[j] = dense.New[float64](2*f.n, 2*f.n)
	}
	for j, coefficient := range x {
		states := coefficient.ColRange(2*f.m, f.kronecker.Cols)
		next[j].AddScaled(q.dx.alpha, states)
		for i := 0; i < states.Cols; i += 2 {
			dense.Axpy(next[j+1].Col(i), -q.dy.s, states.Col(i+1))
			dense.Axpy(next[j+1].Col(i+1), q.dy.t, states.Col(i))
		}
	}
	return next
}

// solve overwrites g with P₀⁺·g = Q·[0; R⁻¹·g]. It works by solves, so that their errors are those of a slightly different P₀.
func (f *factor) solve(g term) term {
	band := f.p.Cols - f.p.Rows
	for j := 0; j < len(g) && f.ctx.Err() == nil; j++ {
		image := f.scratch.SetH(g[j])
		_ = f.R.SolveMany(f.ctx, dense.Plain, image) // it fails only when the context ends
		x := dense.New[float64](f.p.Rows, f.p.Cols)
		x.ColRange(band, x.Cols).Copy(g[j].SetH(image))
		for i := 0; i < len(f.reflectors) && f.ctx.Err() == nil; i++ {
			f.reflectors[i].Right(x.ColRange(i, i+band+1), f.work)
		}
		g[j] = x
	}
	return g
}

// linearNorm bounds the norm of D·(X₀ + X₁)·D⁻¹ on the polygon. It is coarse if that is well below 1/level, and +Inf if above.
func (f *factor) linearNorm(constant *dense.Real, linear term, k lean, corners []complex128, level float64) (norm float64) {
	if f.ctx.Err() != nil {
		return math.Inf(1)
	}
	// Let X⁺ and X⁻ be the parts of X that D·X·D⁻¹ multiplies and divides by 1 + κ. Then that is X + κ·(X⁺ − X⁻) + κ²/(1 + κ)·X⁻.
	var rest float64
	turned, most := constant, k.most()
	if most > 0 {
		turned = weigh(constant, 1, -1)
		rest = most * (term{weigh(linear[0], 1, 1), weigh(linear[1], 1, 1)}.norm() + most*weigh(constant, 0, 1).Norm()) / (1 - most)
	}
	for _, z := range corners {
		x := f.scratch.Reset(constant.Rows, constant.Cols).Copy(constant)
		x.AddScaled(real(z), linear[0]).AddScaled(imag(z), linear[1]).AddScaled(k.at(z), turned)
		lo, _ := f.Enclose(gram{x}, x.Rows, level/max(1-rest*level, eps))
		if norm = max(norm, 1/lo+rest); !(norm*level < 1) {
			return math.Inf(1)
		}
	}
	return norm
}

// weigh returns the transpose of up·X⁺ + down·X⁻, given that of X.
func weigh(x *dense.Real, up, down float64) *dense.Real {
	out := dense.New[float64](x.Rows, x.Cols)
	for j := range x.Cols {
		first, weight := 1, down
		if j%2 == 1 {
			first, weight = 0, up
		}
		for i := first; i < x.Rows; i += 2 {
			out.Set(i, j, weight*x.At(i, j))
		}
	}
	return out
}

// gram is the operator G·Gᵀ.
type gram struct{ g *dense.Real }

func (op gram) Apply(x []complex128) {
	parts := split(x, 1)
	for j := range parts.Cols {
		copy(parts.Col(j), op.g.MulVec(op.g.MulVecH(parts.Col(j))))
	}
	copy(x, join(parts, 1))
}
