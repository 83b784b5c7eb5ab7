package affine

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// byActiveEntries solves the problem for the max norm. Few entries decide that, so of a long
// vector it minimises over a few, and adds the largest entry of the result until none is above them.
func (s set) byActiveEntries() (w, dual []complex128) {
	const (
		long  = 64    // entries for each unknown, from which the rounds cost less than one problem with all
		equal = 1e-12 // the accuracy of the barrier method
	)
	if len(s.g) < long*(s.z.Cols+1) {
		return s.barrier(false)
	}
	var active []int
	w = make([]complex128, s.z.Cols)
	for x, level := slices.Clone(s.g), 0.0; s.ctx.Err() == nil; {
		i := largest(x)
		if dense.Abs(x[i]) <= max(level*(1+equal), s.enough) || slices.Contains(active, i) {
			break
		}
		active = append(active, i)
		var part Solution
		part, w = s.onEntries(active)
		level, dual = part.Norm, dense.Zeros(dual, len(x))
		for k, i := range active {
			dual[i] = part.Dual[k]
		}
		copy(x, s.g)
		dense.Column(x).AddMul(s.z, dense.Column(w))
	}
	return w, dual
}

// onEntries solves the problem for some entries alone, and returns the shortest w that does.
func (s set) onEntries(entries []int) (Solution, []complex128) {
	g, z := dense.Column(s.g).PickRows(entries), s.z.PickRows(entries)
	svd, err := dense.ThinSVD(s.ctx, z)
	if err != nil {
		return Solution{Dual: g.Data}, make([]complex128, z.Cols)
	}
	rank := svd.Rank(math.Sqrt(dense.Eps) * svd.S[0])
	part := Nearest(s.ctx, s.v, g.Data, Subspace{Basis: svd.U.ColRange(0, rank)}, 0)
	return part, svd.Inverse(rank).MulVec(g.Scale(-1).AddScaled(1, dense.Column(part.X)).Data)
}

// largest returns the index of the first entry of greatest modulus.
func largest(x []complex128) (index int) {
	var most float64
	for i, v := range x {
		if size := dense.Abs2(v); size > most {
			index, most = i, size
		}
	}
	return index
}
