package realmode

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/proof/deflation"
)

// maxTaylorOrder is the highest order of a right inverse. Order k has k + 1 terms, so beyond it splitting the cell is cheaper.
const maxTaylorOrder = 5

// A tilt bends a patch: at x + iy it multiplies t and divides s by 1 + κ, for κ = tilt.x·x + tilt.y·y.
// That keeps the eigenvalues. It is the similarity D·P(Λ)·D⁻¹ with D = I ⊗ diag(1, 1 + κ).
type tilt struct{ x, y float64 }

// tryTaylor bounds f on a cell that the series of its anchor has left open, if a right inverse is likely to do better.
// That costs O(n³), but needs no gap after σ₂ₙ₋₁.
func (f *factor) tryTaylor(c cell, v verdict, level float64) float64 {
	const statesPerCell = 32 // it costs as much as an anchor, and another for every so many states
	points := v.cover(c)
	width, height := deflation.Extent(points)
	for i, z := range points {
		points[i] = complex(real(z)/max(width, tiny), imag(z)/max(height, tiny))
	}
	dx, dy, crowded := block{alpha: width}, block{}.plus(height, v.dy), v.series.Rest < 1.5*level
	var k tilt
	if v.series.Rest < 1.5*v.sigma && !v.Converges { // σ₂ₙ₋₁ and σ₂ₙ₋₂ cross at the best skew, which then moves fast
		across := v.normal.along(block{s: v.centre.s, t: -v.centre.t})
		if k = (tilt{v.normal.along(dx) / across, v.normal.along(dy) / across}); !(k.most() <= 0.5) {
			return 0
		}
	} else if !v.Converges || !crowded && 4*v.Eta*v.Eta < 1+float64(f.n)/statesPerCell {
		return 0
	}
	rounding := f.rounding(v.patch, width, height)
	if !f.factorize(v.centre, v.least) {
		return 0
	}
	return f.taylorBound(dx, dy, k, points, level+rounding) - rounding
}

// most returns the largest |κ| for |x|, |y| ≤ 1.
func (k tilt) most() float64 { return math.Abs(k.x) + math.Abs(k.y) }

// taylorBound bounds σmin of P₀ − I ⊗ (x·dx + y·dy) on the hull of the points, which have |x|, |y| ≤ 1.
// P₀ is the matrix that has been factorised. The right inverse is X₀ = P₀⁺, Xₖ₊₁ = P₀⁺·(I ⊗ (x·dx + y·dy))·Xₖ,
// or D·X·D⁻¹ under a tilt. Each term is held transposed.
func (f *factor) taylorBound(dx, dy block, k tilt, points []complex128, level float64) float64 {
	rows := 2 * f.n
	residual := func(x *dense.Real) *dense.Real {
		g := dense.New[float64](x.Rows+rows, f.columns())
		raise(g.ColRange(0, rows), f.states(x), dx.transpose(), dy.transpose())
		return g
	}
	stretch := 1 / (1 - k.most()) // the most by which D·X·D⁻¹ enlarges an entry of X
	norm := func(x *dense.Real) float64 { return stretch * norms(x, rows).On(1, 1).Most() }
	constant := f.solve(dense.New[float64](rows, f.columns()).AddDiagonal(1))
	linear := f.solve(residual(constant))
	// This is the likeliest way to fail, and costs less than the next order.
	first := f.linearNorm(constant, linear, k, points, level)
	if !(first*level < 1) {
		return 0
	}
	return proof.Series{Constant: math.Inf(1), Linear: func(float64) float64 { return first }, Orders: func(yield func(proof.Order) bool) {
		for x := linear; x.Rows <= (maxTaylorOrder+1)*rows && f.ctx.Err() == nil; {
			g := residual(x)
			if !yield(proof.Order{Norm: norm(x), Residual: norm(g)}) {
				return
			}
			x = f.solve(g)
		}
	}}.Bound(level)
}

// solve overwrites [Gᵀ 0] with the transpose of P₀⁺·G = Q·[R⁻¹·G; 0]. It works by solves, so that their errors are those
// of a slightly different P₀.
func (f *factor) solve(g *dense.Real) *dense.Real {
	const strip = 128 // rows, which stay in the cache
	for i := 0; i < g.Rows && f.ctx.Err() == nil; i += strip {
		x := g.RowRange(i, min(i+strip, g.Rows))
		square := x.ColRange(0, 2*f.n)
		image := square.H()
		_ = f.R.SolveMany(f.ctx, dense.Plain, image) // it fails only when the context ends
		square.Copy(image.H())
		f.timesQ(x, dense.Adjoint)
	}
	return g
}

// linearNorm bounds the norm of D·(X₀ + X₁)·D⁻¹ on the hull. It is coarse if that is well below 1/level, and +Inf if above.
func (f *factor) linearNorm(constant, linear *dense.Real, k tilt, points []complex128, level float64) (norm float64) {
	// Let X⁺ and X⁻ be the parts of X that D·X·D⁻¹ multiplies and divides by 1 + κ.
	// Then that is X + κ·(X⁺ − X⁻) + κ²/(1 + κ)·X⁻.
	var rest float64
	turned, most, rows := constant, k.most(), constant.Rows
	if most > 0 {
		turned = weigh(constant, 1, -1)
		rest = most * (norms(weigh(linear, 1, 1), rows).On(1, 1).Most() + most*weigh(constant, 0, 1).Norm()) / (1 - most)
	}
	for _, z := range points {
		x := constant.Clone().AddScaled(k.x*real(z)+k.y*imag(z), turned)
		x.AddScaled(real(z), linear.RowRange(0, rows)).AddScaled(imag(z), linear.RowRange(rows, 2*rows))
		lo, _ := f.prover.Enclose(gram{x}, rows, level/max(1-rest*level, eps))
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
		for i := 1 - j&1; i < x.Rows; i += 2 {
			out.Set(i, j, [2]float64{down, up}[j&1]*x.At(i, j))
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
