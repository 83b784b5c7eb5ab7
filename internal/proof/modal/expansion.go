// Package modal bounds σmin[P(λ), B] from below in O(n) a cell, after one eigendecomposition of
// the matrix polynomial P. For a state-space system P(λ) = A − λI.
//
// An [Expansion] is P(λ)⁻¹ ≈ V·(λ − D)⁻¹·W, with D triangular and nearly diagonal. Let y be a unit
// vector and rᴴ = yᴴP(λ). Its modal coordinates, a row x that for P = A − λI is −yᴴV, obey exactly
//
//	x·(D − λ) = yᴴR − rᴴV,   x·W = yᴴ(I + E),
//
// where the residual R and the defect E are measured. So a small r makes every xⱼ small whose
// pole is far from λ. A [Driven] expansion adds that a small yᴴB makes the others small. Where
// all are so small that ‖x·W‖ < 1 − ‖E‖, there is no such y. Nothing else is assumed of V, D and W:
// a poor decomposition gives a weak bound, never a false one.
package modal

import (
	"context"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// An Expansion is the inverse of a matrix polynomial in partial fractions. It does not change once made.
type Expansion struct {
	triangle
	right, left *dense.Complex // V, with columns of unit length, and Wᴴ
	isReal      bool

	condition []float64 // the length of each row of W
	residual  []float64 // bounds the length of each column of R
	size      []float64 // bounds |xⱼ| for |λ| ≤ 1
	defect    []float64 // ‖E‖ ≤ Σ defect[k]·|λ|ᵏ
	skew      float64   // ‖V − Wᴴ‖, which is 0 for a normal matrix, or +Inf if it does not apply

	cosines func() (right, left *dense.Real) // among the columns of V and the rows of W, once needed
}

// productError is the relative error that is allowed for in a product, beside the sizes of its factors.
const productError = 2 * dense.Eps

// Decompose expands the inverse of P(λ) = Σ λʲ·k[j], of degree one or more, whose coefficients should have norms
// of about 1 at most. It returns [dense.ErrSingular] if the last of them is singular.
func Decompose(ctx context.Context, k ...*dense.Complex) (*Expansion, error) {
	n, degree := k[0].Rows, len(k)-1
	lead, err := k[degree], error(nil) // its inverse
	if identitySign(lead) == 0 {
		if lead, err = dense.Inverse(ctx, lead); err != nil {
			return nil, err
		}
	}
	last := (degree - 1) * n
	companion := dense.New[complex128](last+n, last+n)
	companion.Slice(0, last, n, last+n).AddDiagonal(1)
	for j := range degree {
		addProduct(ctx, companion.Slice(last, last+n, j*n, (j+1)*n), -1, lead, dense.Plain, k[j])
	}
	e := &Expansion{isReal: dense.AllReal(k...)}
	right, left, err := e.diagonalize(ctx, companion)
	if err != nil {
		return nil, err
	}
	e.right, e.left = right.RowRange(0, n), companion.Reset(n, last+n)
	addProduct(ctx, e.left, 1, lead, dense.Adjoint, left.RowRange(last, last+n))
	e.normalize()
	e.measure(ctx, k)
	e.skew = e.measureSkew(k)
	e.cosines = sync.OnceValues(func() (right, left *dense.Real) {
		return cosines(ctx, e.right, e.right, nil), cosines(ctx, e.left, e.left, e.condition)
	})
	return e, ctx.Err()
}

// addProduct computes sum += s·a·b with a in the given form, unless ctx ends. It spares the product if a is ±I.
func addProduct(ctx context.Context, sum *dense.Complex, s complex128, a *dense.Complex, form dense.Form, b *dense.Complex) {
	if sign := identitySign(a); sign != 0 {
		sum.AddScaled(s*sign, b)
	} else {
		_ = sum.AddProductContext(ctx, s, a, form, b, dense.Plain)
	}
}

// identitySign returns s if the square matrix a is s·I for s = ±1, and 0 if not.
func identitySign(a *dense.Complex) complex128 {
	s := a.At(0, 0)
	for j := range a.Cols {
		for i, v := range a.Col(j) {
			if i == j && (v != s || s*s != 1) || i != j && v != 0 {
				return 0
			}
		}
	}
	return s
}

// normalize gives the columns of V unit length.
func (e *Expansion) normalize() {
	lengths := make([]float64, len(e.poles))
	e.condition = make([]float64, len(e.poles))
	for j := range lengths {
		if lengths[j] = dense.Normalize(e.right.Col(j)); lengths[j] == 0 {
			lengths[j] = 1
		}
		dense.Scale(e.left.Col(j), lengths[j])
		e.condition[j] = dense.Norm(e.left.Col(j))
	}
	for i, l := range e.links {
		e.links[i].value = dense.Times(lengths[l.row]/lengths[l.col], l.value)
	}
}

// measure finds the residual and the defect by Horner's rule. With H_d = 0 and Hⱼ₋₁ = Kⱼ·V + Hⱼ·D,
// the coordinates are x = yᴴ·Σ λʲ·Hⱼ over j ≥ 0, the residual is H₋₁, and I + E = Σ λʲ·Hⱼ·W.
func (e *Expansion) measure(ctx context.Context, k []*dense.Complex) {
	n, count, degree := e.right.Rows, len(e.poles), len(k)-1
	e.size, e.defect, e.residual = make([]float64, count), make([]float64, degree), make([]float64, count)
	h, next := dense.New[complex128](n, count), new(dense.Complex)
	terms := make([]float64, count) // the sizes of what was added up in each column of h
	for power := degree; ctx.Err() == nil; power-- {
		addProduct(ctx, next.Reset(n, count), 1, k[power], dense.Plain, e.right)
		e.addTimes(next, h)
		h, next, terms = next, h, e.grow(terms, k[power].NormBound())
		if power == 0 {
			for j := range e.residual {
				e.residual[j] = dense.Norm(h.Col(j)) + productError*terms[j]
			}
			return
		}
		if next.Reset(n, n); power == 1 {
			next.AddDiagonal(-1)
		}
		_ = next.AddProductContext(ctx, 1, h, dense.Plain, e.left, dense.Adjoint) // Decompose finds the error in ctx
		e.defect[power-1] = next.Norm()
		for j, term := range terms {
			e.size[j] += dense.Norm(h.Col(j)) + productError*term
			e.defect[power-1] += productError * term * e.condition[j]
		}
	}
}
