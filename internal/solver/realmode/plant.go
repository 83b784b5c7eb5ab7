package realmode

import (
	"context"
	"math"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

const eps = dense.Eps

// A plant is a pair (A, B) prepared for many evaluations of f off the real axis. Its methods may be
// called concurrently. What they return after its context has ended means nothing.
type plant struct {
	ctx  context.Context
	n, m int     // states, and columns of B after compression
	size float64 // ‖[A B]‖_F

	// A lost pair takes a plane of left vectors out of B, which costs at least
	// pairFloor, the second smallest of B's n singular values. It is the limit of σ₂ₙ₋₁P as t grows.
	pairFloor float64

	reduction sync.Once   // most plants lose a real mode first, and never need it
	kronecker *dense.Real // [B A] ⊗ I in a basis that makes it upper trapezoidal
	basis     dense.Reflectors[float64]
	factors   parallel.Pool[factor]
}

// newPlant prepares a pair whose norm is near 1.
func newPlant(ctx context.Context, a, b *dense.Real) (*plant, error) {
	n := a.Rows
	p := &plant{ctx: ctx, n: n, m: min(n, b.Cols), size: dense.JointNorm(a, b)}
	if p.quick() {
		p.ctx = context.WithoutCancel(ctx)
	}
	switch {
	case n == 1: // there is no pair to lose
		p.pairFloor = math.Inf(1)
	case p.m >= n-1:
		svd, err := dense.ThinSVD(ctx, b)
		if err != nil {
			return nil, err
		}
		p.pairFloor, b = svd.S[n-2], svd.U
		for j, sigma := range svd.S {
			dense.Scale(b.Col(j), sigma)
		}
	}
	p.factors.New = func() *factor {
		p.reduction.Do(func() { p.reduce(dense.Beside(b, a)) })
		return newFactor(p)
	}
	return p, nil
}

// quick reports whether f takes so little time that its witness may be built even after the caller's context has ended.
func (p *plant) quick() bool {
	const most = 20_000 // m·n², for a witness in a tenth of a second
	return p.m*p.n*p.n <= most
}

// reduce sets basis and kronecker from w = [B A].
func (p *plant) reduce(w *dense.Real) {
	var err error
	if p.basis, err = dense.ControllerForm(p.ctx, w); err != nil { // the context has ended
		return
	}
	p.kronecker = dense.New[float64](2*w.Rows, 2*w.Cols)
	for j := 0; j < 2*w.Cols && p.ctx.Err() == nil; j++ {
		column := p.kronecker.Col(j)
		for i, v := range w.Col(j / 2) {
			column[2*i+j%2] = v
		}
	}
}

// noise is the size of the rounding errors in a singular value.
func (p *plant) noise() float64 { return float64(p.n) * eps }
