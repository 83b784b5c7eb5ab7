// Package affine finds the point of least norm on an affine set of complex vectors.
package affine

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/norm"
)

// A Solution is a point X = g + Z·W. However accurate it is, X is on the set and has the norm Norm.
type Solution struct {
	X, W []complex128
	Norm float64
	// Dual is nearly orthogonal to Z, and nearly attains the dual norm at X.
	Dual []complex128
}

// Nearest minimises the norm v of g + Z·w, for a z with orthonormal columns.
// It stops early at a norm that is small enough.
func Nearest(v norm.Vector, g []complex128, z *dense.Complex, enough float64) Solution {
	s := set{v: v, dual: v.Dual(), g: slices.Clone(g), z: z}
	length := dense.Normalize(s.g)
	s.enough = enough / length
	w := make([]float64, 2*z.Cols)
	var dual []complex128
	switch p, _ := v.(norm.P); {
	case z.Cols == 0 || !(length > 0 && length <= math.MaxFloat64) || v.Norm(g) <= enough:
	case p == 1 || math.IsInf(float64(p), 1):
		w, dual = s.barrier(p == 1)
	default:
		w = s.bfgs()
	}
	out := Solution{X: slices.Clone(g), W: pairs(w), Dual: dual}
	dense.Scale(out.W, min(length, math.MaxFloat64))
	dense.Column(out.X).AddMul(z, dense.Column(out.W))
	if out.Norm = v.Norm(out.X); dual == nil {
		out.Dual = s.dual.Attain(out.X)
	}
	return out
}

// A set is the problem with g scaled to unit length.
type set struct {
	v, dual norm.Vector
	g       []complex128
	z       *dense.Complex
	enough  float64
}

// pairs reads real and imaginary parts in turn.
func pairs(w []float64) []complex128 {
	c := make([]complex128, len(w)/2)
	for j := range c {
		c[j] = complex(w[2*j], w[2*j+1])
	}
	return c
}
