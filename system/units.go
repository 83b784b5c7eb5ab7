package system

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
)

// Rescale returns s with each state and each input measured in its typical size, so that 1 means that size:
//
//	T⁻¹·A·T and T⁻¹·B·S,   for T = diag(states) and S = diag(inputs).
//
// The sizes are positive, in the present units, and a nil list means all ones. The modes stay
// as they are, and so does controllability. A radius changes, which is why none rescales unasked.
func (s StateSpace) Rescale(states, inputs []float64) (StateSpace, error) {
	if err := s.Validate(); err != nil {
		return StateSpace{}, err
	}
	var c check
	n, m := s.B.Dims()
	states, inputs = c.sizes("states", states, n), c.sizes("inputs", inputs, m)
	if err := c.result(); err != nil {
		return StateSpace{}, err
	}
	s.A, s.B = rescaled(s.A, states, states), rescaled(s.B, states, inputs)
	if s.Validate() != nil {
		return StateSpace{}, input.Errorf(ErrValue, "system: the sizes differ so much that the rescaled entries overflow")
	}
	return s, nil
}

// sizes notes a list of typical sizes, and returns it or, for nil, ones.
func (c *check) sizes(name string, sizes []float64, count int) []float64 {
	if sizes == nil {
		return dense.Ones(count)
	}
	c.require(len(sizes) == count, ErrShape, "%s has %d sizes, want %d", name, len(sizes), count)
	for i, size := range sizes {
		c.require(!math.IsNaN(size) && !math.IsInf(size, 0), ErrNotFinite, "%s[%d] is %v, want a finite size", name, i, size)
		c.require(size > 0, ErrValue, "%s[%d] is %v, want a positive size", name, i, size)
	}
	return sizes
}

func rescaled(m Matrix, rows, cols []float64) Matrix {
	a := input.Copy(m)
	for j, col := range cols {
		for i, row := range rows {
			if v := a.At(i, j); v != 0 {
				a.Set(i, j, dense.Times(col/row, v))
			}
		}
	}
	return input.Export(a)
}

// Balance proposes sizes for [StateSpace.Rescale], for when you know of no typical ones. They are powers of two that
// bring the couplings in A and B to like sizes, and the rescaled system is the same whatever units s came in.
//
// The proposal comes from the matrices alone. It cannot tell noise from a coupling in ill-chosen units, and makes both look
// strong: a state that only an entry of 1e-10 reaches then gets a radius near 1. So first run radius.Diagnose on s
// as it is, and balance only if you know that the entries which it names are true couplings.
func (s StateSpace) Balance() (states, inputs []float64, err error) {
	if err := s.Validate(); err != nil {
		return nil, nil, err
	}
	found, err := units.Balance(context.Background(), input.Copy(s.A), input.Copy(s.B))
	if err != nil {
		return nil, nil, fmt.Errorf("system: %w", err)
	}
	// Only the ratios matter, so the exponents are centred.
	all := slices.Concat(found.States, found.Inputs)
	least, most := slices.Min(all), slices.Max(all)
	if most-least > 2000 {
		return nil, nil, input.Errorf(ErrValue,
			"system: balancing needs sizes that differ by 2^%d, past the range of a float64", most-least)
	}
	sizes := make([]float64, len(all))
	for i, exponent := range all {
		sizes[i] = math.Ldexp(1, exponent-(least+most)/2)
	}
	n := len(found.States)
	return sizes[:n:n], sizes[n:], nil
}
