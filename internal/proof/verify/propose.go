package verify

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Nothing in this file is trusted. It proposes matrices that the other files enclose, so a wrong one can only make a
// proof fail. For the same reason errors are dropped. Package dense is given copies, and its results are copied back.

func (a ball) toDense() *dense.Complex {
	m := dense.New[complex128](len(a.mid), len(a.mid[0]))
	for i, row := range a.mid {
		for j, z := range row {
			m.Set(i, j, z)
		}
	}
	return m
}

// proposeCholesky returns an R with RᴴR ≈ a, if a is positive definite.
func proposeCholesky(ctx context.Context, a ball) ball {
	r := a.toDense()
	_ = dense.Cholesky(ctx, r)
	return tabulate(r.Rows, r.Rows, 0, r.At)
}

// proposeSeries returns the terms of [Series], one at each call.
func proposeSeries(ctx context.Context, w ball, radius float64) func() ball {
	next := Series(ctx, w.toDense(), radius)
	return func() ball { return tabulate(len(w.mid[0]), len(w.mid), 0, next().At) }
}

// Series returns a function that gives M₀, M₁, … in turn: the solutions of least norm of
//
//	w·M₀ = I,   w·Mₖ = radius·[I 0]·Mₖ₋₁.
//
// It solves by a QR factorisation. A product with M₀ would leave a residual that grows as ‖M₀‖².
func Series(ctx context.Context, w *dense.Complex, radius float64) func() *dense.Complex {
	var (
		qr dense.QR[complex128]
		q  dense.Complex
	)
	n, right := w.Rows, dense.Identity[complex128](w.Rows)
	if qr.FactorContext(ctx, w.H(), tiny) != nil || qr.QContext(ctx, &q, n) != nil {
		return func() *dense.Complex { return w.H() }
	}
	return func() *dense.Complex {
		_ = qr.R.SolveMany(ctx, dense.Adjoint, right)
		term, _ := dense.MulContext(ctx, &q, right)
		right.Copy(term.RowRange(0, n)).Scale(radius)
		return term
	}
}
