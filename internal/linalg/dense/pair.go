package dense

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// discriminant returns p = (a − d)/2 and √(p² + b·c) for the block [a b; c d] at row k, with the sign that adds to p.
func discriminant[T Scalar](h *Matrix[T], k int) (p, root complex128) {
	p = kernel.Widen(Times(0.5, h.At(k, k)-h.At(k+1, k+1)))
	b, c := kernel.Widen(h.At(k, k+1)), kernel.Widen(h.At(k+1, k))
	scale := UnitScale(Abs1(p) + math.Sqrt(Abs1(b))*math.Sqrt(Abs1(c)))
	unit := Times(scale, p)
	square := unit * unit
	if b != 0 && c != 0 {
		square += Times(scale, b) * Times(scale, c)
	}
	if root = cmplx.Sqrt(square); real(unit)*real(root)+imag(unit)*imag(root) < 0 {
		root = -root
	}
	return p, over(root, scale)
}

// blockValues returns the eigenvalues of the 2×2 block at row k.
func blockValues[T Scalar](h *Matrix[T], k int) shiftPair {
	p, root := discriminant(h, k)
	mean := kernel.Widen(h.At(k+1, k+1)) + p
	return shiftPair{mean + root, mean - root}
}

// standardize makes the 2×2 block at row k triangular. A real block with complex eigenvalues gets an equal diagonal instead.
func (f *francis[T]) standardize(k int) {
	h := f.h
	p, root := discriminant(h, k)
	if !kernel.IsComplex[T]() && imag(root) != 0 && p != 0 {
		sum := Re(h.At(k, k+1) + h.At(k+1, k))
		g, _ := Givens(sum+math.Copysign(math.Hypot(sum, 2*real(p)), sum), -2*real(p))
		f.rotate(Rotation[T]{C: g.C, S: FromReal[T](g.S)}, k)
		mean := Times(0.5, h.At(k, k)+h.At(k+1, k+1))
		h.Set(k, k, mean)
		h.Set(k+1, k+1, mean)
		p, root = discriminant(h, k) // rounding may have made the eigenvalues real
	}
	if !kernel.IsComplex[T]() && imag(root) != 0 {
		return
	}
	b, c, d, lead := h.At(k, k+1), h.At(k+1, k), h.At(k+1, k+1), kernel.Narrow[T](p+root)
	g, _ := Givens(lead, c) // an eigenvector
	f.rotate(g, k)
	h.Set(k+1, k, 0)
	h.Set(k, k, d+lead)
	if lead != 0 { // the product of the roots gives the other one without cancellation
		d -= b / lead * c
	}
	h.Set(k+1, k+1, d)
}
