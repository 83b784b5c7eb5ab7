package realmode

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// maxTaylorOrder is the highest order of a series. Beyond it, splitting the cell is cheaper.
const maxTaylorOrder = 12

// A series expands the inverse of C(x, y) = R + x·Cx + y·Cy, with R upper triangular.
// A homogeneous term of degree k is the list of its coefficients of xᵏ, xᵏ⁻¹y, …, yᵏ.
type series struct {
	*factor
	triangle, cx, cy *dense.Real
}

// taylorBound returns a lower bound on σmin of the bordered P(Λ), over the polygon of q with the
// given corners. It follows the relative change of σmin, and so closes cells far wider than σmin.
//
// C is that matrix on the row space that it has at the centre: dropping the other columns only
// lowers σmin. Let X = G₀ + … + Gₖ be the Taylor polynomial of C⁻¹. Then CX = I + (C − R)Gₖ, and so
//
//	σmin C ≥ (1 − ‖(C − R)Gₖ‖) / ‖X‖.
//
// The norm of G₀ + G₁ is convex, hence largest at a corner; every other term
// is at most the sum of its coefficients' Frobenius norms.
func (f *factor) taylorBound(q patch, corners []complex128, level float64) float64 {
	if f.factorize(q.centre, f.bestLeast); f.ctx.Err() != nil {
		return 0
	}
	c := series{f, f.p.ColRange(f.p.Cols-f.p.Rows, f.p.Cols), f.project(q.dx), f.project(q.dy)}
	constant := c.solve([]*dense.Real{dense.Identity[float64](2 * f.n)})
	term := c.solve(c.raise(constant))
	var norm float64
	for _, z := range corners {
		linear := constant[0].Clone().AddScaled(real(z), term[0]).AddScaled(imag(z), term[1])
		lo, _ := f.Enclose(gram{linear}, linear.Cols, level)
		norm = max(norm, 1/lo)
	}
	bound, previous := 0.0, math.Inf(1)
	for order := 1; order <= maxTaylorOrder && norm*level < 1 && f.ctx.Err() == nil; order++ {
		term = c.raise(term)
		residual := sumOfNorms(term)
		if residual < 1 {
			bound = max(bound, (1-residual)/norm)
		}
		// Give up if the present rate of decay will not close the cell.
		reachable := residual * math.Pow(residual/previous, float64(maxTaylorOrder-order))
		if bound >= level || order > 2 && !(reachable < 1-norm*level) {
			break
		}
		norm, previous = norm+sumOfNorms(c.solve(term)), residual
	}
	return bound
}

// project returns the change in R's columns as Λ moves by l.
func (f *factor) project(l block) *dense.Real {
	change := dense.New[float64](f.p.Rows, f.p.Cols)
	l.subtractFrom(change.ColRange(0, f.kronecker.Cols))
	for i := change.Rows - 1; i >= 0 && f.ctx.Err() == nil; i-- {
		h := f.reflectors[i]
		h.Right(change.ColRange(i, i+len(h.V)), f.work)
	}
	return change.ColRange(change.Cols-change.Rows, change.Cols)
}

// raise returns −(x·Cx + y·Cy)·G. Like solve, it fails only when the context ends.
func (c series) raise(g []*dense.Real) []*dense.Real {
	next := make([]*dense.Real, len(g)+1)
	for j := range next {
		next[j] = dense.New[float64](c.cx.Rows, c.cx.Rows)
	}
	for j, coefficient := range g {
		_ = next[j].AddProductContext(c.ctx, -1, c.cx, dense.Plain, coefficient, dense.Plain)
		_ = next[j+1].AddProductContext(c.ctx, -1, c.cy, dense.Plain, coefficient, dense.Plain)
	}
	return next
}

// solve overwrites G with R⁻¹·G and returns it.
func (c series) solve(g []*dense.Real) []*dense.Real {
	for _, coefficient := range g {
		_ = dense.SolveTriangular(c.ctx, c.triangle, dense.Upper, dense.Plain, coefficient)
	}
	return g
}

func sumOfNorms(g []*dense.Real) (sum float64) {
	for _, coefficient := range g {
		sum += coefficient.Norm()
	}
	return sum
}

// gram is the operator GᵀG.
type gram struct{ g *dense.Real }

func (op gram) Apply(x []complex128) {
	parts := split(x, 1)
	for j := range parts.Cols {
		copy(parts.Col(j), op.g.MulVecH(op.g.MulVec(parts.Col(j))))
	}
	copy(x, join(parts, 1))
}
