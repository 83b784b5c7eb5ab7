package analytic

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A frame is a basis for x in which E is diagonal: E·basis = span·diag(weights),
// with orthonormal columns in span wherever the weight is not zero. A column of
// weight zero is free: x may use it at no cost, and no perturbation reaches it.
type frame struct {
	basis, span *dense.Complex // nil unless E is dense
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
			w[t.Col+i] += phi * t.wColumns[i] * (1 + p.factors[j].roundoff/(4*dense.Eps))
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
	e := p.assembleE(0)
	if f := columnFrame(e, eSize); f != nil {
		return f
	}
	// A null vector of E mixes columns. They are brought to one size in W, where the ranks will be decided.
	scaling := dense.Identity[complex128](p.cols)
	var terms float64
	for j, size := range wSize {
		scale := dense.UnitScale(max(size, 1))
		scaling.Set(j, j, complex(scale, 0))
		terms = math.Hypot(terms, scale*eSize[j])
	}
	svd := dense.NewSVD(dense.Mul(e, scaling))
	clear(svd.S[svd.Rank(4*float64(p.cols)*dense.Eps*terms):])
	return &frame{basis: dense.Mul(scaling, svd.V), span: svd.U, weights: svd.S}
}

// columnFrame returns the frame of an e whose columns are clearly independent,
// but for those of size zero, and otherwise nil. It is far cheaper than the SVD, and does not depend on the units of x.
func columnFrame(e *dense.Complex, sizes []float64) *frame {
	var used, unused []int
	for j, size := range sizes {
		if size > 0 {
			used = append(used, j)
		} else {
			unused = append(unused, j)
		}
	}
	if len(used) > e.Rows {
		return nil
	}
	unit := dense.New[complex128](e.Rows, len(used))
	for i, j := range used {
		dense.Axpy(unit.Col(i), complex(1/sizes[j], 0), e.Col(j))
	}
	var qr dense.QR[complex128]
	qr.Factor(unit, dense.Eps)
	inverse := qr.R.Inverse()
	if !(inverse.Norm() <= 1e3*math.Sqrt(float64(len(used)))) {
		return nil
	}
	f := &frame{basis: dense.New[complex128](e.Cols, e.Cols), span: qr.Q(new(dense.Complex), len(used)), weights: make([]float64, e.Cols)}
	for i, j := range used {
		f.weights[i] = 1
		f.basis.Slice(j, j+1, 0, len(used)).AddScaled(complex(1/sizes[j], 0), inverse.RowRange(i, i+1))
	}
	for i, j := range unused {
		f.basis.Set(j, len(used)+i, 1)
	}
	return f
}
