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
	"math"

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

	rightCosines, leftCosines *dense.Real // among the columns of V and the rows of W; nil for a normal matrix
}

// productError is the relative error that is allowed for in a product, beside the sizes of its factors.
const productError = 2 * dense.Eps

// Decompose expands the inverse of P(λ) = Σ λʲ·k[j], of degree one or more, whose coefficients should have norms
// of about 1 at most. It returns [dense.ErrSingular] if the last of them is singular.
func Decompose(ctx context.Context, k ...*dense.Complex) (*Expansion, error) {
	n, degree := k[0].Rows, len(k)-1
	companion, leadInverse, err := linearize(ctx, k)
	if err != nil {
		return nil, err
	}
	e := &Expansion{isReal: dense.AllReal(k...)}
	right, left, err := e.diagonalize(ctx, companion)
	if err != nil {
		return nil, err
	}
	e.right, e.left = right.RowRange(0, n), left.RowRange((degree-1)*n, degree*n)
	if e.left, err = times(ctx, leadInverse.H(), e.left); err != nil {
		return nil, err
	}
	e.normalize()
	if err = e.measure(ctx, k); err != nil || e.normal() {
		return e, err
	}
	if e.rightCosines, err = cosines(ctx, e.right, e.right, nil); err != nil {
		return nil, err
	}
	e.leftCosines, err = cosines(ctx, e.left, e.left, e.condition)
	return e, err
}

func (e *Expansion) normal() bool { return e.skew <= maxSkew }

// linearize returns the companion matrix of the polynomial, and the inverse of its leading coefficient.
func linearize(ctx context.Context, k []*dense.Complex) (companion, leadInverse *dense.Complex, err error) {
	n, degree := k[0].Rows, len(k)-1
	if lead, ok := multipleOfIdentity(k[degree]); ok && lead != 0 {
		leadInverse = dense.New[complex128](n, n).AddDiagonal(1 / lead)
	} else if leadInverse, err = dense.Inverse(ctx, k[degree]); err != nil {
		return nil, nil, err
	}
	last := (degree - 1) * n
	companion = dense.New[complex128](last+n, last+n)
	companion.Slice(0, last, n, last+n).AddDiagonal(1)
	for j := range degree {
		block, err := times(ctx, leadInverse, k[j])
		if err != nil {
			return nil, nil, err
		}
		companion.Slice(last, last+n, j*n, (j+1)*n).AddScaled(-1, block)
	}
	return companion, leadInverse, nil
}

// times returns a·b for a square a, and spares the product if a is a multiple of the identity.
func times(ctx context.Context, a, b *dense.Complex) (*dense.Complex, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if s, ok := multipleOfIdentity(a); ok {
		return dense.New[complex128](b.Rows, b.Cols).AddScaled(s, b), ctx.Err()
	}
	return dense.MulContext(ctx, a, b)
}

func multipleOfIdentity(a *dense.Complex) (s complex128, ok bool) {
	s = a.At(0, 0)
	for j := range a.Cols {
		for i, v := range a.Col(j) {
			if i == j && v != s || i != j && v != 0 {
				return 0, false
			}
		}
	}
	return s, true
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
func (e *Expansion) measure(ctx context.Context, k []*dense.Complex) error {
	count, degree := len(e.poles), len(k)-1
	e.size, e.defect, e.residual = make([]float64, count), make([]float64, degree), make([]float64, count)
	var h *dense.Complex
	terms := make([]float64, count) // the sizes of what was added up in each column of h
	for power := degree; power >= 0; power-- {
		next, err := times(ctx, k[power], e.right)
		if err != nil {
			return err
		}
		if h != nil {
			e.addProduct(next, h)
		}
		h, terms = next, e.grow(terms, k[power].NormBound())
		if power > 0 {
			if e.defect[power-1], err = e.measureDefect(ctx, h, terms, power == 1); err != nil {
				return err
			}
		}
	}
	for j := range e.residual {
		e.residual[j] = dense.Norm(h.Col(j)) + productError*terms[j]
	}
	e.skew = e.measureSkew(k)
	return nil
}

// measureDefect bounds the norm of h·W, less the identity if that is its constant term, and adds h to the sizes of x.
func (e *Expansion) measureDefect(ctx context.Context, h *dense.Complex, terms []float64, constant bool) (float64, error) {
	product := dense.New[complex128](h.Rows, h.Rows)
	if constant {
		product.AddDiagonal(-1)
	}
	if err := product.AddProductContext(ctx, 1, h, dense.Plain, e.left, dense.Adjoint); err != nil {
		return 0, err
	}
	defect := product.Norm()
	for j, term := range terms {
		e.size[j] += dense.Norm(h.Col(j)) + productError*term
		defect += productError * term * e.condition[j]
	}
	return defect, nil
}

// measureSkew returns the distance of V from ±Wᴴ if the polynomial is K₀ ± λI, so that V·W = ±(I + E).
func (e *Expansion) measureSkew(k []*dense.Complex) float64 {
	sign, ok := multipleOfIdentity(k[1])
	if !ok || sign != 1 && sign != -1 || len(k) > 2 || len(e.links) > 0 {
		return math.Inf(1)
	}
	return e.right.Clone().AddScaled(-sign, e.left).Norm()
}
