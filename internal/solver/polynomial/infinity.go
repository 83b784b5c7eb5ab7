package polynomial

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// A deflation makes f continuous at infinity, so that its value there is the limit of the finite modes.
//
// Where the last coefficient is fixed and singular, f drops at infinity alone, because the columns in its kernel
// have a lower degree than the others. In an orthonormal basis that sets them apart, they are a group of that lower degree.
type deflation struct {
	groups []Group          // the parts of the first group, by falling degree
	bases  []*dense.Complex // of their columns, or nil if the group is whole

	// angle bounds the distance of the bases from exact ones. It is +Inf if a coefficient is singular only to rounding.
	angle float64
	// mayDrop says that f may still drop at infinity. That takes two fixed coefficients, whose columns could cancel each other.
	mayDrop bool
}

// deflate splits p. A coefficient counts only as far as it leaves the range of the fixed columns b,
// to which every left vector is orthogonal. The result is of no use if ctx has ended.
func deflate(ctx context.Context, p Group, b *dense.Complex) (d deflation) {
	degree, rest := p.degree(), dense.Identity[complex128](b.Rows)
	for ; p.Weights[degree] == 0 && rest.Cols > 0 && ctx.Err() == nil; degree-- {
		null, angle := kernel(ctx, p.Coefs[degree:], b)
		nullity := min(null.Cols, rest.Cols)
		var qr dense.QR[complex128]
		if qr.FactorContext(ctx, times(ctx, rest.H(), null.ColRange(0, nullity)), dense.Eps) != nil {
			break
		}
		turned := rest.H()
		_ = qr.Apply(ctx, dense.Adjoint, turned)
		d.add(ctx, p, degree, turned.RowRange(nullity, rest.Cols).H())
		rest, d.angle = turned.RowRange(0, nullity).H(), d.angle+angle
	}
	d.mayDrop = len(d.groups) > 1
	d.add(ctx, p, degree, rest)
	return d
}

// kernel returns a basis of the x that every coefficient takes into the range of b, and bounds its angle to the exact one.
func kernel(ctx context.Context, coefs []*dense.Complex, b *dense.Complex) (null *dense.Complex, angle float64) {
	// The rows are the unknowns of coefs[i]·x + b·uᵢ = 0. Those of u become pivots first, so that the free ones of x
	// give a basis.
	var rows []*dense.Complex
	for _, c := range coefs {
		rows = append(rows, c.H())
	}
	n, inputs := b.Rows, dense.BlockDiagonal(slices.Repeat([]*dense.Complex{b}, len(coefs))...)
	m := dense.Beside(dense.Beside(rows...).H(), inputs).H()
	form := echelon.Factor(ctx, echelon.From(m), slices.Repeat([]float64{1e-100}, n), m.Rows)
	null = dense.New[complex128](n, 0)
	for k, row := range form.Rows[form.Rank:] {
		if row >= n || ctx.Err() != nil {
			continue
		}
		x, sizes := form.NullVector(k)
		null.Data, null.Cols = append(null.Data, x[:n]...), null.Cols+1
		angle = math.Hypot(angle, echelon.Noise(n)*dense.Norm(sizes[:n]))
	}
	if rank, _ := exact.Rank(ctx, m); rank != form.Rank {
		return null, math.Inf(1)
	}
	return null, angle
}

// add takes the columns of p in a basis, up to the given degree, as a group.
func (d *deflation) add(ctx context.Context, p Group, degree int, basis *dense.Complex) {
	g := Group{Weights: p.Weights[:degree+1]}
	for _, c := range p.Coefs[:degree+1] {
		g.Coefs = append(g.Coefs, times(ctx, c, basis))
	}
	if basis.Cols > 0 {
		d.groups, d.bases = append(d.groups, g), append(d.bases, basis)
	}
}

// times returns a·b, which is of no use if ctx has ended.
func times(ctx context.Context, a, b *dense.Complex) *dense.Complex {
	product := dense.New[complex128](a.Rows, b.Cols)
	_ = product.AddProductContext(ctx, 1, a, dense.Plain, b, dense.Plain)
	return product
}

// restore takes the Z of a witness, with a block for each coefficient of each part, back to the count coefficients of
// the first group.
func (d deflation) restore(z []complex128, count int) []complex128 {
	if d.bases == nil {
		return z
	}
	whole := dense.New[complex128](d.bases[0].Rows, count)
	for k, basis := range d.bases {
		for i := range d.groups[k].Coefs {
			dense.Axpy(whole.Col(i), 1, basis.MulVec(z[:basis.Cols]))
			z = z[basis.Cols:]
		}
	}
	return append(whole.Data, z...)
}

// puncture takes infinity out of the objective of the far chart, with the modes that are so large that half the digits
// of f are lost. The bounds still cover them, so the bracket may stay open.
func puncture(c *search.Chart) {
	const hole = 0x1p-26
	gradient := c.Problem.Grad
	c.Problem.Enclose, c.Problem.Grad = nil, func(z complex128) (float64, complex128) {
		if cmplx.Abs(z) < hole {
			return math.Inf(1), 0
		}
		return gradient(z)
	}
	value := c.Problem.Func
	c.Problem.Func = func(z complex128) float64 {
		if cmplx.Abs(z) < hole {
			return math.Inf(1)
		}
		return value(z)
	}
}

// preferInfinity moves a point to infinity if only rounding keeps it away.
func preferInfinity(s *search.Search, at search.Point) search.Point {
	const near = 1e-4 // a minimiser is known only to the square root of the precision
	if at.Chart.Inverted && at.Z != 0 && cmplx.Abs(at.Z) < near && s.RegionOn(at.Chart).Contains(0) {
		if limit := at.Chart.Problem.Func(0); math.Abs(limit-at.Value) <= 64*dense.Eps*at.Value+s.Allowance()/4 {
			at.Z = 0
		}
	}
	return at
}
