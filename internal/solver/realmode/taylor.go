package realmode

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof"
)

// A tilt bends a patch: at x + iy it multiplies t and divides s by 1 + κ, for κ = tilt.x·x + tilt.y·y.
// That keeps the eigenvalues. It is the similarity D·P(Λ)·D⁻¹ with D = I ⊗ diag(1, 1 + κ).
type tilt struct{ x, y float64 }

// most returns the largest |κ| for |x|, |y| ≤ 1.
func (k tilt) most() float64 { return math.Abs(k.x) + math.Abs(k.y) }

// taylorBound bounds σmin of P₀ − I ⊗ (x·dx + y·dy) on q, for the P₀ that has been factorised.
// The right inverse is X₀ = P₀⁺, Xₖ₊₁ = P₀⁺·(I ⊗ (x·dx + y·dy))·Xₖ,
// or D·X·D⁻¹ under a tilt. Each term is held transposed.
func (f *factor) taylorBound(q patch, k tilt, level float64) float64 {
	rows := 2 * f.n
	residual := func(x *dense.Real) *dense.Real {
		g := dense.New[float64](x.Rows+rows, f.columns())
		raise(g.ColRange(0, rows), f.states(x), q.dx, block{0, -q.dy.t, -q.dy.s}) // the transposes
		return g
	}
	stretch := 1 / (1 - k.most()) // the most by which D·X·D⁻¹ enlarges an entry of X
	norm := func(x *dense.Real) float64 { return stretch * sumOfNorms(x, rows) }
	constant := f.solve(dense.New[float64](rows, f.columns()).AddDiagonal(1))
	linear := f.solve(residual(constant))
	// This is the likeliest way to fail, and costs less than the next order.
	first := f.linearNorm(constant, linear, k, q.points, level)
	if !(first*level < 1) {
		return 0
	}
	orders := func(yield func(proof.Order) bool) {
		for x := linear; x.Rows <= (maxOrder+1)*rows && f.ctx.Err() == nil; {
			g := residual(x)
			if !yield(proof.Order{Norm: norm(x), Residual: norm(g)}) {
				return
			}
			x = f.solve(g)
		}
	}
	return proof.Series{Constant: math.Inf(1), Linear: func(float64) float64 { return first }, Orders: orders}.Bound(level)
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
		rest = most * (sumOfNorms(weigh(linear, 1, 1), rows) + most*weigh(constant, 0, 1).Norm()) / (1 - most)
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
