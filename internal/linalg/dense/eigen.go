package dense

import (
	"errors"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"
)

// ErrNoConvergence reports that the QR iteration failed to find the eigenvalues.
var ErrNoConvergence = errors.New("the eigenvalue iteration did not converge")

// Eigenvalues returns the eigenvalues of the square matrix a. Those of a real
// matrix are exactly real or exactly conjugate.
func Eigenvalues(a *Complex) ([]complex128, error) {
	if a.Rows == 0 {
		return nil, nil
	}
	scale := UnitScale(a.Norm())
	a = a.Clone().Scale(scale)
	var (
		eig    mat.Eigen
		values []complex128
	)
	if AllReal(a) && eig.Factorize(a.Real(), mat.EigenNone) {
		values = eig.Values(nil)
	} else if values = hessenbergEigenvalues(hessenberg(a)); values == nil {
		return nil, ErrNoConvergence
	}
	Scale(values, 1/scale)
	return values, nil
}

// hessenberg overwrites a with a unitarily similar upper Hessenberg matrix.
func hessenberg(a *Complex) *Complex {
	n := a.Rows
	work := make([]complex128, n)
	for j := range n - 2 {
		below := a.Col(j)[j+1:]
		h, image := Reflect(below, 0)
		h.Left(a.Slice(j+1, n, j+1, n))
		h.Right(a.ColRange(j+1, n), work)
		clear(below)
		below[0] = image
	}
	return a
}

// hessenbergEigenvalues runs the shifted QR iteration on h, whose norm is
// about 1. It returns nil if that does not converge.
func hessenbergEigenvalues(h *Complex) []complex128 {
	const maxSteps = 300 // for one eigenvalue
	values := make([]complex128, h.Rows)
	for last, steps := h.Rows-1, 0; last >= 0; steps++ {
		first := last
		for first > 0 && cmplx.Abs(h.At(first, first-1)) > Eps/4 {
			first--
		}
		switch {
		case first == last:
			values[last] = h.At(last, last)
			last, steps = last-1, 0
		case steps > maxSteps:
			return nil
		default:
			block := h.Slice(first, last+1, first, last+1)
			qrStep(block, shift(block, steps))
		}
	}
	return values
}

// shift returns Wilkinson's shift, and now and then another that breaks cycles.
func shift(h *Complex, steps int) complex128 {
	k := h.Rows - 1
	if steps%10 == 9 {
		return h.At(k, k) + cmplx.Rect(0.75*cmplx.Abs(h.At(k, k-1)), float64(steps))
	}
	half, product := (h.At(k-1, k-1)-h.At(k, k))/2, h.At(k, k-1)*h.At(k-1, k)
	root := cmplx.Sqrt(half*half + product)
	if Abs2(half-root) > Abs2(half+root) {
		root = -root
	}
	if half+root == 0 {
		return h.At(k, k)
	}
	return h.At(k, k) - product/(half+root)
}

// qrStep chases the bulge of one implicit single-shift step down h.
func qrStep(h *Complex, shift complex128) {
	n := h.Rows
	x, y := h.At(0, 0)-shift, h.At(1, 0)
	for k := range n - 1 {
		if k > 0 {
			x, y = h.At(k, k-1), h.At(k+1, k-1)
		}
		r := math.Hypot(cmplx.Abs(x), cmplx.Abs(y))
		if r == 0 {
			continue
		}
		c, s := cmplx.Abs(x)/r, Phase(x)*complex(real(y)/r, -imag(y)/r)
		for j := max(k-1, 0); j < n; j++ {
			p, q := h.At(k, j), h.At(k+1, j)
			h.Set(k, j, Times(c, p)+s*q)
			h.Set(k+1, j, Times(c, q)-cmplx.Conj(s)*p)
		}
		if k > 0 {
			h.Set(k+1, k-1, 0)
		}
		rows := min(k+3, n)
		rotate(h.Col(k)[:rows], h.Col(k + 1)[:rows], c, -s)
	}
}
