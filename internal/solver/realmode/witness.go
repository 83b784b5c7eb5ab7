package realmode

import (
	"context"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/region"
)

// A witness cuts the span of the one or two orthonormal columns of Y off from the inputs
// and the other states, and makes (A + ΔA)ᵀY = Y·M. That is so for any Y and any M if
//
//	[ΔA ΔB] = −Y·Gᵀ,   G = [AᵀY − Y·M; BᵀY].
//
// Its norm is then measured, so a poor choice of Y could cost accuracy but not truth.
type witness struct {
	norm   float64
	y, g   *dense.Real
	lambda complex128   // an eigenvalue of M, with imag(lambda) ≥ 0
	left   []complex128 // the left eigenvector of A + ΔA for it, as a combination of the columns of Y
}

// A witnesses keeps the least of the witnesses for (a, b) whose mode is in a region.
type witnesses struct {
	a, b    *dense.Real
	allowed region.Region
	best    witness
}

// offer measures a witness, and reports whether its mode counts. Of two that differ only by rounding, the first stays.
func (w *witnesses) offer(y, m *dense.Real, lambda complex128, left ...complex128) bool {
	if !w.allowed.Touches(lambda) {
		return false
	}
	states := dense.MulH(w.a, y).AddProduct(-1, y, dense.Plain, m, dense.Plain)
	g := dense.Beside(states.H(), dense.MulH(y, w.b)).H()
	sigma, err := dense.SingularValues(context.Background(), g)
	if err == nil && (w.best.y == nil || sigma[0] < w.best.norm*(1-64*eps)) {
		w.best = witness{sigma[0], y, g, lambda, left}
	}
	return true
}

// offerLine offers the real mode that is cheapest to lose along x, which it normalises, or else the mode alpha.
func (w *witnesses) offerLine(x []float64, alpha float64) bool {
	dense.Normalize(x)
	at := func(mode float64) bool {
		return w.offer(dense.Column(x), dense.Column([]float64{mode}), complex(mode, 0), 1)
	}
	return at(dense.Dot(x, w.a.MulVec(x))) || at(alpha)
}

// offerPlane offers the mode that is cheapest to lose in the plane of the real and imaginary
// parts of v, or else the mode lambda with v as its left eigenvector.
func (w *witnesses) offerPlane(v []complex128, lambda complex128) {
	var qr dense.QR[float64]
	qr.Factor(axes(v), tiny)
	y := qr.Q(new(dense.Real), 2)

	m := dense.MulH(y, dense.MulH(w.a, y))
	mode, left := eigenpair(m)
	if imag(mode) > 0 && w.offer(y, m, mode, left...) {
		return
	}
	// One real mode costs no more than both.
	if imag(mode) == 0 && w.offerLine(y.MulVec([]float64{real(left[0]), real(left[1])}), real(mode)) {
		return
	}
	alpha, beta, gamma := real(lambda), imag(lambda), qr.R.InvDiag[0]/qr.R.InvDiag[1]
	m = &dense.Real{Rows: 2, Cols: 2, Stride: 2, Data: []float64{alpha, beta * gamma, -beta / gamma, alpha}}
	w.offer(y, m, lambda, 1, complex(0, gamma))
}

// eigenpair returns an eigenvalue λ of the 2×2 matrix m, with imag(λ) ≥ 0, and an eigenvector for its conjugate.
func eigenpair(m *dense.Real) (lambda complex128, vector []complex128) {
	a, b, c, d := m.At(0, 0), m.At(0, 1), m.At(1, 0), m.At(1, 1)
	half := (a - d) / 2
	root := cmplx.Conj(cmplx.Sqrt(complex(half*half+b*c, 0)))
	// Each row of m − λ̄ gives the vector. The longer one is accurate.
	first, second := []complex128{complex(b, 0), root - complex(half, 0)}, []complex128{root + complex(half, 0), complex(c, 0)}
	switch {
	case dense.Norm(first) > dense.Norm(second):
		vector = first
	case dense.Norm(second) > 0:
		vector = second
	default:
		vector = []complex128{1, 0}
	}
	return complex((a+d)/2, 0) + cmplx.Conj(root), vector
}
