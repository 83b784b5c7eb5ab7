package family

import (
	"cmp"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/proof/series"
)

// A solver finds the x of least ‖E·x‖ with W·x = u at one point.
//
// W splits into the weighted columns V, divided by their weights, and the fixed columns M, which
// reach part of u at no cost. With Y a basis of the y for which yᴴM = 0, the weighted
// part a of x is the least solution of Yᴴ·V·a = Yᴴ·u.
type solver struct {
	v     dense.Complex
	z     dense.Complex // (Yᴴ·V)ᴴ, overwritten by qr
	qr    dense.QR[complex128]
	q     dense.Complex // the thin factor, formed on demand
	haveQ bool

	m      echelon.Matrix
	form   *echelon.Form  // of M; nil if no column is fixed, and Y is the identity
	yH     *dense.Complex // Yᴴ
	scales []float64      // Y is the basis of form, with its columns times these

	reduced, a, miss, step dense.Complex
}

// tiny replaces a smaller diagonal entry of a triangular factor. It is far below rounding.
const tiny = 1e-40

// factorize forms V, eliminates the fixed columns, and takes the QR factorisation of (Yᴴ·V)ᴴ.
func (p *point) factorize() {
	p.v.Reset(p.Rows, len(p.weighted))
	for i, j := range p.weighted {
		dense.Axpy(p.v.Col(i), complex(1/p.weights[j], 0), p.Center.Col(j))
	}
	if p.form = nil; len(p.fixed) == 0 {
		p.z.SetH(&p.v)
	} else {
		p.eliminateFixed(p.NormalRank > 0 && slices.Contains(p.Isolated, p.center))
		p.project()
	}
	_ = p.qr.FactorContext(p.Ctx, &p.z, tiny)
	p.haveQ = false
}

// eliminateFixed sets the echelon form of M. isolated says that M may drop below its normal rank at this point.
func (p *point) eliminateFixed(isolated bool) {
	if p.m = p.entries(p.fixed); isolated {
		p.form = echelon.FactorAtZero(p.Ctx, p.m, p.slope().PickCols(p.fixed), p.NormalRank)
	} else {
		p.form = echelon.Factor(p.Ctx, p.m.Clone(), nil, cmp.Or(p.NormalRank, p.Rows))
	}
}

// project forms Y and z. Each column of z gets a norm near 1, since a long chain leaves it far below tiny.
func (p *point) project() {
	const mostScale = 0x1p400 // its square is finite
	rank, nullity := p.form.Rank, p.form.Nullity()
	coupling := p.form.Coupling(p.Ctx).Value
	y := dense.New[complex128](p.Rows, nullity)
	for j := range nullity {
		y.Set(p.form.Rows[rank+j], j, 1)
		for k, v := range coupling.Col(j) {
			y.Set(p.form.Rows[k], j, v)
		}
	}
	// Rows of zeros make a W that has no right inverse show as a singular factor.
	p.z.Reset(max(p.v.Cols, nullity), nullity)
	_ = p.z.RowRange(0, p.v.Cols).AddProductContext(p.Ctx, 1, &p.v, dense.Adjoint, y, dense.Plain)
	p.scales = dense.Zeros(p.scales, nullity)
	for j := range p.scales {
		p.scales[j] = min(dense.UnitScale(dense.Norm(p.z.Col(j))), mostScale)
		dense.Scale(p.z.Col(j), p.scales[j])
		dense.Scale(y.Col(j), p.scales[j])
	}
	p.yH = y.H()
}

// solve stores in x the solution for each column of u. It works by solves, not
// by a formed inverse, so that the residual is at the rounding level of W·x.
func (p *point) solve(x, u *dense.Complex) {
	t := p.reduced.Reset(p.z.Cols, u.Cols)
	if p.form == nil {
		t.Copy(u)
	} else {
		series.AddProduct(p.Ctx, t, p.yH, u)
	}
	p.complete(x, p.shortest(t), u)
}

// solveRefined is solve, with a step of iterative refinement where penalties make the weights very uneven.
func (p *point) solveRefined(x, u *dense.Complex) {
	if p.solve(x, u); p.penalized() {
		p.solve(&p.step, series.AddProduct(p.Ctx, p.miss.Reset(u.Rows, u.Cols).AddScaled(-1, u), &p.Center, x))
		x.AddScaled(-1, &p.step)
	}
}

// shortest returns the least a with Yᴴ·V·a = t, in storage that the next call reuses. It overwrites t.
func (p *point) shortest(t *dense.Complex) *dense.Complex {
	_ = p.qr.R.SolveMany(p.Ctx, dense.Adjoint, t)
	if p.a.Reset(p.z.Rows, t.Cols); t.Cols == 1 {
		copy(p.a.Data, t.Data)
		p.qr.ApplyQ(p.a.Data)
	} else {
		series.AddProduct(p.Ctx, &p.a, p.thinQ(), t)
	}
	return p.a.RowRange(0, len(p.weighted))
}

func (p *point) thinQ() *dense.Complex {
	if !p.haveQ {
		_ = p.qr.QContext(p.Ctx, &p.q, p.z.Cols)
		p.haveQ = true
	}
	return &p.q
}

// complete stores in x the solutions of W·x = u whose weighted parts are a.
func (p *point) complete(x, a, u *dense.Complex) {
	x.Reset(p.Cols, u.Cols)
	for k := range x.Cols {
		dst, src := x.Col(k), a.Col(k)
		for i, j := range p.weighted {
			dst[j] = dense.Times(1/p.weights[j], src[i])
		}
	}
	if p.form == nil {
		return
	}
	b := p.form.Solve(p.Ctx, series.AddProduct(p.Ctx, u.Clone().Scale(-1), &p.v, a))
	for k := range x.Cols {
		dst := x.Col(k)
		for i, v := range b.Col(k) {
			dst[p.fixed[p.form.Cols[i]]] = -v
		}
	}
}
