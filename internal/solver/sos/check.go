package sos

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// roundoff bounds the relative error of one floating-point operation.
const roundoff = dense.Eps / 2

// Check returns nil if c proves that the radius of sys is at least c.Lower,
// and otherwise says why it does not. Its own rounding errors are allowed for.
func Check(sys System, c Certificate) error {
	if !(c.Lower >= 0) || math.IsInf(c.Lower, 1) {
		return fmt.Errorf("its Lower is %v, want a finite number that is not negative", c.Lower)
	}
	if err := checkWeights(sys.Alpha, c.Alpha); err != nil {
		return err
	}
	u, err := unitsOf(c.Monomials, sys.order())
	if err != nil {
		return err
	}
	if err := checkHermitian(c.Gram, len(c.Monomials)*sys.states()); err != nil {
		return err
	}
	if c.Lower == 0 {
		return nil // no radius is negative
	}
	sys.Alpha = c.Alpha
	return newPolynomial(sys, u).prove(c.Gram, c.Lower)
}

// checkWeights accepts larger weights than were asked for: they make every
// perturbation cheaper, so they can only lower the radius.
func checkWeights(asked, used []float64) error {
	if len(used) != len(asked) {
		return fmt.Errorf("it has %d weights, want %d to match K", len(used), len(asked))
	}
	for i, a := range used {
		if !(a >= asked[i]) || math.IsInf(a, 1) {
			return fmt.Errorf("its Alpha[%d] is %v, want a finite weight of at least %v", i, a, asked[i])
		}
	}
	return nil
}

// unitsOf reads the units off basis, which must be the full list for order k.
func unitsOf(basis []Monomial, k int) (units, error) {
	if want := int64(k+1) * int64(k+2) / 2; int64(len(basis)) != want {
		return units{}, fmt.Errorf("it has %d monomials, want %d for order %d", len(basis), want, k)
	}
	const maxExp = 1 << 24 // beyond any use, and safe from integer overflow
	for i, m := range basis {
		if m.Exp < -maxExp || m.Exp > maxExp {
			return units{}, fmt.Errorf("its Monomials[%d].Exp is %d, which is out of range", i, m.Exp)
		}
	}
	u := units{base: basis[0].Exp, step: basis[1].Exp - basis[0].Exp}
	if !slices.Equal(basis, monomials(k, u)) {
		return units{}, errors.New("its monomials are not 1, λ, λ̄, λ², … with exponents linear in the degree")
	}
	return u, nil
}

func checkHermitian(gram *dense.Complex, order int) error {
	if gram == nil {
		return errors.New("it has no Gram matrix")
	}
	if r, c := gram.Rows, gram.Cols; r != order || c != order {
		return fmt.Errorf("its Gram matrix is %d×%d, want %d×%d", r, c, order, order)
	}
	for i := range order {
		for j := range i + 1 {
			if v := gram.At(i, j); cmplx.IsInf(v) || v != cmplx.Conj(gram.At(j, i)) {
				return fmt.Errorf("its Gram matrix is not finite and Hermitian at (%d, %d)", i, j)
			}
		}
	}
	return nil
}

var errIndefinite = errors.New("its Gram matrix is not positive definite by more than rounding")

// prove shows that a positive definite matrix near the Hermitian matrix gram
// represents R exactly. It works on gram scaled to a unit diagonal, so rows of
// very different sizes cost no accuracy.
func (p *polynomial) prove(gram *dense.Complex, bound float64) error {
	scale, ok := equilibration(gram)
	if !ok {
		return errIndefinite
	}
	distance, err := p.distanceToExact(gram, scale, bound)
	if err != nil {
		return err
	}
	if !eigenvaluesExceed(gram, scale, distance) {
		return errIndefinite
	}
	return nil
}

// equilibration returns the diagonal of the D that gives D·a·D a unit diagonal.
func equilibration(a *dense.Complex) (scale []float64, ok bool) {
	n := a.Rows
	scale = make([]float64, n)
	for i := range scale {
		d := real(a.At(i, i))
		if !(d > 0) || math.IsInf(d, 1) {
			return nil, false
		}
		scale[i] = 1 / math.Sqrt(d)
	}
	return scale, true
}

// distanceToExact bounds ‖D·E·D‖, with D = diag(scale), for a correction E that makes gram + E represent R exactly.
// Each element of a coefficient of R is a sum of elements (i, j) of gram. E puts its error into the one with the least Dᵢ·Dⱼ.
func (p *polynomial) distanceToExact(gram *dense.Complex, scale []float64, bound float64) (float64, error) {
	// A residual of any size could be allowed for, but one of several times the rounding means that gram is for
	// another system or bound, and the error should say so.
	const slack = 4
	var squares float64
	for _, t := range p.terms {
		// A complex product adds two real ones to each part, and every block one more.
		relative := float64(2*p.products+len(t.blocks)+10) * roundoff
		for r := range p.n {
			for c := range p.n {
				residual, magnitude := p.coefficient(t, r, c, bound)
				weight := math.Inf(1)
				for _, b := range t.blocks {
					i, j := b.row*p.n+r, b.col*p.n+c
					residual -= gram.At(i, j)
					magnitude += dense.Abs1(gram.At(i, j))
					weight = min(weight, scale[i]*scale[j])
				}
				rounding := relative*magnitude + underflow
				if !(dense.Abs1(residual) <= slack*rounding) {
					return 0, fmt.Errorf("its Gram matrix and Lower miss element (%d, %d) of the coefficient of λ^%d·λ̄^%d",
						r, c, t.power, t.conjPower)
				}
				e := (dense.Abs1(residual) + rounding) * weight
				squares += e * e
			}
		}
	}
	return 1.01 * math.Sqrt(squares), nil // 1% covers the rounding of this sum
}

// eigenvaluesExceed proves λmin(D·a·D) > margin for a Hermitian a, where D·a·D
// has a unit diagonal.
//
// If Cholesky's method runs to its end on a real matrix of order N, it has
// factorised one within about (N+1)·roundoff·trace of it (Demmel). Seven more
// units cover the scaling, the shift, and division by way of a reciprocal.
func eigenvaluesExceed(a *dense.Complex, scale []float64, margin float64) bool {
	s := embed(a, !dense.AllReal(a))
	order := s.Rows
	shift := margin + float64(order+8)*float64(order)*roundoff
	for j := range order {
		for i, v := range s.Col(j)[:j+1] {
			s.Set(i, j, v*scale[i%len(scale)]*scale[j%len(scale)])
		}
	}
	return dense.Cholesky(context.Background(), s.AddDiagonal(-shift)) == nil
}

// embed returns [Re a, −Im a; Im a, Re a], which has the eigenvalues of the
// Hermitian a, or Re a alone if not doubled.
func embed(a *dense.Complex, doubled bool) *dense.Real {
	n, s := a.Rows, dense.Convert[float64](a)
	if doubled {
		s = dense.BlockDiagonal(s, s)
		for j := range n {
			for i, v := range a.Col(j) {
				s.Set(n+i, j, imag(v))
				s.Set(j, n+i, imag(v))
			}
		}
	}
	return s
}
