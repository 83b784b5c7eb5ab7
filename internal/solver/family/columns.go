package family

import (
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/affine"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/series"
)

// columns is the [series.Norm] under a gauge, where the gain is the largest over the columns of D. For each it takes
// the best solution of W·x = 0 to add at each corner and interpolates between them, which keeps the bound of
// second order even where the norm has a kink.
type columns struct {
	*point
	list           []column
	linear, center float64
}

// A column is the solution for one column of D, as a combination of the columns of the series.
type column struct {
	mix   []complex128 // the column of D, then the best homogeneous part at the centre
	drift float64      // how far the best one at a corner is from that
}

// byColumns works only as hard as it must to keep the norms well below limit.
func (p *point) byColumns(corners []complex128, limit float64) series.Norm {
	g0, g1 := &p.G[0], &p.G[1]
	n, carried := &columns{point: p}, affine.Subspace{Basis: g0.ColRange(p.Rows, g0.Cols)}
	// improve returns the best combination of the carried columns to add to x, and the norm that is left.
	improve := func(x []complex128, enough float64) ([]complex128, float64) {
		w := carried.Basis.MulVecH(p.improvement(x, carried, enough))
		dense.Column(x).AddMul(carried.Basis, dense.Column(w))
		return w, p.gauge.From.Norm(x)
	}
	for j := 0; j < p.D.Value.Cols && p.Ctx.Err() == nil; j++ {
		x := g0.ColRange(0, p.Rows).MulVec(p.D.Value.Col(j))
		w, center := improve(x, limit/2)
		c, most := column{mix: slices.Concat(p.D.Value.Col(j), w)}, 0.0
		slope := g1.MulVec(c.mix)
		for _, t := range corners {
			corner := slices.Clone(x)
			dense.Axpy(corner, t, slope)
			w, norm := improve(corner, (center+limit)/2)
			most, c.drift = max(most, norm), max(c.drift, dense.Norm(w))
		}
		most += p.gauge.stretch * g1.ColRange(p.Rows, g1.Cols).Norm() * c.drift
		n.linear, n.center, n.list = max(n.linear, most), max(n.center, center), append(n.list, c)
	}
	return n
}

// largest returns the most that a length, times the stretch of the norm, comes to over the columns.
func (n *columns) largest(length func(c column) float64) (most float64) {
	for _, c := range n.list {
		most = max(most, n.gauge.stretch*length(c))
	}
	return most
}

func (n *columns) Linear(float64) float64 { return n.linear + n.OffsetNorm(n, 0) }

func (n *columns) Center() float64 { return n.center }

func (n *columns) Of(g *dense.Complex) float64 {
	carried := g.ColRange(n.Rows, g.Cols).Norm()
	return n.largest(func(c column) float64 { return dense.Norm(g.MulVec(c.mix)) + carried*c.drift })
}

func (n *columns) OfColumns(lengths []float64) float64 {
	return n.largest(func(c column) float64 {
		return dense.Dot(lengths, dense.Moduli(dense.Column(c.mix)).Data) + c.drift*dense.Norm(lengths[n.Rows:])
	})
}

// improvement returns the vector of null that is best added to x.
func (p *point) improvement(x []complex128, null affine.Subspace, enough float64) []complex128 {
	// Where the best is not unique, a move to another would only add terms to the series.
	const useless = 1 - 1e-10
	best := affine.Nearest(p.Ctx, p.gauge.From, x, null, enough)
	if best.Norm > useless*p.gauge.From.Norm(x) {
		copy(best.X, x)
	}
	dense.Axpy(best.X, -1, x)
	return best.X
}

// homogeneous returns solutions of W·x = 0 with orthonormal images E·x:
// all of them, or if they are many, those that the corners need.
func (p *point) homogeneous(corners []complex128, limit float64) *dense.Complex {
	var a *dense.Complex
	if p.wide() && (len(corners)+1)*p.D.Value.Cols < p.z.Rows-p.z.Cols {
		a = p.needed(corners, limit)
	} else {
		a = p.nullBasis()
	}
	x := new(dense.Complex)
	p.complete(x, a, dense.New[complex128](p.Rows, a.Cols))
	if !p.penalized() {
		return x
	}
	// The penalties take a part of each length. A solution that is mostly penalty would do more harm than good.
	const mostly = 0.7
	svd, err := dense.ThinSVD(p.Ctx, x.RowRange(p.Cols-p.Outputs, p.Cols))
	if err != nil {
		return nil
	}
	rank := svd.Rank(mostly)
	return dense.Mul(x, dense.Mul(svd.Inverse(rank), svd.U.ColRange(0, rank)))
}

// needed does the work of byColumns in advance, and returns a basis of the improvements that it will find.
func (p *point) needed(corners []complex128, limit float64) *dense.Complex {
	null, steps := p.null(), dense.New[complex128](p.Outputs, 0)
	improve := func(a *dense.Complex, enough float64) float64 {
		step := p.improvement(a.Data, null, enough)
		a.AddScaled(1, dense.Column(step))
		dense.Normalize(step)
		steps.Data, steps.Cols = append(steps.Data, step...), steps.Cols+1
		return p.gauge.From.Norm(a.Data)
	}
	for j := 0; j < p.D.Value.Cols && p.Ctx.Err() == nil; j++ {
		d := p.D.Value.ColRange(j, j+1)
		p.solve(&p.X[0], d)
		a := p.X[0].PickRows(p.weighted)
		center := improve(a, limit/2)
		p.complete(&p.X[0], a, d)
		p.Begin()
		p.Raise()
		for _, t := range corners {
			improve(a.Clone().AddScaled(t, &p.G[1]), (center+limit)/2)
		}
	}
	const independent = 1e-7 // the accuracy of the improvements
	svd, err := dense.ThinSVD(p.Ctx, steps)
	if err != nil {
		return steps.ColRange(0, 0)
	}
	return svd.U.ColRange(0, svd.Rank(independent))
}
