// Package pencil works on the matrix [A − λI, B] of a state-space system: its
// least singular value f(λ) at O(mn²) a point, and bounds on f over a cell.
package pencil

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A Pencil is [A − λI, B] in a basis in which [B, A] is upper trapezoidal.
// Its methods may be called concurrently.
type Pencil struct {
	n, m int
	// data is [B, A] with its first n columns multiplied by phases, which makes its diagonal real and not negative.
	data   *dense.Complex
	phases []complex128
	basis  []dense.Reflector[complex128]
	work   parallel.Pool[workspace]
}

// Reduce returns the pencil of a and b, whose joint norm should be about 1. It costs O(n³).
func Reduce(ctx context.Context, a, b *dense.Complex) (*Pencil, error) {
	n := a.Rows
	b, err := compress(ctx, b)
	if err != nil {
		return nil, err
	}
	p := &Pencil{n: n, m: b.Cols, data: dense.Beside(b, a), phases: make([]complex128, n+b.Cols)}
	work := make([]complex128, n)
	for j := range n {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		below := p.data.Col(j)[j:]
		h, image := dense.Reflect(slices.Clone(below), 0)
		clear(below)
		below[0] = image
		h.Left(p.data.Slice(j, n, j+1, n+p.m))
		h.Right(p.data.ColRange(p.m+j, n+p.m), work)
		p.basis = append(p.basis, h)
	}
	for j := range p.phases {
		p.phases[j] = 1
		if j < n {
			col := p.data.Col(j)
			p.phases[j] = cmplx.Conj(dense.Phase(col[j]))
			for i := range col[:j+1] {
				col[i] *= p.phases[j]
			}
		}
	}
	p.work.New = p.newWorkspace
	return p, nil
}

// compress returns a matrix with no more columns than rows and the same B·Bᴴ, on which alone f depends.
func compress(ctx context.Context, b *dense.Complex) (*dense.Complex, error) {
	n, m := b.Rows, b.Cols
	if m <= n {
		return b, nil
	}
	tall := b.H()
	for j := range n {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		below := tall.Col(j)[j:]
		h, image := dense.Reflect(below, 0)
		h.Left(tall.Slice(j, m, j+1, n))
		clear(below)
		below[0] = image
	}
	return tall.RowRange(0, n).H(), nil
}

// WeakestLink returns the least diagonal entry of the trapezoid. A nearly uncontrollable system often has a small one.
func (p *Pencil) WeakestLink() float64 {
	least := math.Inf(1)
	for i := range p.n {
		least = min(least, real(p.data.At(i, i)))
	}
	return least
}

// Enclose returns lo ≤ f(λ) ≤ hi, coarsely where f is above level. It does not allocate.
func (p *Pencil) Enclose(lambda complex128, level float64) (lo, hi float64) {
	w := p.work.Get()
	defer p.work.Put(w)
	w.factor(lambda)
	if lo, hi, enough := w.moments.enclose(&w.r, level); enough {
		return lo, hi
	}
	return w.lanczos.Enclose(w, p.n, level)
}

// Value returns f(λ).
func (p *Pencil) Value(lambda complex128) float64 {
	w := p.work.Get()
	defer p.work.Put(w)
	w.factor(lambda)
	return w.lanczos.Converge(w, p.n)
}

// Gradient returns f(λ) and its gradient.
func (p *Pencil) Gradient(lambda complex128) (f float64, grad complex128) {
	w := p.work.Get()
	defer p.work.Put(w)
	if f = w.solve(lambda); f == 0 {
		return 0, 0
	}
	// With singular vectors y and v, df = −Re(dλ·yᴴv) over the part of v that multiplies A.
	return f, -cmplx.Conj(dense.Dot(w.left, w.right(f)))
}

// Left returns f(λ) and its unit left singular vector, in the original basis.
func (p *Pencil) Left(lambda complex128) (f float64, y []complex128) {
	w := p.work.Get()
	defer p.work.Put(w)
	f = w.solve(lambda)
	y = slices.Clone(w.left)
	for j, h := range slices.Backward(p.basis) {
		h.Left(dense.Column(y[j:]))
	}
	dense.Normalize(y)
	return f, y
}
