package system

import (
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// maxOrder limits the degree of a polynomial system. One point costs its cube, and cannot be interrupted.
const maxOrder = 200

// order notes a failure if the named coefficients are past maxOrder.
func (c *check) order(name string, coefs []Matrix) {
	c.require(len(coefs) <= maxOrder+1, ErrTooLarge, "%s has the order %d, past the limit of %d", name, len(coefs)-1, maxOrder)
}

// HigherOrder is the system of order k ≥ 1
//
//	K[0]·x + K[1]·x′ + … + K[k]·x⁽ᵏ⁾ = B·u
//
// where each K[i] is n×n and B is n×m. K[k] may be singular. For a mechanical
// model K is {stiffness, damping, mass}. The order may be at most 200.
type HigherOrder struct {
	K []Matrix
	B Matrix
}

// Validate reports the first fault in s, or nil.
func (s HigherOrder) Validate() error {
	var c check
	c.order("K", s.K)
	c.fit("B", s.B, c.squares("K", s.K, 2), input.Any, "K[0]")
	return c.result()
}

// Companion returns s as a descriptor system in the k·n states (x⁽ᵏ⁻¹⁾, …, x′, x):
//
//	E = diag(K[k], I, …, I)    A = ⎡−K[k−1] … −K[1] −K[0]⎤    B = ⎡B⎤
//	                               ⎣        I         0  ⎦        ⎣0⎦
//
// The two are controllable together, but their radii differ.
func (s HigherOrder) Companion() (Descriptor, error) {
	if err := s.Validate(); err != nil {
		return Descriptor{}, err
	}
	n, m := s.B.Dims()
	k := len(s.K) - 1
	if k > MaxStates/n {
		return Descriptor{}, input.Errorf(ErrTooLarge,
			"system: the companion form has %d×%d states, past the limit of %d", k, n, MaxStates)
	}
	e, a, b := dense.Identity[complex128](k*n), dense.New[complex128](k*n, k*n), dense.New[complex128](k*n, m)
	e.Slice(0, n, 0, n).Copy(input.Copy(s.K[k]))
	for j := range k {
		a.Slice(0, n, j*n, (j+1)*n).AddScaled(-1, input.Copy(s.K[k-1-j]))
	}
	a.RowRange(n, k*n).AddDiagonal(1)
	b.RowRange(0, n).Copy(input.Copy(s.B))
	return Descriptor{E: input.Export(e), A: input.Export(a), B: input.Export(b)}, nil
}

// Descriptor is the system
//
//	E·x′ = A·x + B·u
//
// where E and A are n×n and B is n×m. E may be singular. Its radii are those of [Descriptor.HigherOrder].
type Descriptor struct{ E, A, B Matrix }

// Validate reports the first fault in s, or nil.
func (s Descriptor) Validate() error {
	var c check
	n := c.square("A", s.A)
	c.fit("E", s.E, n, n, "A")
	c.fit("B", s.B, n, input.Any, "A")
	return c.result()
}

// HigherOrder returns s as a system of order one, with K = [−A, E].
func (s Descriptor) HigherOrder() (HigherOrder, error) {
	if err := s.Validate(); err != nil {
		return HigherOrder{}, err
	}
	minusA := dense.New[complex128](s.A.Dims()).AddScaled(-1, input.Copy(s.A))
	return HigherOrder{K: []Matrix{input.Export(minusA), s.E}, B: s.B}, nil
}

// Behavioral is the system
//
//	P[0]·x + P[1]·x′ + … = Q[0]·u + Q[1]·u′ + …
//
// where each P[i] is n×n and each Q[i] is n×m. Its degrees are the lengths of
// P and Q less one, whether or not the last coefficients are zero, and may be at most 200.
type Behavioral struct{ P, Q []Matrix }

// Validate reports the first fault in s, or nil.
func (s Behavioral) Validate() error {
	var c check
	c.order("P", s.P)
	c.order("Q", s.Q)
	n := c.squares("P", s.P, 1)
	c.require(len(s.Q) > 0, ErrShape, "Q has 0 coefficients, want at least 1")
	m, other := input.Any, "P[0]"
	for i, q := range s.Q {
		m, other = c.fit(fmt.Sprintf("Q[%d]", i), q, n, m, other), "Q[0]"
	}
	return c.result()
}
