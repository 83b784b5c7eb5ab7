package delay

import (
	"github.com/ctrlradius/ctrlradius/internal/convex/affine"
	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A gauge is an induced norm other than the spectral one. The least-squares solution of W·x = D·u is
// then only a start, to which a solution of W·x = 0 is added. It bounds cells only if the norm goes by columns.
type gauge struct {
	induced.Norm
	stretch float64
}

func newMeasure(in induced.Norm) measure {
	if in.Spectral() {
		return spectral{}
	}
	return &gauge{in, in.Stretch()}
}

// freedom returns the solutions of W·x = 0 that show in E, which has count rows, more than in the rest of S, with their orthonormal images there.
func (v *inverse) freedom(count int) (x *dense.Complex, images affine.Subspace) {
	const mostly = 0.7
	if v.basis.Cols == 0 {
		return v.null, affine.Subspace{Basis: dense.New[complex128](count, 0)}
	}
	svd, err := dense.ThinSVD(v.ctx, v.basis.RowRange(1, 1+count))
	if err != nil {
		return v.null.ColRange(0, 0), affine.Subspace{Basis: dense.New[complex128](count, 0)}
	}
	rank := svd.Rank(mostly)
	shares := svd.V.ColRange(0, rank)
	for j := range rank {
		dense.Scale(shares.Col(j), 1/svd.S[j])
		v.cost.R.Solve(shares.Col(j))
	}
	return v.product(new(dense.Complex), v.null, shares), affine.Subspace{Basis: svd.U.ColRange(0, rank)}
}

// on takes the best solution at each corner and interpolates between them, which keeps the bound of second order where the norm has a kink.
func (g *gauge) on(b *bounder, limit float64) norms {
	free, z := b.freedom(g.Cols)
	// A move of length 1 along the free solutions changes the result by at most leak, beside the change of its image.
	b.expand(free, dense.New[complex128](b.rows, free.Cols))
	leak := b.secondOrder() + b.expansion.rounding + b.expansion.base.AddScaled(-1, z.Basis).Norm()
	for k := range b.variations {
		leak += b.variations[k].linear.Norm()
	}
	move := func(column []complex128, enough float64) (size float64, by []complex128) {
		nearest := affine.Nearest(b.ctx, g.From, column, z, enough)
		dense.Axpy(nearest.X, -1, column)
		return nearest.Norm, z.Basis.MulVecH(nearest.X)
	}
	images := b.product(new(dense.Complex), b.m.RowRange(b.rows, b.m.Rows), &b.y)
	for j := range images.Cols {
		_, by := move(images.Col(j), limit/2)
		dense.Axpy(b.y.Col(j), 1, free.MulVec(by))
	}
	b.expand(&b.y, b.d)
	var centre, drift float64
	for j := range b.y.Cols {
		centre = max(centre, g.From.Norm(b.expansion.base.Col(j)))
	}
	n := b.overCorners(b.begin(centre, g.stretch), limit, func(a *dense.Complex, limit float64) (largest float64) {
		for j := range a.Cols {
			size, by := move(a.Col(j), max(largest, limit))
			largest, drift = max(largest, size), max(drift, dense.Norm(by))
		}
		return largest
	})
	if drift > 0 {
		n.total += g.stretch * drift * leak
	}
	return n
}

func (g *gauge) choose(s *sampler, d *dense.Complex) (u, dual []complex128) {
	const clear = 0.99 // the share of E in a response that is not due to the penalties
	u, dual = s.leading(d)
	outputs := s.costs.Rows - 1
	if !(dense.Norm(dual[1:1+outputs]) > clear) {
		return u, dual
	}
	_, z := s.freedom(outputs)
	if best := g.Best(s.ctx, s.product(new(dense.Complex), s.image.RowRange(1, 1+outputs), d), z, u, true); best != nil {
		dual = make([]complex128, len(dual))
		copy(dual[1:], best)
	}
	return u, dual
}

func (g *gauge) sizes(input, output []complex128) (float64, float64) {
	return g.To.Dual().Norm(input), g.From.Dual().Norm(output)
}
