package realmode

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

const eps = dense.Eps

var errSVD = errors.New("singular value decomposition did not converge")

// A Plant is a pair (A, B) prepared for many evaluations. Its methods may be
// called concurrently.
type Plant struct {
	a, b  *mat.Dense
	n, m  int        // states, and columns of B after compression
	normA float64    // ‖A‖_F
	w     *mat.Dense // [B A] in a basis that makes it upper trapezoidal
	basis *mat.Dense // its rows are that basis

	// A lost pair takes a plane of left vectors out of B, which costs at least
	// pairFloor, the second smallest of B's n singular values. It is the limit
	// of σ₂ₙ₋₁P as t grows, and floorVector is its left singular vector.
	pairFloor   float64
	floorVector []float64

	factors parallel.Pool[factor]
}

// New prepares the finite pair (a, b), which it keeps and does not change.
// The data should have a norm near 1.
func New(ctx context.Context, a, b *mat.Dense) (*Plant, error) {
	n, m := b.Dims()
	p := &Plant{a: a, b: b, n: n, m: min(n, m), normA: mat.Norm(a, 2)}
	p.factors.New = func() *factor { return newFactor(p) }

	var svd mat.SVD
	if !svd.Factorize(b, mat.SVDThinU) {
		return nil, errSVD
	}
	var u mat.Dense
	svd.UTo(&u)
	sigma := svd.Values(nil)
	if n >= 2 && p.m >= n-1 {
		p.pairFloor, p.floorVector = sigma[n-2], mat.Col(nil, n-2, &u)
	}
	u.Mul(&u, mat.NewDiagDense(p.m, sigma))
	p.w = new(mat.Dense)
	p.w.Augment(&u, a)
	return p, p.reduce(ctx)
}

// reduce makes w upper trapezoidal by an orthogonal change of states.
func (p *Plant) reduce(ctx context.Context) error {
	var impl gonum.Implementation
	n, m, w := p.n, p.m, p.w.RawMatrix()
	v, work := make([]float64, n), make([]float64, n+m)
	p.basis = mat.NewDense(n, n, nil)
	for i := range n {
		p.basis.Set(i, i, 1)
	}
	for j := range n - 1 {
		if err := ctx.Err(); err != nil {
			return err
		}
		mat.Col(v, j, p.w)
		head, tau := impl.Dlarfg(n-j, v[j], v[j+1:], 1)
		v[j] = 1
		impl.Dlarf(blas.Left, n-j, n+m-j, v[j:], 1, tau, w.Data[j*w.Stride+j:], w.Stride, work)
		impl.Dlarf(blas.Right, n, n-j, v[j:], 1, tau, w.Data[m+j:], w.Stride, work)
		impl.Dlarf(blas.Left, n-j, n, v[j:], 1, tau, p.basis.RawMatrix().Data[j*n:], n, work)
		p.w.Set(j, j, head)
		for i := j + 1; i < n; i++ {
			p.w.Set(i, j, 0)
		}
	}
	return nil
}
