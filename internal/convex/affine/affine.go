// Package affine finds the point of least norm on an affine set of complex vectors.
package affine

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/norm"
)

// A Subspace is the range of Basis, whose columns are orthonormal, or with Normal set all that is orthogonal to it.
// The work grows with the columns of Basis, and only linearly with its rows.
type Subspace struct {
	Basis  *dense.Complex
	Normal bool
}

// Reject removes from x its part in the subspace.
func (z Subspace) Reject(x []complex128) {
	if part := z.Basis.MulVec(z.Basis.MulVecH(x)); z.Normal {
		copy(x, part)
	} else {
		dense.Axpy(x, -1, part)
	}
}

// A Solution is a point of the set. However far it is from the best, X is on the set and has the norm Norm.
type Solution struct {
	X    []complex128
	Norm float64
	// Dual is orthogonal to the subspace, and nearly attains the dual norm at X.
	Dual []complex128
}

// Nearest minimises the norm v on the set g + z. It may stop at a norm that is small enough, and does when ctx ends.
func Nearest(ctx context.Context, v norm.Vector, g []complex128, z Subspace, enough float64) Solution {
	s := set{ctx: ctx, v: v, dual: v.Dual(), g: slices.Clone(g), z: z.Basis}
	length := dense.Normalize(s.g)
	s.enough = enough / length
	out := Solution{X: slices.Clone(g)}
	switch p, _ := v.(norm.P); {
	case !(length > 0 && length <= math.MaxFloat64) || v.Norm(g) <= enough:
	case p == 2:
		z.Reject(out.X)
	case z.Normal:
		out.X, out.Dual = s.byDuality()
		dense.Scale(out.X, length)
	case z.Basis.Cols > 0:
		var w []complex128
		w, out.Dual = s.solve()
		dense.Axpy(out.X, complex(length, 0), z.Basis.MulVec(w))
	}
	if out.Norm = v.Norm(out.X); out.Dual == nil {
		out.Dual = s.dual.Attain(out.X)
	}
	z.Reject(out.Dual)
	return out
}

// A set is the problem with g scaled to unit length.
type set struct {
	ctx     context.Context
	v, dual norm.Vector
	g       []complex128
	z       *dense.Complex
	enough  float64
}

// solve minimises over g + z·w. The dual solution is nil if the method gives none.
func (s set) solve() (w, dual []complex128) {
	if p, _ := s.v.(norm.P); p == 1 || math.IsInf(float64(p), 1) {
		return s.barrier(p == 1)
	}
	return s.bfgs(), nil
}

// byDuality minimises over the x with zᴴx = zᴴg. The dual problem is the least dual norm
// of z·t with gᴴz·t fixed, which has few unknowns, and its own dual solution is x.
func (s set) byDuality() (x, dual []complex128) {
	b := s.z.MulVecH(s.g)
	other := Nearest(s.ctx, s.dual, s.z.MulVec(b), Subspace{Basis: dense.Mul(s.z, dense.Complement(dense.Column(b)))}, 0)
	x = make([]complex128, len(s.g))
	if along := dense.Dot(b, s.z.MulVecH(other.Dual)); along != 0 {
		dense.Axpy(x, dense.Dot(b, b)/along, other.Dual)
	}
	dense.Axpy(b, -1, s.z.MulVecH(x))
	dense.Axpy(x, 1, s.z.MulVec(b))
	return x, other.X
}

// pairs reads real and imaginary parts in turn.
func pairs(w []float64) []complex128 {
	c := make([]complex128, len(w)/2)
	for j := range c {
		c[j] = complex(w[2*j], w[2*j+1])
	}
	return c
}
