package realmode

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
)

// An inverter finds the least singular value of triangles of one order. It
// works on a complex copy, for which there are vector kernels.
type inverter struct {
	r       dense.Triangular[complex128]
	lanczos lanczos.Solver
	vector  []complex128
}

func (v *inverter) load(r triangle) {
	const tiny = 1e-40 // far below rounding, and keeps R invertible
	v.r.Resize(r.n)
	for j := range r.n {
		pivot := r.data[j*r.stride+j]
		v.r.InvDiag[j] = 1 / max(math.Abs(pivot), tiny)
		scale, column := math.Copysign(v.r.InvDiag[j], pivot), v.r.U.Col(j)
		for i := range j {
			column[i] = complex(scale*r.data[i*r.stride+j], 0)
		}
	}
}

// Apply multiplies x by (RRᵀ)⁻¹.
func (v *inverter) Apply(x []complex128) { v.r.SolveGram(x) }

// lower returns a lower bound on σmin(R), coarse if it is well above level.
func (v *inverter) lower(r triangle, level float64) float64 {
	v.load(r)
	lo, _ := v.lanczos.Enclose(v, r.n, level)
	return lo
}

// smallest returns σmin(R) and stores its left singular vector in x.
func (v *inverter) smallest(r triangle, x []float64) float64 {
	v.load(r)
	v.vector = dense.Zeros(v.vector, r.n)
	sigma := v.lanczos.Converge(v, r.n)
	if sigma > 0 {
		v.lanczos.Vector(v.vector)
		v.Apply(v.vector) // removes what inexact solves left of the start
		dense.Normalize(v.vector)
	} else {
		copy(v.vector, v.lanczos.Start())
		v.r.Direction(v.vector, false)
		v.r.Direction(v.vector, true)
	}
	realDirection(x, v.vector)
	return sigma
}

// realDirection sets x to the longest real part of a multiple of y, at unit length.
func realDirection(x []float64, y []complex128) {
	phase := cmplx.Rect(1, -cmplx.Phase(bilinear(y, y))/2)
	for i, v := range y {
		x[i] = real(phase * v)
	}
	floats.Scale(1/floats.Norm(x, 2), x)
}
