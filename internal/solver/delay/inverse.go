package delay

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
)

// A frame is a form with each column divided by its leading factor, and by its size, on some set of modes.
type frame struct {
	*form
	largest   [][]float64 // bounds the modulus of factor t over factor s
	reference []int       // the factor of each column
	scale     []float64   // 0 for a column that has no bounded ratios
	// eWeight says how a norm in E counts beside one in W.
	eWeight float64
}

// measure fills in the largest ratios.
func (f *frame) measure(factors int, largest func(t, s int) float64) {
	for len(f.largest) < factors {
		f.largest = append(f.largest, make([]float64, factors))
	}
	for t, row := range f.largest {
		for s := range row {
			if row[s] = 1; t != s {
				row[s] = largest(t, s)
			}
		}
	}
}

// fit scales the columns of a form, for values of f about the given one.
func (f *frame) fit(to *form, value float64) {
	f.form, f.eWeight = to, value*to.dNorm
	cols := to.terms[0].Cols
	f.reference, f.scale = append(f.reference[:0], make([]int, cols)...), dense.Zeros(f.scale, cols)
	for j := range cols {
		least, leastSum := math.Inf(1), 1.0
		for s := range f.terms {
			if f.size(s, j) == 0 {
				continue
			}
			var sum float64
			for t := range f.terms {
				if size := f.size(t, j); size > 0 {
					sum += size * f.largest[t][s]
				}
			}
			if spread := sum / f.size(s, j); spread < least || math.IsInf(least, 1) {
				least, leastSum, f.reference[j] = spread, sum, s
			}
		}
		if lambda := len(f.terms) - 1; f.reference[j] == lambda && math.IsInf(f.largest[0][lambda], 1) && leastSum <= math.MaxFloat64 {
			f.reference[j], leastSum = 0, leastSum*f.largest[lambda][0] // λ, its only factor, may be 0
		}
		if leastSum <= math.MaxFloat64 {
			f.scale[j] = dense.UnitScale(leastSum)
		}
	}
}

func (f *frame) size(t, j int) float64 { return f.wNorms[t][j] + f.eWeight*f.eNorms[t][j] }

// assemble stores in dst the scaled sum of the terms, each times coefs[t·factors + s] in the columns that refer to s.
func (f *frame) assemble(dst *dense.Complex, coefs []complex128) {
	dst.Reset(f.terms[0].Rows, len(f.scale))
	for j, s := range f.reference {
		for t, term := range f.terms {
			if c := coefs[t*len(f.terms)+s]; c != 0 && f.scale[j] > 0 && f.size(t, j) > 0 {
				dense.Axpy(dst.Col(j), dense.Times(f.scale[j], c), term.Col(j))
			}
		}
	}
}

// assembleModuli stores in dst a bound on the sum of the moduli of the terms.
func (f *frame) assembleModuli(dst *dense.Real) {
	dst.Reset(f.terms[0].Rows, len(f.scale))
	for j, s := range f.reference {
		for t, moduli := range f.moduli {
			if f.scale[j] > 0 && f.size(t, j) > 0 {
				dense.Axpy(dst.Col(j), f.scale[j]*f.largest[t][s], moduli.Col(j))
			}
		}
	}
}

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
