package chains

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/solver/chains/analytic"
	"github.com/ctrlradius/ctrlradius/norm"
)

// An inducedNorm is the norm of Δ with any weights moved into D and E:
// D·Δ·E = (D·T⁻¹)·(T·Δ·F⁻¹)·(F·E) for the weights T of To and F of From.
type inducedNorm struct {
	from, to               norm.Vector
	fromWeights, toWeights []float64
	rows, cols             int // of Δ
}

// newInducedNorm takes a valid norm apart, and moves its weights into p.
func newInducedNorm(o norm.Operator, p *perturbed) inducedNorm {
	in := inducedNorm{rows: p.b.Rows, cols: len(p.a)*p.b.Rows + p.b.Cols}
	if p.d != nil {
		in.rows = p.d.Cols
	}
	if p.e != nil {
		in.cols = p.e.Rows
	}
	in.from, in.fromWeights = unweighted(o.From, in.cols)
	in.to, in.toWeights = unweighted(o.To, in.rows)
	if in.fromWeights != nil || !in.spectral() {
		p.e = p.denseE()
	}
	for i, w := range in.fromWeights {
		p.e.RowRange(i, i+1).Scale(w)
	}
	for j, w := range in.toWeights {
		p.d = p.denseD()
		dense.Scale(p.d.Col(j), 1/w)
	}
	return in
}

// unweighted splits a norm on n entries into a plain norm and its weights, if it has any.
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

func (in inducedNorm) spectral() bool {
	from, _ := in.from.(norm.P)
	to, _ := in.to.(norm.P)
	return from == 2 && to == 2
}

// measure makes f use the norm, and reports whether f is then exact.
func (in inducedNorm) measure(f *analytic.Family) (exact bool) {
	return in.spectral() || f.Measure(in.from, in.to, stretch(in.from, in.cols))
}

// distortion bounds the spectral norm of a Δ of norm 1.
func (in inducedNorm) distortion() float64 {
	return stretch(in.from, in.cols) * stretch(in.to.Dual(), in.rows)
}

// stretch bounds the norm v of a vector of n entries and unit Euclidean length.
func stretch(v norm.Vector, n int) float64 {
	if p, ok := v.(norm.P); ok {
		return math.Pow(float64(n), max(1/float64(p)-0.5, 0))
	}
	_, upper, err := norm.Operator{To: v}.Bounds(dense.Identity[complex128](n).Real())
	if err != nil {
		return math.Inf(1)
	}
	return upper
}

// restore takes the weights back out of a witness.
func (in inducedNorm) restore(w analytic.Witness) {
	for i := 0; w.U != nil && i < len(in.toWeights); i++ {
		w.U[i] = dense.Times(1/in.toWeights[i], w.U[i])
	}
	for j := 0; w.U != nil && j < len(in.fromWeights); j++ {
		w.Z[j] = dense.Times(in.fromWeights[j], w.Z[j])
	}
}
