package realmode

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

const maxTaylorOrder = 12

// A square is the matrix C(x, y) = L + x·Cx + y·Cy, with L lower
// triangular.
type square struct {
	l      blas64.Triangular
	cx, cy *mat.Dense
}

// taylorBound returns a lower bound on σmin(UᵀP(Λ)) over q that follows the
// relative change of σmin, and so closes cells far wider than σmin.
//
// Let X = G₀ + … + Gₖ be the Taylor polynomial of C⁻¹, with Gᵢ homogeneous of
// degree i in (x, y). Then CX = I + (C − L)Gₖ, and so
//
//	σmin C ≥ (1 − ‖(C − L)Gₖ‖) / ‖X‖.
//
// The norm of G₀ + G₁ is convex, hence largest at a corner; every other term
// is at most the sum of its coefficients' Frobenius norms.
func (f *factor) taylorBound(ctx context.Context, q patch, level float64) float64 {
	c := f.project(q)
	inverse := mat.NewDense(c.l.N, c.l.N, nil)
	for i := range c.l.N {
		inverse.Set(i, i, -1)
	}
	term := []*mat.Dense{inverse}
	c.solve(term)
	term = c.raise(term)
	c.solve(term)
	norm := cornerNorm(inverse, term)

	bound, previous := 0.0, math.Inf(1)
	for order := 1; order <= maxTaylorOrder && norm*level < 1 && ctx.Err() == nil; order++ {
		term = c.raise(term)
		residual := sumOfNorms(term)
		if residual < 1 {
			bound = max(bound, (1-residual)/norm)
		}
		// Give up if the present rate of decay will not close the cell.
		reachable := residual * math.Pow(residual/previous, float64(maxTaylorOrder-order))
		if bound >= level || order > 2 && !(reachable < 1-norm*level) {
			break
		}
		c.solve(term)
		norm, previous = norm+sumOfNorms(term), residual
	}
	return bound
}

// project returns UᵀP(Λ)V on q, for the U in f.deflation and an orthonormal basis V
// of the row space of UᵀP at the centre. Dropping the other columns only lowers σmin.
func (f *factor) project(q patch) square {
	restricted := func(w *mat.Dense, l block) *mat.Dense {
		var p mat.Dense
		fill(&p, w, l)
		return f.deflation.restrict(&p)
	}
	zero := mat.NewDense(f.plant.n, f.plant.n+f.plant.m, nil)
	v := restricted(f.plant.w, q.centre)
	raw := v.RawMatrix()
	tau, work := make([]float64, raw.Rows), make([]float64, 64*raw.Rows)
	lapack64.Gelqf(raw, tau, work, len(work))
	l := mat.DenseCopyOf(v).RawMatrix()
	lapack64.Orglq(raw, tau, work, len(work))

	along := func(direction block) *mat.Dense {
		var c mat.Dense
		c.Mul(restricted(zero, direction), v.T())
		return &c
	}
	return square{
		l:  blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: l.Rows, Stride: l.Stride, Data: l.Data},
		cx: along(q.dx),
		cy: along(q.dy),
	}
}

// raise returns the coefficients of (x·Cx + y·Cy)·G, where g[j] is the
// coefficient of xᵏ⁻ʲyʲ in G.
func (c square) raise(g []*mat.Dense) []*mat.Dense {
	next := make([]*mat.Dense, len(g)+1)
	for j := range next {
		next[j] = mat.NewDense(c.l.N, c.l.N, nil)
		if j < len(g) {
			next[j].Mul(c.cx, g[j])
		}
		if j > 0 {
			blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, c.cy.RawMatrix(), g[j-1].RawMatrix(), 1, next[j].RawMatrix())
		}
	}
	return next
}

// solve multiplies each coefficient by −L⁻¹.
func (c square) solve(g []*mat.Dense) {
	for _, coefficient := range g {
		blas64.Trsm(blas.Left, blas.NoTrans, -1, c.l, coefficient.RawMatrix())
	}
}

func sumOfNorms(g []*mat.Dense) float64 {
	var sum float64
	for _, coefficient := range g {
		sum += mat.Norm(coefficient, 2)
	}
	return sum
}

// cornerNorm returns the largest spectral norm of g0 ± g1[0] ± g1[1].
func cornerNorm(g0 *mat.Dense, g1 []*mat.Dense) float64 {
	var largest float64
	var sum mat.Dense
	for signs := range 1 << len(g1) {
		sum.CloneFrom(g0)
		for j, g := range g1 {
			if signs>>j&1 == 0 {
				sum.Add(&sum, g)
			} else {
				sum.Sub(&sum, g)
			}
		}
		largest = max(largest, spectralNorm(&sum))
	}
	return largest
}

// spectralNorm returns ‖a‖₂, or +Inf if it cannot be computed.
func spectralNorm(a *mat.Dense) float64 {
	var svd mat.SVD
	if !(mat.Norm(a, 2) < math.MaxFloat64) || !svd.Factorize(a, mat.SVDNone) {
		return math.Inf(1)
	}
	return svd.Values(nil)[0]
}
