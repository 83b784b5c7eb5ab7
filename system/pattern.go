package system

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/pattern"
)

// Pattern is a set of real perturbations of the n×((k+1)·n + m) matrix
//
//	[K[0] … K[k] B]
//
// of a [HigherOrder] system. For a descriptor system that is [−A E B]. The zero
// value allows every perturbation.
//
// A Pattern holds copies of the matrices it was made from and never changes.
// Any fault in them shows when it is used with a system, and so does a pattern
// that lets no entry move.
type Pattern pattern.Spec

// Entries returns the pattern in which the entries where mask is not zero move
// independently, and the others are fixed. The sizes of the nonzeros play no part.
func Entries(mask mat.Matrix) Pattern { return Pattern(pattern.Entries(mask)) }

// Span returns the pattern of all linear combinations of basis. It ties entries
// together: one parameter that appears in several places, or a block that must
// stay symmetric.
//
// The matrices need not be orthogonal, normalised or independent, since a radius
// measures the perturbation and not its coordinates. So their scale does not weight
// them: it only sets the units in which a result gives its Parameters. One that lies
// within a relative 1e-12 of the span of those before it adds nothing, and its parameter is 0.
func Span(basis ...mat.Matrix) Pattern { return Pattern(pattern.Span(basis)) }

// InputBlock names B in [Blocks].
const InputBlock = pattern.Input

// Blocks returns the pattern in which whole blocks move and the others are
// fixed. An index i names K[i], and [InputBlock] names B. So
//
//	Blocks(0, InputBlock)
//
// frees the stiffness and B of a mechanical model but not its damping and mass,
// or A and B of a descriptor system but not E.
func Blocks(indices ...int) Pattern { return Pattern(pattern.Blocks(indices)) }

// WithOffset returns the affine pattern of all offset + Δ with Δ in p, in place
// of any offset that p has. The offset is part of the perturbation, and counts
// toward its norm.
func (p Pattern) WithOffset(offset mat.Matrix) Pattern {
	return Pattern(pattern.WithOffset(pattern.Spec(p), offset))
}
