package family

import (
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/affine"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Under a gauge the bound goes by the columns of D. For each it takes the best solution of W·x = 0 to add at each
// corner and interpolates between them, which keeps the bound of second order even where the norm has a kink.

// A column is the solution for one column of D, as a combination of the columns of the series.
type column struct {
	mix    []complex128 // the column of D, then the best homogeneous part at the centre
	drift  float64      // how far the best one at a corner is from that
	norms  []float64    // at the centre, and at the corners
	higher float64
	rows   int // of D
}

// combine returns what errors in the columns of the series add to the norm of this one.
func (c *column) combine(errors []float64) float64 {
	total := c.drift * dense.Norm(errors[c.rows:])
	for j, v := range c.mix {
		total += errors[j] * dense.Abs(v)
	}
	return total
}

// measureColumns is measure under a gauge.
func (p *point) measureColumns(s *estimate, corners []complex128, level float64) bool {
	if p.order == 2 {
		null, g0, g1 := p.null(), p.spanned(&p.g[0]), p.spanned(&p.g[1])
		p.columns = p.columns[:0]
		for j := 0; j < p.d.Value.Cols && p.ctx.Err() == nil; j++ {
			p.columns = append(p.columns, p.newColumn(p.d.Value.Col(j), null, g0, g1, corners, 1/level))
		}
	}
	s.linear, s.higher, s.gain = 0, 0, 0
	g := &p.g[p.order]
	homogeneous := g.ColRange(p.rows, g.Cols).Norm()
	for j := 0; j < len(p.columns) && p.ctx.Err() == nil; j++ {
		c := &p.columns[j]
		c.higher += dense.Norm(g.MulVec(c.mix)) + homogeneous*c.drift
		if linear, higher := slices.Max(c.norms), p.gauge.stretch*c.higher; !(linear+higher <= s.linear+s.higher) {
			s.linear, s.higher, s.spread = linear, higher, linear-slices.Min(c.norms)
		}
		s.gain = max(s.gain, p.gauge.stretch*(dense.Norm(c.mix)+c.drift))
	}
	return finite(s.plain)
}

// newColumn works only as hard as it must to keep the norms well below limit.
func (p *point) newColumn(d []complex128, null affine.Subspace, g0, g1 *dense.Complex, corners []complex128, limit float64) column {
	carried := g0.ColRange(p.rows, g0.Cols)
	// improve returns the best combination of the carried columns to add to x, and the norm that is left.
	improve := func(x []complex128, enough float64) ([]complex128, float64) {
		w := carried.MulVecH(p.improvement(x, null, enough))
		dense.Column(x).AddMul(carried, dense.Column(w))
		return w, p.gauge.From.Norm(x)
	}
	x := g0.ColRange(0, p.rows).MulVec(d)
	w, center := improve(x, limit/2)
	c := column{mix: slices.Concat(d, w), norms: []float64{center}, rows: p.rows}
	slope := g1.MulVec(c.mix)
	for _, t := range corners {
		corner := slices.Clone(x)
		dense.Axpy(corner, t, slope)
		w, norm := improve(corner, (center+limit)/2)
		c.norms, c.drift = append(c.norms, norm), max(c.drift, dense.Norm(w))
	}
	c.higher = g1.ColRange(p.rows, g1.Cols).Norm() * c.drift
	return c
}

// improvement returns the vector of null that is best added to x.
func (p *point) improvement(x []complex128, null affine.Subspace, enough float64) []complex128 {
	step := affine.Nearest(p.ctx, p.gauge.From, x, null, enough).X
	dense.Axpy(step, -1, x)
	return step
}

// homogeneous returns solutions of W·x = 0 with orthonormal images E·x: all of them, or if they are many, those that the corners need.
func (p *point) homogeneous(corners []complex128, limit float64) *dense.Complex {
	var a *dense.Complex
	if p.wide() && (len(corners)+1)*p.d.Value.Cols < p.z.Rows-p.z.Cols {
		a = p.needed(corners, limit)
	} else {
		a = p.nullBasis()
	}
	x := new(dense.Complex)
	p.complete(x, a, dense.New[complex128](p.rows, a.Cols))
	return x
}

// needed does the work of newColumn in advance, and returns a basis of the improvements that it will find.
func (p *point) needed(corners []complex128, limit float64) *dense.Complex {
	null, steps := p.null(), dense.New[complex128](p.outputs, 0)
	improve := func(a *dense.Complex, enough float64) float64 {
		x := p.spanned(a).Clone().Data
		step := p.improvement(x, null, enough)
		dense.Axpy(x, 1, step)
		step = p.unspanned(step)
		a.AddScaled(1, dense.Column(step))
		dense.Normalize(step)
		steps.Data, steps.Cols = append(steps.Data, step...), steps.Cols+1
		return p.gauge.From.Norm(x)
	}
	for j := 0; j < p.d.Value.Cols && p.ctx.Err() == nil; j++ {
		d := p.d.Value.ColRange(j, j+1)
		p.solve(&p.x[0], d)
		a := p.x[0].PickRows(p.weighted)
		center := improve(a, limit/2)
		p.complete(&p.x[0], a, d)
		p.begin()
		p.raise()
		for _, t := range corners {
			improve(a.Clone().AddScaled(t, &p.g[1]), (center+limit)/2)
		}
	}
	const independent = 1e-7 // the accuracy of the improvements
	svd, err := dense.ThinSVD(p.ctx, steps)
	if err != nil {
		return steps.ColRange(0, 0)
	}
	return svd.U.ColRange(0, svd.Rank(independent))
}
