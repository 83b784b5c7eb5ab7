package realmode

import (
	"errors"
	"math"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"
)

const eps = 0x1p-52

var errSVD = errors.New("singular value decomposition did not converge")

// A Plant is a pair (A, B) prepared for many evaluations. Its methods may be
// called concurrently.
type Plant struct {
	a, b *mat.Dense
	n, m int        // states, and columns of B after compression
	w    *mat.Dense // [B A] in a basis that makes it upper trapezoidal
	norm float64    // ‖[A B]‖_F

	// A lost pair takes a plane of left vectors out of B, which costs at least
	// pairFloor, the second smallest of B's n singular values. It is the limit
	// of σ₂ₙ₋₁P as t grows, and floorVector is its left singular vector.
	pairFloor   float64
	floorVector []float64

	factors sync.Pool
}

// New prepares the finite pair (a, b), which it keeps and does not change.
// The caller scales the data to a norm near 1.
func New(a, b *mat.Dense) (*Plant, error) {
	n, m := b.Dims()
	p := &Plant{a: a, b: b, n: n, m: min(n, m), norm: math.Hypot(mat.Norm(a, 2), mat.Norm(b, 2))}
	p.factors.New = func() any { return newFactor(p) }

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
	p.reduce()
	return p, nil
}

// reduce makes w upper trapezoidal by an orthogonal change of states.
func (p *Plant) reduce() {
	var impl gonum.Implementation
	n, m, w := p.n, p.m, p.w.RawMatrix()
	v, work := make([]float64, n), make([]float64, n+m)
	for j := range n - 1 {
		mat.Col(v, j, p.w)
		head, tau := impl.Dlarfg(n-j, v[j], v[j+1:], 1)
		v[j] = 1
		impl.Dlarf(blas.Left, n-j, n+m-j, v[j:], 1, tau, w.Data[j*w.Stride+j:], w.Stride, work)
		impl.Dlarf(blas.Right, n, n-j, v[j:], 1, tau, w.Data[m+j:], w.Stride, work)
		p.w.Set(j, j, head)
		for i := j + 1; i < n; i++ {
			p.w.Set(i, j, 0)
		}
	}
}

// A block is the matrix Λ = [alpha −s; t alpha], or alpha alone if size is 1.
type block struct {
	size        int
	alpha, s, t float64
}

func realBlock(alpha float64) block { return block{size: 1, alpha: alpha} }

// pairBlock returns the block with eigenvalues α ± iβ and t − s = 2·skew.
// Unlike γ, the skew that attains f has a limit as λ nears the real axis.
func pairBlock(lambda complex128, skew float64) block {
	beta := imag(lambda)
	t := skew + math.Hypot(skew, beta)
	if t == 0 {
		return block{size: 2, alpha: real(lambda)}
	}
	return block{size: 2, alpha: real(lambda), s: beta * (beta / t), t: t}
}

// plus returns l + c·d.
func (l block) plus(c float64, d block) block {
	return block{l.size, l.alpha + c*d.alpha, l.s + c*d.s, l.t + c*d.t}
}

// norm returns an upper bound on the spectral norm of l.
func (l block) norm() float64 {
	return math.Hypot(l.alpha, (l.t+l.s)/2) + math.Abs(l.t-l.s)/2
}

// subtractFrom subtracts I ⊗ Λ from the last columns of p.
func (l block) subtractFrom(p *mat.Dense) {
	rows, cols := p.Dims()
	for i := range rows {
		row := p.RawRowView(i)[cols-rows:]
		row[i] -= l.alpha
		switch {
		case l.size == 1:
		case i%2 == 0:
			row[i+1] += l.s
		default:
			row[i-1] -= l.t
		}
	}
}

// fill sets dst to w ⊗ I less I ⊗ Λ in its last columns: to P(Λ) if w is [B A].
func fill(dst, w *mat.Dense, l block) {
	n, cols := w.Dims()
	dst.Reset()
	dst.ReuseAs(l.size*n, l.size*cols)
	for i := range l.size * n {
		row := dst.RawRowView(i)[i%l.size:]
		for j, v := range w.RawRowView(i / l.size) {
			row[l.size*j] = v
		}
	}
	l.subtractFrom(dst)
}

// rounding returns the allowance for rounding in a singular value of P(Λ),
// where Λ has at most the given norm.
func (p *Plant) rounding(blockNorm float64) float64 {
	return 2 * float64(p.n) * eps * (p.norm + blockNorm)
}
