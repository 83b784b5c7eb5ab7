package system

import (
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/norm"
)

// Structure is the perturbation D·Δ·E of a system's matrices set side by side:
// [A B], or [A[0] … A[k] B] for a [Delay] system. Δ has as many rows as D has
// columns, and as many columns as E has rows.
//
// A nil D or E is the identity, so the zero value perturbs everything, in the spectral norm.
type Structure struct {
	D, E Matrix
	Norm norm.Operator // measures Δ
}

// Validate reports the first fault in s as a perturbation of a rows×cols matrix, or nil.
func (s Structure) Validate(rows, cols int) error {
	var c check
	if s.D != nil {
		rows = c.fit("D", s.D, rows, input.Any, "the states")
	}
	if s.E != nil && c.fit("E", s.E, input.Any, cols, "the system's matrices side by side") > 0 {
		cols, _ = s.E.Dims()
	}
	c.require(s.D == nil || rows <= 2*MaxStates, ErrTooLarge, "D has %d columns, past the limit of %d", rows, 2*MaxStates)
	c.require(s.E == nil || cols <= 2*MaxStates, ErrTooLarge, "E has %d rows, past the limit of %d", cols, 2*MaxStates)
	c.require(s.D == nil || s.E != nil || rows <= input.MaxEntries/max(cols, 1), ErrTooLarge,
		"Δ is %d×%d, past the limit of %d entries", rows, cols, input.MaxEntries)
	if err := c.result(); err != nil {
		return err
	}
	return s.Norm.Validate(rows, cols)
}

// Separate returns the structure in which each matrix of a system has a
// perturbation of its own: the i-th becomes Aᵢ + D·Δᵢ·e[i], with B last. Then
// Δ = [Δ₀ Δ₁ …], and E is block diagonal. A nil d is the identity. To keep a
// matrix fixed, give it a row of zeros.
func Separate(d Matrix, e ...Matrix) (Structure, error) {
	var (
		c          check
		rows, cols int
	)
	c.require(len(e) > 0, ErrShape, "Separate has no blocks, want one for each matrix of the system")
	for i, block := range e {
		if c.fit(fmt.Sprintf("e[%d]", i), block, input.Any, input.Any, "") > 0 {
			r, k := block.Dims()
			rows, cols = rows+r, cols+k
			c.require(rows <= input.MaxEntries/cols, ErrTooLarge,
				"E would be %d×%d or more, past the limit of %d entries", rows, cols, input.MaxEntries)
		}
	}
	if err := c.result(); err != nil {
		return Structure{}, err
	}
	return Structure{D: d, E: input.Export(dense.BlockDiagonal(input.CopyAll(e)...))}, nil
}
