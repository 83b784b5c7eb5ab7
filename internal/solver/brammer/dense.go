package brammer

import (
	"cmp"
	"errors"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

const eps = dense.Eps

var errSVD = errors.New("the singular value iteration did not converge")

// shifted returns A − λI.
func shifted(a *mat.Dense, lambda float64) *mat.Dense {
	out := mat.DenseCopyOf(a)
	for i := range out.RawMatrix().Rows {
		out.Set(i, i, a.At(i, i)-lambda)
	}
	return out
}

// leftSVD returns the singular values of a, descending, and a full set of left singular vectors.
func leftSVD(a mat.Matrix) (values []float64, left [][]float64, ok bool) {
	var svd mat.SVD
	if !svd.Factorize(a, mat.SVDFullU) {
		return nil, nil, false
	}
	var u mat.Dense
	svd.UTo(&u)
	return svd.Values(nil), convex.Columns(&u, 0, u.RawMatrix().Cols), true
}

// applyT returns aᵀ·x.
func applyT(a mat.Matrix, x []float64) []float64 {
	var out mat.VecDense
	out.MulVec(a.T(), mat.NewVecDense(len(x), x))
	return out.RawVector().Data
}

// realVector returns a real unit singular vector of a real matrix, given a complex one.
func realVector(z []complex128) []float64 {
	largest := slices.MaxFunc(z, func(p, q complex128) int { return cmp.Compare(dense.Abs2(p), dense.Abs2(q)) })
	x := make([]float64, len(z))
	for i := range z {
		x[i] = real(z[i] * cmplx.Conj(largest))
	}
	convex.Normalize(x)
	return x
}

func complexVector(x []float64) []complex128 {
	z := make([]complex128, len(x))
	for i := range x {
		z[i] = complex(x[i], 0)
	}
	return z
}
