// Package sos proves lower bounds on the controllability radius of a
// higher-order system. With P = Σ λⁱKᵢ and s = Σ αᵢ²|λ|²ⁱ, the radius exceeds ρ if
//
//	R(λ) = PPᴴ + s·(BBᴴ − ρ²I) = Σ mᵢ(λ)·Qᵢⱼ·conj(mⱼ(λ))
//
// for monomials mᵢ and a positive definite Gram matrix Q of n×n blocks Qᵢⱼ.
//
// [Solve] looks for such a Q by semidefinite programming and [Check] verifies
// it. The bound rests on check.go, polynomial.go and basis.go alone.
package sos

import "github.com/ctrlradius/ctrlradius/internal/linalg/dense"

// System is Σ K[i]·x⁽ⁱ⁾ = Bu with the weights of its perturbations. The caller
// has validated it: at least two coefficients, all entries finite, and one
// non-negative weight for each coefficient, not all zero.
type System struct {
	K     []*dense.Complex
	B     *dense.Complex
	Alpha []float64
}

func (s System) states() int { return s.B.Rows }
func (s System) order() int  { return len(s.K) - 1 }

// IsReal reports whether no entry has an imaginary part.
func (s System) IsReal() bool {
	return dense.AllReal(s.K...) && dense.AllReal(s.B)
}

// Certificate claims that the radius is at least Lower.
type Certificate struct {
	Lower     float64
	Gram      *dense.Complex
	Monomials []Monomial
	Alpha     []float64 // the weights in s: those of the system, or larger
}
