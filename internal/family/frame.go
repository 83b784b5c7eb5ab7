package family

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/cmat"
)

// A frame is a basis for x in which E is diagonal: E·basis = span·diag(weights),
// with orthonormal columns in span wherever the weight is not zero. A column of
// weight zero is free: x may use it at no cost, and no perturbation reaches it.
type frame struct {
	basis, span *cmat.Dense // nil unless E is dense
	weights     []float64
}

// fixFrame computes the frame once if it is the same everywhere.
func (f *Family) fixFrame() {
	for j := range f.terms {
		if t := &f.terms[j]; t.Delay != 0 || t.eNorm > 0 && t.Power > 0 {
			return
		}
	}
	p := f.newPoint()
	p.expand(0, 0, 0)
	f.fixedFrame = p.newFrame()
}

// columnSizes returns the size, before any cancellation, of each column of W and of E.
func (p *point) columnSizes() (w, e []float64) {
	w, e = make([]float64, p.cols), make([]float64, p.cols)
	for j := range p.terms {
		t, phi := &p.terms[j], cmplx.Abs(p.factors[j].coef[0])
		for i := range t.wColumns {
			w[t.Col+i] += phi * t.wColumns[i] * (1 + p.factors[j].roundoff/(4*cmat.Eps))
			e[t.Col+i] = math.Hypot(e[t.Col+i], phi*t.eColumns[i])
		}
	}
	return w, e
}

func (p *point) newFrame() *frame {
	wSize, eSize := p.columnSizes()
	for j := range eSize {
		if eSize[j] < 1e-30*wSize[j] { // as good as free, and dividing by it could overflow
			eSize[j] = 0
		}
	}
	if !p.dense {
		return &frame{weights: eSize}
	}
	// Columns of one size keep the rank of E from depending on the units of x.
	e, scaling := p.assembleE(0), make([]float64, p.cols)
	for j, size := range eSize {
		if size == 0 {
			clear(e.Col(j))
			size = max(wSize[j], 1)
		}
		scaling[j] = cmat.UnitScale(size)
		cmat.Scale(e.Col(j), scaling[j])
	}
	f := diagonalize(e)
	for j, s := range scaling {
		f.basis.RowRange(j, j+1).Scale(s)
	}
	return f
}

// diagonalize returns the frame of an e whose columns are of about unit length, or zero.
func diagonalize(e *cmat.Dense) *frame {
	if e.Rows >= e.Cols { // QR is far cheaper than the SVD, and as good if e is well conditioned
		var qr cmat.QR
		qr.Factor(e.Clone(), cmat.Eps)
		if inverse := qr.R.Inverse(); inverse.Norm() < 1e3*math.Sqrt(float64(e.Cols)) {
			return &frame{basis: inverse, span: qr.Q(new(cmat.Dense), e.Cols), weights: slices.Repeat([]float64{1}, e.Cols)}
		}
	}
	svd := cmat.NewSVD(e)
	clear(svd.S[svd.Rank(4*float64(e.Cols)*cmat.Eps):])
	return &frame{basis: svd.V, span: svd.U, weights: svd.S}
}
