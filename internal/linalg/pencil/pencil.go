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
	if ctx.Err() != nil { // each pass over the largest plants takes a good part of a second
		return nil, ctx.Err()
	}
	basis, err := dense.ControllerForm(ctx, data)
	if err != nil {
		return nil, err
	}
	p := &Pencil{n: n, m: m, data: dense.Convert[complex128](data), phases: slices.Repeat([]complex128{1}, n+m)}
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
	for j := range n {
		column := p.data.Col(j)[:j+1]
		p.phases[j] = cmplx.Conj(dense.Phase(column[j]))
		for i := range column {
			column[i] *= p.phases[j]
		}
	}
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
	reversed := dense.Indices(e.Rows)
	slices.Reverse(reversed)
	var qr dense.QR[T]
	err := q.Apply(ctx, dense.Adjoint, e)
	r := e.PickRows(reversed).H()
	if err = cmp.Or(err, qr.FactorContext(ctx, r.Clone(), tiny)); err != nil {
		return nil, err
	}
	err = qr.Apply(ctx, dense.Adjoint, r) // which leaves only rounding below the diagonal
	return dense.Convert[complex128](r.PickRows(reversed).PickCols(reversed).H()), err
}

// restore multiplies y by the basis.
func restore[T dense.Scalar](basis dense.Reflectors[T], y []complex128) {
	for _, h := range slices.Backward(basis) {
		tail := y[len(y)-len(h.V):]
		var along complex128
		for i, v := range h.V {
			along += cmplx.Conj(kernel.Widen(v)) * tail[i]
		}
		for i, v := range h.V {
			tail[i] -= dense.Times(h.Tau, along) * kernel.Widen(v)
		}
	}
}

// Compress returns b, or a matrix with no more columns than rows and the same B·Bᴴ, on which alone f depends.
func Compress[T dense.Scalar](ctx context.Context, b *dense.Matrix[T]) (*dense.Matrix[T], error) {
	if b.Cols <= b.Rows {
		return b, ctx.Err()
	}
	narrow, _, err := dense.RowSpace(ctx, b)
	return narrow, err
}

// Enclose returns lo ≤ f(λ) ≤ hi, coarsely where f is above level. It does not allocate.
func (p *Pencil) Enclose(lambda complex128, level float64) (lo, hi float64) {
	w := p.work.Get()
	defer p.work.Put(w)
	w.factor(lambda)
	lo, hi = w.triangle.Bounds(level)
	return lo, w.unlessInterrupted(hi)
}

// Value returns f(λ).
func (p *Pencil) Value(lambda complex128) float64 {
	_, f := p.Enclose(lambda, math.Inf(1))
	return f
}

// Gradient returns f(λ) and its gradient.
func (p *Pencil) Gradient(lambda complex128) (f float64, grad complex128) {
	w := p.work.Get()
	defer p.work.Put(w)
	w.factor(lambda)
	if f = w.triangle.Least(w.left); f == 0 {
		return w.unlessInterrupted(0), 0
	}
	// With singular vectors y and v, df = −Re(dλ·yᴴEv) over the part of v that multiplies A.
	// That v is f·Q·R⁻¹·y: the shorter Wᴴy/f would lose as many digits as f is small.
	copy(w.image, w.left)
	w.triangle.R.Solve(w.image)
	return f, dense.Times(-f, dense.Dot(w.timesQ(w.image), w.left))
}

// Above this many states one Lanczos run can take a second.
const interruptible = 1500

// unlessInterrupted returns f, or +Inf if its run may have been cut short.
func (w *workspace) unlessInterrupted(f float64) float64 {
	if w.triangle.Interrupted() {
		return math.Inf(1)
	}
	return f
}
