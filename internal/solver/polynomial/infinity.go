package polynomial

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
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
	// drops says that f may still drop at infinity. That takes two fixed coefficients, whose columns cancel each other.
	drops bool
}

// deflate splits p. A coefficient counts only as far as it leaves the range of the fixed columns b, to which every left vector is orthogonal.
func deflate(ctx context.Context, p Group, b *dense.Complex) (d deflation, err error) {
	degree := p.degree()
	if p.Weights[degree] > 0 || clearlyRegular(ctx, p.Coefs[degree]) {
		return deflation{groups: []Group{p}}, nil
	}
	rest := dense.Identity[complex128](b.Rows)
	for ; p.Weights[degree] == 0 && rest.Cols > 0; degree-- {
		var kept *dense.Complex
		if kept, rest, d.angle, err = kernel(ctx, p.Coefs[degree], b, rest, d.angle); err != nil {
			return d, err
		}
		nullity, err := exactNullity(ctx, p.Coefs[degree:], b)
		if err != nil {
			return d, err
		}
		if nullity != rest.Cols {
			d.angle = math.Inf(1)
		}
		d.add(ctx, p, degree, kept)
	}
	if len(d.groups) > 1 {
		d.drops = !independent(ctx, d.groups, b)
	}
	d.add(ctx, p, degree, rest)
	return d, ctx.Err()
}

// add takes the columns of p in a basis, up to the given degree, as a group.
func (d *deflation) add(ctx context.Context, p Group, degree int, basis *dense.Complex) {
	g := Group{Weights: p.Weights[:degree+1]}
	for _, c := range p.Coefs[:degree+1] {
		product := dense.New[complex128](c.Rows, basis.Cols)
		_ = product.AddProductContext(ctx, 1, c, dense.Plain, basis, dense.Plain) // deflate finds the error in ctx
		g.Coefs = append(g.Coefs, product)
	}
	if basis.Cols > 0 {
		d.groups, d.bases = append(d.groups, g), append(d.bases, basis)
	}
}

// independent reports whether the columns of the groups' last coefficients are clearly independent, of each other and of b.
func independent(ctx context.Context, groups []Group, b *dense.Complex) bool {
	var leading []*dense.Complex
	for _, g := range groups {
		leading = append(leading, g.Coefs[g.degree()])
	}
	all := dense.Beside(leading...)
	for j := range all.Cols {
		dense.Normalize(all.Col(j))
	}
	_, null, _, err := kernel(ctx, all, b, dense.Identity[complex128](all.Cols), 0)
	return err == nil && null.Cols == 0
}

// restore takes the Z of a witness, with a block for each coefficient of each part, back to the count coefficients of the first group.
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

// puncture takes infinity out of the objective of the far chart, with the modes that are so large that half the digits of f are lost.
// The bounds still cover them, so the bracket may stay open.
func puncture(c *search.Chart) {
	const hole = 0x1p-26
	inner := c.Problem
	c.Problem.Enclose = nil
	c.Problem.Func = func(z complex128) float64 {
		if cmplx.Abs(z) < hole {
			return math.Inf(1)
		}
		return inner.Func(z)
	}
	c.Problem.Grad = func(z complex128) (float64, complex128) {
		if cmplx.Abs(z) < hole {
			return math.Inf(1), 0
		}
		return inner.Grad(z)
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
