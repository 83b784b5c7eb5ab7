package basin

import (
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
)

// deflated is the inverse of H on the vectors orthogonal to y.
type deflated struct {
	inverse lanczos.Operator
	y       []complex128
	solver  *lanczos.Solver // says when to give up
}

func (d deflated) project(x []complex128) { dense.Axpy(x, -dense.Dot(d.y, x), d.y) }

func (d deflated) Apply(x []complex128) {
	d.project(x)
	d.inverse.Apply(x)
	d.project(x)
}

// shiftedInverse multiplies x by a matrix that is at least K⁻¹: the Neumann
// series in σ₁²·H⁻¹, whose norm is at most ratio, with its last term raised to cover the rest.
func (d deflated) shiftedInverse(x []complex128, sigma1, ratio float64) []complex128 {
	const small = 0.01 // the share by which the last term may overstate the sum
	sum, term := make([]complex128, len(x)), slices.Clone(x)
	for size := ratio; ; size *= ratio {
		d.Apply(term)
		if size < small || d.solver.Interrupted() {
			dense.Axpy(sum, complex(1/(1-ratio), 0), term)
			return sum
		}
		dense.Axpy(sum, 1, term)
		dense.Scale(term, sigma1*sigma1)
	}
}

// sandwich is the operator Wᴴ·inner·W.
type sandwich struct {
	inner lanczos.Operator
	w     Matrix
}

func (s sandwich) Apply(x []complex128) {
	image := s.w.MulVec(x)
	s.inner.Apply(image)
	copy(x, s.w.MulVecH(image))
}
