// Package induced finds the least perturbation of rank one in an induced norm.
//
// Let the vectors E·x with W·x = D·u be G·u + Z, for a subspace Z.
// Then the least Δ that makes W + D·Δ·E lose rank has the norm 1/gain,
//
//	gain = max over To(u) = 1 of the least From on G·u + Z = max over z ⟂ Z of To*(Gᴴz)/From*(z).
package induced

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/convex/affine"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/norm"
)

// A Norm is the norm of a Rows×Cols matrix Δ, split into plain norms and weights. The caller moves the weights
// into D and E: D·Δ·E = (D·T⁻¹)·(T·Δ·F⁻¹)·(F·E) for T = diag(ToWeights) and F = diag(FromWeights).
type Norm struct {
	Rows, Cols             int
	From, To               norm.Vector
	FromWeights, ToWeights []float64 // nil if there are none
}

// Split takes apart a norm that is valid for the shape.
func Split(o norm.Operator, rows, cols int) Norm {
	n := Norm{Rows: rows, Cols: cols}
	n.From, n.FromWeights = unweighted(o.From, cols)
	n.To, n.ToWeights = unweighted(o.To, rows)
	return n
}

func unweighted(v norm.Vector, n int) (norm.Vector, []float64) {
	w, weighted := v.(norm.Weighted)
	_, plain := v.(norm.P)
	switch {
	case v == nil || n == 1 && plain:
		return norm.P(2), nil
	case n == 1: // every norm of a scalar is a multiple of its modulus
		return norm.P(2), []float64{v.Norm([]complex128{1})}
	case weighted:
		return w.P, w.Weights
	}
	return v, nil
}

// Restore takes the weights back out of a perturbation u·zᴴ.
func (n Norm) Restore(u, z []complex128) {
	for i := range min(len(u), len(n.ToWeights)) {
		u[i] = dense.Times(1/n.ToWeights[i], u[i])
	}
	for j := range min(len(z), len(n.FromWeights)) {
		z[j] = dense.Times(n.FromWeights[j], z[j])
	}
}

func isP(v norm.Vector, p norm.P) bool {
	q, _ := v.(norm.P)
	return q == p
}

// Spectral reports whether both plain norms are Euclidean.
func (n Norm) Spectral() bool { return isP(n.From, 2) && isP(n.To, 2) }

// ByColumns reports whether a u of the standard basis attains the gain.
// If neither this nor Spectral holds, the gain is NP-hard to find.
func (n Norm) ByColumns() bool { return n.Rows == 1 || isP(n.To, 1) }

// Phaseless reports whether the norm is sure to ignore the phases of the rows and columns of Δ, and conjugation.
func (n Norm) Phaseless() bool {
	_, from := n.From.(norm.P)
	_, to := n.To.(norm.P)
	return from && to
}

// Stretch bounds From(x)/‖x‖₂.
func (n Norm) Stretch() float64 { return stretch(n.From, n.Cols) }

// Distortion bounds the spectral norm of a Δ of norm 1.
func (n Norm) Distortion() float64 { return n.Stretch() * stretch(n.To.Dual(), n.Rows) }

func stretch(v norm.Vector, n int) float64 {
	if p, ok := v.(norm.P); ok {
		return math.Pow(float64(n), max(1/float64(p)-0.5, 0))
	}
	var bound float64
	for e, j := make([]complex128, n), 0; j < n; j++ {
		e[j] = 1
		bound, e[j] = math.Hypot(bound, v.Norm(e)), 0
	}
	return bound
}

// RankOne returns the least Δ = −u·zᴴ with inputᴴ·Δ = −outputᴴ, and its norm. z is output, scaled in place.
func (n Norm) RankOne(input, output []complex128) (u, z []complex128, size float64) {
	dense.Scale(output, 1/n.To.Dual().Norm(input))
	return n.To.Attain(input), output, n.From.Dual().Norm(output)
}

// Gain returns an upper bound on the gain where ByColumns holds. It is tight unless it is at most enough.
func (n Norm) Gain(ctx context.Context, g *dense.Complex, z affine.Subspace, enough float64) (gain float64) {
	for j := 0; j < g.Cols && ctx.Err() == nil; j++ {
		gain = max(gain, affine.Nearest(ctx, n.From, g.Col(j), z, max(gain, enough)).Norm)
	}
	return gain
}

// Best returns the vector orthogonal to z that attains the gain where ByColumns holds. Otherwise it is the best that an ascent
// finds, from u and a few columns. Polish is for a final answer. The result is nil if the gain is 0 or ctx has ended.
func (n Norm) Best(ctx context.Context, g *dense.Complex, z affine.Subspace, u []complex128, polish bool) (best []complex128) {
	const (
		fewColumns = 3
		maxSteps   = 30
		stalled    = 1e-10 // the relative gain of a step below which an ascent ends
	)
	starts, steps := g, 1
	if !n.ByColumns() {
		starts, steps = dense.Beside(dense.Column(g.MulVec(u)), g.ColRange(0, min(g.Cols, fewColumns))), maxSteps
	}
	var most float64
	for j := range starts.Cols {
		target, last := starts.Col(j), 0.0
		for step := 0; step < steps && dense.Norm(target) > 0 && ctx.Err() == nil; step++ {
			dual := n.dualAt(ctx, target, z, polish)
			input := g.MulVecH(dual)
			gain := n.To.Dual().Norm(input) / n.From.Dual().Norm(dual)
			if gain > most {
				best, most = dual, gain
			}
			if !(gain > last*(1+stalled)) {
				break
			}
			target, last = g.MulVec(n.To.Attain(input)), gain
		}
	}
	return best
}

// dualAt returns the dual solution of the least From on target + z.
func (n Norm) dualAt(ctx context.Context, target []complex128, z affine.Subspace, polish bool) []complex128 {
	dual := affine.Nearest(ctx, n.From, target, z, 0).Dual
	// A norm of the user's may have a kink, where that is only a start.
	if _, known := n.From.(norm.P); polish && !known && !z.Normal && z.Basis.Cols < len(target) {
		others := dense.Complement(dense.Beside(z.Basis, dense.Column(target)))
		return affine.Nearest(ctx, n.From.Dual(), dual, affine.Subspace{Basis: others}, 0).X
	}
	return dual
}
