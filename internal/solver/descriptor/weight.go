package descriptor

import (
	"context"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Weight is a matrix G with independent columns, factorised as G = Q·R·diag(norms) with Q orthonormal.
// It stands for the norm ‖G·x‖, in which a perturbation D·Δ·E measures the rows or the columns of a system.
type Weight struct {
	norms []float64
	g, q  *dense.Complex                // nil for a diagonal G
	r     *dense.Triangular[complex128] // nil for the identity, as when G only picks and scales

	// Condition bounds ‖R⁻¹‖, by which the rounding of R is magnified. It is 0 if there is no R.
	Condition float64
}

// maxCondition limits how many times over a reduction may raise the rounding floor.
const maxCondition = 1e4

// Diagonal returns the weight diag(norms). Nil norms are ones.
func Diagonal(norms []float64) Weight { return Weight{norms: norms} }

// NewWeight factorises g, and reports whether its columns are clearly independent.
func NewWeight(ctx context.Context, g *dense.Complex) (w Weight, ok bool) {
	if g.Rows < g.Cols || ctx.Err() != nil {
		return w, false
	}
	w.g, w.q = g, g.Clone()
	taken, orthogonal := make([]bool, g.Rows), true
	for j := range g.Cols {
		w.norms = append(w.norms, dense.Normalize(w.q.Col(j)))
		for i, v := range g.Col(j) {
			if v != 0 {
				orthogonal, taken[i] = orthogonal && !taken[i], true
			}
		}
	}
	if ok = !slices.Contains(w.norms, 0) && ctx.Err() == nil; !ok || orthogonal {
		return w, ok
	}
	var qr dense.QR[complex128]
	inverse := dense.Identity[complex128](g.Cols)
	if qr.FactorContext(ctx, w.q.Clone(), dense.Eps) != nil || qr.R.SolveMany(ctx, dense.Plain, inverse) != nil {
		return w, false
	}
	w.r, w.Condition = &qr.R, inverse.NormBound()
	return w, w.Condition < maxCondition && qr.QContext(ctx, w.q, g.Cols) == nil
}

// least returns the norm of the shortest column of G.
func (w Weight) least() float64 {
	if w.norms == nil {
		return 1
	}
	return slices.Min(w.norms)
}

// Times returns G·x.
func (w Weight) Times(x []complex128) []complex128 {
	if w.g != nil {
		return w.g.MulVec(x)
	}
	x = slices.Clone(x)
	for i, norm := range w.norms {
		x[i] = dense.Times(norm, x[i])
	}
	return x
}

// Divide overwrites m with the coordinates, in Q, of the shortest z for which Gᴴz = m. They have the norm of z.
func (w Weight) Divide(ctx context.Context, m *dense.Complex) *dense.Complex {
	for j := range m.Cols {
		w.unscale(m.Col(j))
	}
	if w.r != nil {
		_ = w.r.SolveMany(ctx, dense.Adjoint, m) // the caller finds the error in ctx
	}
	return m
}

// Shortest returns the shortest z for which Gᴴz = x. It overwrites x.
func (w Weight) Shortest(x []complex128) []complex128 {
	if w.unscale(x); w.r != nil {
		w.r.SolveH(x)
	}
	if w.q != nil {
		return w.q.MulVec(x)
	}
	return x
}

// solve overwrites t with the x for which G·x = Q·t.
func (w Weight) solve(t []complex128) {
	if w.r != nil {
		w.r.Solve(t)
	}
	w.unscale(t)
}

func (w Weight) unscale(x []complex128) {
	for i, norm := range w.norms {
		x[i] = dense.Times(1/norm, x[i])
	}
}
