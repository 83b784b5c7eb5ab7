// Package pencil works on the matrix [A − λI, B] of a state-space system: its
// least singular value f(λ) at O(mn²) a point, and bounds on f over a cell.
package pencil

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A Pencil is [A − λI, B] in a basis in which [B, A] is upper trapezoidal.
// Its methods may be called concurrently.
type Pencil struct {
	n, m int
	// data is [B, A] with its first n columns multiplied by phases, which makes its diagonal real and not negative.
	data    *dense.Complex
	phases  []complex128
	mass    *dense.Complex       // for [A − λE, B], the upper triangular E in this basis; nil for the identity
	restore func(y []complex128) // takes a vector back to the original basis
	probes  func() *dense.Complex
	done    <-chan struct{}
	work    parallel.Pool[workspace]
}

// Reduce returns the pencil of a and b, whose joint norm should be about 1. It costs O(n³).
// Once ctx has ended, a large pencil gives +Inf for f, 0 for a bound, and rough vectors.
func Reduce(ctx context.Context, a, b *dense.Complex) (*Pencil, error) {
	return Descriptor(ctx, a, nil, b)
}

// Descriptor is Reduce for [(X − λI)·E, B], with ‖E‖ ≤ 1. A nil e is the identity.
func Descriptor(ctx context.Context, x, e, b *dense.Complex) (*Pencil, error) {
	if dense.AllReal(x, e, b) {
		return reduce[float64](ctx, x, e, b)
	}
	return reduce[complex128](ctx, x, e, b)
}

func reduce[T dense.Scalar](ctx context.Context, a, e, b *dense.Complex) (*Pencil, error) {
	b, err := Compress(ctx, b)
	if err != nil {
		return nil, err
	}
	n, m, data := a.Rows, b.Cols, dense.Convert[T](dense.Beside(b, a))
	basis, err := dense.ControllerForm(ctx, data)
	if err != nil {
		return nil, err
	}
	p := &Pencil{n: n, m: m, data: dense.Convert[complex128](data), phases: make([]complex128, n+m)}
	if e != nil {
		if p.mass, err = triangularMass(ctx, basis, dense.Convert[T](e)); err != nil {
			return nil, err
		}
		x := p.data.ColRange(m, m+n)
		product, err := dense.MulContext(ctx, x, p.mass)
		if err != nil {
			return nil, err
		}
		x.Copy(product)
	}
	p.turnDiagonal()
	p.restore = func(y []complex128) { restore(basis, y) }
	p.probes = sync.OnceValue(func() *dense.Complex { return newProbes(n) })
	if p.work.New = p.newWorkspace; n > interruptible {
		p.done = ctx.Done()
	}
	return p, nil
}

// triangularMass returns the upper triangular T with Qᴴ·e = T·Zᴴ for some unitary Z. It overwrites e.
// That is the QR factorisation of the adjoint, with the columns in reverse order.
func triangularMass[T dense.Scalar](ctx context.Context, q dense.Reflectors[T], e *dense.Matrix[T]) (*dense.Complex, error) {
	n, reversed := e.Rows, dense.Indices(e.Rows)
	slices.Reverse(reversed)
	var qr dense.QR[T]
	if err := cmp.Or(q.Apply(ctx, dense.Adjoint, e), qr.FactorContext(ctx, e.PickRows(reversed).H(), tiny)); err != nil {
		return nil, err
	}
	t := dense.New[complex128](n, n)
	for j, inverse := range qr.R.InvDiag {
		t.Set(n-1-j, n-1-j, complex(1/inverse, 0))
		for i, u := range qr.R.U.Col(j)[:j] {
			t.Set(n-1-j, n-1-i, dense.Times(1/inverse, cmplx.Conj(kernel.Widen(u))))
		}
	}
	return t, nil
}

// restore multiplies y by the basis: its real and imaginary parts apart, if that is real.
func restore[T dense.Scalar](basis dense.Reflectors[T], y []complex128) {
	parts := dense.New[T](len(y), 2)
	for i, v := range y {
		parts.Set(i, 0, dense.FromReal[T](real(v)))
		parts.Set(i, 1, dense.FromReal[T](imag(v)))
	}
	_ = basis.Apply(context.Background(), dense.Plain, parts) // it costs O(n²), and fails only with its context
	for i := range y {
		y[i] = kernel.Widen(parts.At(i, 0)) + 1i*kernel.Widen(parts.At(i, 1))
	}
}

// turnDiagonal finds the phases and applies them.
func (p *Pencil) turnDiagonal() {
	for j := range p.phases {
		p.phases[j] = 1
		if j < p.n {
			col := p.data.Col(j)
			p.phases[j] = cmplx.Conj(dense.Phase(col[j]))
			for i := range col[:j+1] {
				col[i] *= p.phases[j]
			}
		}
	}
}

// Compress returns b, or a matrix with no more columns than rows and the same B·Bᴴ, on which alone f depends.
func Compress[T dense.Scalar](ctx context.Context, b *dense.Matrix[T]) (*dense.Matrix[T], error) {
	if b.Cols <= b.Rows {
		return b, ctx.Err()
	}
	qr, err := dense.NewPivotedQR(ctx, b.H())
	if err != nil {
		return nil, err
	}
	narrow := dense.New[T](b.Rows, b.Rows)
	for j, i := range qr.Order {
		copy(narrow.Col(i), qr.R.Col(j))
	}
	return narrow.H(), nil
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
	lo, hi = w.enclose(level)
	return lo, p.unlessInterrupted(hi)
}

// Value returns f(λ).
func (p *Pencil) Value(lambda complex128) float64 {
	w := p.work.Get()
	defer p.work.Put(w)
	w.factor(lambda)
	return p.unlessInterrupted(w.triangle.Converge(&w.triangle, p.n))
}

// Gradient returns f(λ) and its gradient.
func (p *Pencil) Gradient(lambda complex128) (f float64, grad complex128) {
	w := p.work.Get()
	defer p.work.Put(w)
	if f = w.solve(lambda); f == 0 {
		return p.unlessInterrupted(0), 0
	}
	// With singular vectors y and v, df = −Re(dλ·yᴴv) over the part of v that multiplies A.
	return f, -cmplx.Conj(dense.Dot(w.left, w.right(f)))
}

// Above this many states one Lanczos run can take a second.
const interruptible = 1500

// unlessInterrupted returns f, or +Inf if its run may have been cut short.
func (p *Pencil) unlessInterrupted(f float64) float64 {
	select {
	case <-p.done:
		return math.Inf(1)
	default:
		return f
	}
}
