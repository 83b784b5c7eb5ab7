package family

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/convex/affine"
	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A gauge measures Δ in an induced norm other than the spectral one. Then 1/f is the gain of package
// induced, where G is E·X·D for the least-squares right inverse, and Z holds the images of the solutions of W·x = 0.
type gauge struct {
	induced.Norm
	stretch float64
}

// wide reports whether Z is better described by what is orthogonal to it, as with very many inputs.
func (p *point) wide() bool {
	const few = 4 // directions, whose inner problem is quick however it is put
	return !p.penalized() && p.z.Rows-p.z.Cols > max(p.z.Cols, few)
}

// nullBasis returns an orthonormal basis of the weighted parts of the solutions of W·x = 0.
func (p *point) nullBasis() *dense.Complex {
	basis := dense.New[complex128](p.z.Rows, p.z.Rows-p.z.Cols)
	basis.RowRange(p.z.Cols, p.z.Rows).AddDiagonal(1)
	_ = p.qr.Apply(p.Ctx, dense.Plain, basis)
	return basis.RowRange(0, len(p.weighted))
}

// null returns Z.
func (p *point) null() affine.Subspace {
	if p.wide() {
		return affine.Subspace{Basis: p.thinQ(), Normal: true}
	}
	return affine.Subspace{Basis: p.nullBasis()}
}

// gaugedValue returns f, or a lower bound on it that is at least high.
func (p *point) gaugedValue(spectral left, high float64) float64 {
	if !p.gauge.ByColumns() {
		return p.gaugedWitness(spectral, false).Value
	}
	if spectral.value == 0 {
		return 0
	}
	gain := p.gauge.Gain(p.Ctx, p.shortest(p.reach().Clone()), p.null(), 1/high)
	if math.IsNaN(gain) || p.Ctx.Err() != nil {
		return p.witnessOf(spectral).Value
	}
	return 1 / gain
}

// gaugedWitness improves on the witness of the spectral norm. Any z orthogonal to Z has zᴴE = yᴴW for some y.
func (p *point) gaugedWitness(spectral left, polish bool) Witness {
	best, reach := p.witnessOf(spectral), p.reach()
	z := p.gauge.Best(p.Ctx, p.shortest(reach.Clone()), p.null(), best.U, polish)
	if z == nil || p.z.Rows > len(p.weighted) {
		return best
	}
	if w := p.witnessOf(p.leftVector(p.qr.LeastSquares(z), reach)); w.Value < best.Value {
		return w
	}
	return best
}
