package realmode

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

const eps = dense.Eps

// A plant is a pair (A, B) prepared for many evaluations of f off the real axis.
// Its methods may be called concurrently.
type plant struct {
	n, m      int         // states, and columns of B after compression
	size      float64     // ‖[A B]‖_F
	kronecker *dense.Real // [B A] ⊗ I in a basis that makes it upper trapezoidal
	basis     dense.Reflectors[float64]

	// A lost pair takes a plane of left vectors out of B, which costs at least
	// pairFloor, the second smallest of B's n singular values. It is the limit
	// of σ₂ₙ₋₁P as t grows, and floorVector is its left singular vector.
	pairFloor   float64
	floorVector []float64

	factors parallel.Pool[factor]
}

// newPlant prepares a pair whose norm is near 1.
func newPlant(ctx context.Context, a, b *dense.Real) (*plant, error) {
	n := a.Rows
	p := &plant{n: n, m: min(n, b.Cols), size: dense.JointNorm(a, b)}
	p.factors.New = func() *factor { return newFactor(p) }
	switch {
	case n == 1: // there is no pair to lose
		p.pairFloor = math.Inf(1)
		return p, nil
	case p.m >= n-1:
		svd, err := dense.ThinSVD(ctx, b)
		if err != nil {
			return nil, err
		}
		p.pairFloor, p.floorVector = svd.S[n-2], slices.Clone(svd.U.Col(n-2))
		b = svd.U
		for j, sigma := range svd.S {
			dense.Scale(b.Col(j), sigma)
		}
	}
	w := dense.Beside(b, a)
	basis, err := dense.ControllerForm(ctx, w)
	p.basis, p.kronecker = basis, timesIdentity(w)
	return p, err
}

// quick reports whether f takes so little time that its witness may be built even after the context has ended.
func (p *plant) quick() bool {
	const most = 20_000 // m·n², for a witness in a tenth of a second
	return p.m*p.n*p.n <= most
}

// timesIdentity returns w ⊗ I, for the identity of order two.
func timesIdentity(w *dense.Real) *dense.Real {
	product := dense.New[float64](2*w.Rows, 2*w.Cols)
	for j := range product.Cols {
		column := product.Col(j)
		for i, v := range w.Col(j / 2) {
			column[2*i+j%2] = v
		}
	}
	return product
}
