package radius

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/solver/sos"
	"github.com/ctrlradius/ctrlradius/system"
)

// A Certificate proves that the radius of [HigherOrder] is at least Lower.
// With P = Σ λⁱ·K[i], s = Σ Alpha[i]²·|λ|²ⁱ and mᵢ = Monomials[i], for every λ
//
//	P·Pᴴ + s·(B·Bᴴ − Lower²·I) = Σ mᵢ(λ)·conj(mⱼ(λ))·Gramᵢⱼ
//
// where Gramᵢⱼ is the n×n block (i, j) of Gram. As Gram is positive definite,
// so is the left side, which says that σmin[P/√s, B] > Lower.
type Certificate struct {
	// Lower is 0 if nothing better is proved. Gram is then only semidefinite.
	Lower float64

	// Gram is Hermitian, with n rows for each monomial. It is real for real data.
	Gram *mat.CDense

	// Monomials are the multiples of 1, λ, λ̄, λ², λλ̄, λ̄², … up to the order of the system.
	Monomials []Monomial

	// Alpha holds the weights asked for, except that a zero or tiny weight on a
	// singular K[0] or K[k] is raised. A larger weight can only lower the radius.
	Alpha []float64
}

// A Monomial is 2^Exp·λ^Power·conj(λ)^ConjPower. The power of two carries the
// scale of the data and of λ, which keeps the Gram matrix clear of overflow.
type Monomial struct{ Power, ConjPower, Exp int }

// ErrCertificate is wrapped by the error for a [Certificate] that does not prove its bound.
var ErrCertificate = errors.New("radius: invalid certificate")

// Check returns nil if c proves that the radius of sys with the weights alpha is
// at least c.Lower. A nil alpha means all ones.
//
// It trusts nothing in c and runs no solver. It compares the coefficients on the
// two sides of the identity, and shows by one Cholesky factorisation that Gram is
// positive definite by more than their difference and all rounding errors. That
// takes O(N³) time for a Gram matrix of order N. A Lower of 0 needs no proof, and
// only the form of such a certificate is checked.
//
// The error wraps [ErrCertificate], or a sentinel of package system if sys or alpha is at fault.
func (c Certificate) Check(sys system.HigherOrder, alpha []float64) error {
	if err := sys.Validate(); err != nil {
		return err
	}
	weighted, err := weightedSystem(sys, alpha)
	if err != nil {
		return err
	}
	claim := sos.Certificate{Lower: c.Lower, Alpha: c.Alpha}
	if c.Gram != nil {
		claim.Gram = input.Copy(c.Gram)
	}
	for _, m := range c.Monomials {
		claim.Monomials = append(claim.Monomials, sos.Monomial(m))
	}
	if err := sos.Check(weighted, claim); err != nil {
		return fmt.Errorf("%w: %v", ErrCertificate, err)
	}
	return nil
}

// String returns a line such as "radius ≥ 0.4769411, by a sum of squares in 3 monomials". It rounds down.
func (c Certificate) String() string {
	if c.Lower == 0 {
		return "radius ≥ 0: this certificate proves nothing"
	}
	return fmt.Sprintf("radius ≥ %.7g, by a sum of squares in %d monomials", roundTo(7, c.Lower, math.Floor), len(c.Monomials))
}

func newCertificate(found sos.Certificate) Certificate {
	c := Certificate{Lower: found.Lower, Gram: found.Gram.CDense(), Alpha: found.Alpha}
	for _, m := range found.Monomials {
		c.Monomials = append(c.Monomials, Monomial(m))
	}
	return c
}
