// Package circle bounds f(λ) = σmin[A − λI, B] on a whole ring at once. For a chain of integrators in any basis, such as
// a tilted drone, the minimisers fill a circle, and cells would have to be tiny all along it.
//
// Let g(r) be the least f² on |λ − c| = r. Then g − r² is concave, so if g > t² + a² at the radius r and g > t² + b² at
// r + a + b, then f > t between them. With A shifted by c, g(r) > s says that
//
//	C + z·F + (z·F)ᴴ is positive definite for all |z| = 1,   C = A·Aᴴ + B·Bᴴ + (r² − s)·I,   F = −r·A,
//
// and so is the infinite block tridiagonal matrix with C on its diagonal and F beside it. Cyclic reduction decides that. It
// squares the data, and so proves nothing unless f is above about 1e-4 of the rows of [A B] that its singular vector weighs.
package circle

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
)

// A Ring is Inner ≤ |λ − Center| ≤ Outer, on which f ≥ Level. The zero Ring proves nothing.
type Ring struct {
	Center              complex128
	Inner, Outer, Level float64
}

// Clears reports whether the ring shows f ≥ level on the rectangle with these lower left and upper right corners.
func (g *Ring) Clears(lo, hi complex128, level float64) bool {
	if g.Level < level {
		return false
	}
	lo, hi = lo-g.Center, hi-g.Center
	nearest := complex(max(real(lo), -real(hi), 0), max(imag(lo), -imag(hi), 0))
	farthest := complex(max(-real(lo), real(hi)), max(-imag(lo), imag(hi)))
	return g.Inner <= dense.Abs(nearest) && dense.Abs(farthest) <= g.Outer
}

// Grow widens a ring from the circle through the point at, where f is value and about least, for as long as it stays above
// level, or up to the radius outer. The joint norm of a and b should be about 1. If T is real, they and center must be.
func Grow[T dense.Scalar](ctx context.Context, a, b *dense.Complex, center, at complex128, value, level, outer float64) Ring {
	const (
		maxCircles = 400 // each way: a drone takes 25, and the cells do well enough beside a ring of so many
		leastShare = 0.1 // of the first margin: below it, the circles are about to meet a point as low as the level
	)
	t := newTest(dense.Convert[T](a).AddDiagonal(kernel.Narrow[T](-center)), dense.Convert[T](b))
	start, first := dense.Abs(at-center), 0.9*math.Sqrt(value*value-level*level)
	if !t.exceeds(start, level*level+first*first) {
		return Ring{}
	}
	// The next circle lies the sum of their margins beyond the last. The margin grows by a factor that adapts to its failures.
	extend := func(direction, end float64) float64 {
		last, proved, margin, growth := start, first, first, 1.1
		for i := 0; i < maxCircles && last != end && margin > leastShare*first && ctx.Err() == nil; i++ {
			r := last + direction*(proved+margin)
			if direction*r > direction*end {
				r = end
			}
			if t.exceeds(r, level*level+margin*margin) {
				last, proved, growth = r, margin, growth*1.25-0.23
				margin *= growth
			} else {
				margin, growth = margin/max(growth, 1.1), 1+(growth-1)/2
			}
		}
		return last
	}
	return Ring{center, extend(-1, 0), extend(1, max(outer, start)), level}
}

// A test decides whether g(r) > s.
type test[T dense.Scalar] struct {
	a, gram  *dense.Matrix[T]
	rounding float64          // of a step, as a share of the diagonal
	stack    *dense.Matrix[T] // [C; Fᴴ; F]
	next     *dense.Matrix[T] // the same after the step

	products, adjoint dense.Matrix[T]
	row               []T
}

func newTest[T dense.Scalar](a, b *dense.Matrix[T]) *test[T] {
	n, both := a.Rows, dense.Beside(a, b)
	return &test[T]{
		a: a, gram: dense.New[T](n, n).AddProduct(1, both, dense.Plain, both, dense.Adjoint),
		// A step is part of a Cholesky factorisation, and so exact for entries that differ by 2(n + 1)·ε·√(cᵢᵢ·cⱼⱼ) at
		// most. A row has 3n of them, and the Gram matrix has errors of the same kind.
		rounding: float64(6*n*(n+1)+n*both.Cols) * dense.Eps,
		stack:    dense.New[T](3*n, n), next: dense.New[T](3*n, n), row: make([]T, n),
	}
}

// exceeds reports whether g(r) > s. A step eliminates every other block row: with C = L·Lᴴ, P = L⁻¹·F and Q = L⁻¹·Fᴴ,
// what remains has C − PᴴP − QᴴQ and −QᴴP. It is definite once C − 2‖F‖·I is.
func (t *test[T]) exceeds(r, s float64) bool {
	const maxSteps = 24 // each doubles the frequencies on the circle that are resolved
	n := t.a.Rows
	for j := range n {
		column := t.next.Col(j)
		copy(column, t.gram.Col(j))
		column[j] += dense.FromReal[T](r*r - s)
		for i := range n { // the sign of F does not matter
			column[n+i], column[2*n+i] = dense.Times(r, dense.Conjugate(t.a.At(j, i))), dense.Times(r, t.a.At(i, j))
		}
	}
	for step := range maxSteps {
		var coupling float64
		for j := range n {
			column := t.next.Col(j)
			column[j] -= dense.FromReal[T](t.rounding * (dense.Re(t.gram.At(j, j)) + r*r))
			coupling += dense.Re(dense.Dot(column[2*n:], column[2*n:]))
		}
		if step > 0 && t.cholesky(t.stack.Copy(t.next).RowRange(0, n).AddDiagonal(dense.FromReal[T](-2*math.Sqrt(coupling)))) {
			return true
		}
		if !t.cholesky(t.stack.Copy(t.next)) {
			return false
		}
		lower := t.stack.RowRange(n, 3*n) // [Pᴴ; Qᴴ]
		t.products.Reset(2*n, 2*n).AddMul(lower, t.adjoint.SetH(lower))
		for j := range n {
			column, timesP, timesQ := t.next.Col(j), t.products.Col(j), t.products.Col(n+j)
			for i := range n {
				column[i] -= timesP[i] + timesQ[n+i]
			}
			copy(column[n:], timesQ[:n])
			copy(column[2*n:], timesP[n:])
		}
	}
	return false
}

// cholesky overwrites [C; X] with [L; X·L⁻ᴴ], and reports whether C is positive definite.
func (t *test[T]) cholesky(x *dense.Matrix[T]) bool {
	for j := range x.Cols {
		for k := range j {
			t.row[k] = -dense.Conjugate(x.At(j, k))
		}
		column := x.Col(j)[j:]
		kernel.AddMul(column, x.Data[j:], x.Stride, t.row[:j])
		pivot := dense.Re(column[0])
		if !(pivot > 0) {
			return false
		}
		dense.Scale(column, 1/math.Sqrt(pivot))
	}
	return true
}
