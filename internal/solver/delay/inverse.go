package delay

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
)

// An inverse is the right inverse X of W with the least S·X. S is E above further rows, which penalise
// the use of columns that are uncertain. With those no rank has to be decided.
type inverse struct {
	ctx context.Context
	err error

	adjoint, q, particular dense.Complex
	null                   *dense.Complex // an orthonormal basis of the x with W·x = 0
	qr                     dense.QR[complex128]

	response, reduced, basis, shares dense.Complex // basis spans S·null, whose factors are in cost
	cost                             dense.QR[complex128]

	x, image dense.Complex // X and S·X
	lanczos  lanczos.Solver
	gram     gram
}

// tiny replaces a smaller diagonal entry of a triangular factor. It is far below rounding.
const tiny = 1e-40

// note keeps the first error, which is that of the context. Nothing computed after it is used.
func (v *inverse) note(err error) {
	if v.err == nil {
		v.err = err
	}
}

// addProduct computes dst += s·a·b, with a in the given form.
func (v *inverse) addProduct(dst *dense.Complex, s complex128, a *dense.Complex, form dense.Form, b *dense.Complex) *dense.Complex {
	const brief = 1 << 15 // so few operations need not ask the context
	if dst.Rows*dst.Cols*b.Rows < brief {
		return dst.AddProduct(s, a, form, b, dense.Plain)
	}
	v.note(dst.AddProductContext(v.ctx, s, a, form, b, dense.Plain))
	return dst
}

func (v *inverse) product(dst, a, b *dense.Complex) *dense.Complex {
	return v.addProduct(dst.Reset(a.Rows, b.Cols), 1, a, dense.Plain, b)
}

// factor finds a right inverse of the first rows of m and their null space, and reports whether the context allowed that.
func (v *inverse) factor(m *dense.Complex, rows int) bool {
	v.adjoint.SetH(m.RowRange(0, rows))
	v.shares.Reset(rows, rows)
	for i := range rows { // the rows are brought to one size, beside which tiny is tiny
		scale := dense.UnitScale(dense.Norm(v.adjoint.Col(i)))
		dense.Scale(v.adjoint.Col(i), scale)
		v.shares.Set(i, i, complex(scale, 0))
	}
	if v.note(v.qr.FactorContext(v.ctx, &v.adjoint, tiny)); v.err == nil {
		v.note(v.qr.QContext(v.ctx, &v.q, m.Cols))
	}
	for j := 0; j < rows && v.err == nil; j++ {
		v.qr.R.SolveH(v.shares.Col(j))
		v.note(v.ctx.Err())
	}
	if v.err == nil {
		v.null = v.q.ColRange(rows, m.Cols)
		v.product(&v.particular, v.q.ColRange(0, rows), &v.shares)
	}
	return v.err == nil
}

// minimise finds X for S = [e; diag(penalties)], and reports whether it is finite.
func (v *inverse) minimise(e *dense.Complex, penalties []float64) bool {
	apply := func(dst, x *dense.Complex) *dense.Complex {
		dst.Reset(e.Rows+len(penalties), x.Cols)
		v.addProduct(dst.RowRange(0, e.Rows), 1, e, dense.Plain, x)
		for k := range x.Cols {
			tail := dst.Col(k)[e.Rows:]
			for j, entry := range x.Col(k) {
				tail[j] = dense.Times(penalties[j], entry)
			}
		}
		return dst
	}
	if v.note(v.cost.FactorContext(v.ctx, apply(&v.reduced, v.null), tiny)); v.err == nil {
		v.note(v.cost.QContext(v.ctx, &v.basis, v.null.Cols))
	}
	if v.err != nil {
		return false
	}
	v.addProduct(v.shares.Reset(v.null.Cols, v.particular.Cols), 1, &v.basis, dense.Adjoint, apply(&v.image, &v.particular))
	v.addProduct(&v.image, -1, &v.basis, dense.Plain, &v.shares)
	for j := range v.shares.Cols {
		v.cost.R.Solve(v.shares.Col(j))
	}
	v.addProduct(v.x.Reset(v.particular.Rows, v.particular.Cols).Copy(&v.particular), -1, v.null, dense.Plain, &v.shares)
	return v.err == nil && v.x.Norm() < 1/(tiny*tiny*tiny)
}

// normBound returns an upper bound on the spectral norm of a, which is coarse if it is well below limit.
func (v *inverse) normBound(a *dense.Complex, limit float64) float64 {
	frobenius := a.Norm()
	if frobenius <= limit/2 || frobenius == 0 || min(a.Rows, a.Cols) == 1 || !(frobenius <= math.MaxFloat64) {
		return frobenius
	}
	v.gram.a, v.gram.scale = a, 1/frobenius
	lo, _ := v.lanczos.Enclose(&v.gram, a.Cols, frobenius/max(limit, tiny*frobenius))
	return frobenius / max(lo, 1)
}

// leading returns the leading singular vectors of S·X·D.
func (v *inverse) leading(d *dense.Complex) (u, g []complex128) {
	u = v.direction(v.product(&v.response, &v.image, d))
	g = v.response.MulVec(u)
	dense.Normalize(g)
	return u, g
}

// direction returns the unit vector that a stretches most.
func (v *inverse) direction(a *dense.Complex) []complex128 {
	u := make([]complex128, a.Cols)
	v.gram.a, v.gram.scale = a, 1/a.Norm()
	if u[0] = 1; a.Cols > 1 && v.gram.scale <= math.MaxFloat64 && v.lanczos.Converge(&v.gram, a.Cols) > 0 {
		v.lanczos.Vector(u)
	}
	return u
}

// gram is the operator scale²·aᴴa.
type gram struct {
	a     *dense.Complex
	scale float64
	image []complex128
}

func (g *gram) Apply(x []complex128) {
	g.image = dense.Zeros(g.image, g.a.Rows)
	for j, entry := range x {
		dense.Axpy(g.image, dense.Times(g.scale, entry), g.a.Col(j))
	}
	for j := range x {
		x[j] = dense.Times(g.scale, dense.Dot(g.a.Col(j), g.image))
	}
}
