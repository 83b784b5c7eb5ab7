package radius

import (
	"cmp"
	"context"
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/sparse"
	"github.com/ctrlradius/ctrlradius/internal/solver/largescale"
	"github.com/ctrlradius/ctrlradius/system"
)

// A SparseResult is a radius with a witness of rank one, [ΔA ΔB] = Left·Rightᴴ, which is never formed.
type SparseResult struct {
	Bracket
	Lambda complex128   // as in [Result]
	Left   []complex128 // n entries, of norm 1
	Right  []complex128 // n + m entries, of norm Value
}

// String returns the bracket and the lost mode on one line.
func (r SparseResult) String() string { return describe(r.Bracket, r.Lambda, r.Left) }

// Sparse returns the distance from a large, sparse system to the nearest one with the same E that loses a mode,
//
//	min over λ in [Settings.Region] of σmin[A − λE, B].
//
// A nil E is the identity, and the radius is then that of [Eising]. Otherwise it is that of [HigherOrder] for
// alpha = (1, 0). A matrix that is a mat.NonZeroDoer, such as [system.Sparse], is read by its nonzeros.
//
// An evaluation is one sparse LU factorisation, and a proof takes at most some hundreds for a region that is clear of
// most eigenvalues, such as the right half-plane for a stable plant. Over one that holds thousands the default budget
// ends first, with the best witness and the status [Stopped]. If E is singular, bound the region by [system.Inside], or
// give the algebraic equations and states rows and columns of zeros in E.
//
// The limits are a million states, 20 million for (n + m)·m, and 50 million entries in the factors.
// A pencil A − λE that is singular for every λ is refused with [system.ErrValue].
func Sparse(ctx context.Context, sys system.Descriptor, s *Settings) (SparseResult, error) {
	call, err := s.begin(ctx, sparseSystem(sys))
	if err != nil {
		return SparseResult{}, err
	}
	plant := largescale.System{A: nonzeros(sys.A), B: nonzeros(sys.B)}
	if plant.States, plant.Inputs = sys.B.Dims(); !input.IsNil(sys.E) {
		e := nonzeros(sys.E)
		plant.E = &e
	}
	found, err := largescale.Radius(call, plant)
	if err != nil {
		return SparseResult{}, fmt.Errorf("radius: %w", err)
	}
	return unlessRefused(call, SparseResult{
		Bracket: newBracket(found.Bracket), Lambda: found.Lambda, Left: found.Left, Right: found.Right,
	})
}

// A sparseSystem is a descriptor system under the limits of [Sparse].
type sparseSystem system.Descriptor

func (s sparseSystem) Validate() error {
	if err := s.check(); err != nil {
		return fmt.Errorf("radius: %w", err)
	}
	return nil
}

func (s sparseSystem) check() error {
	const maxNullSpace = 20_000_000 // entries of a dense basis
	n, err := input.Sparse.Square("A", s.A)
	if err == nil && !input.IsNil(s.E) {
		if err = input.Sparse.Fit("E", s.E, n, n, "A"); err == nil {
			err = input.Finite("E", s.E)
		}
	}
	if err == nil {
		err = input.Sparse.Fit("B", s.B, n, input.Any, "A")
	}
	if err != nil {
		return err
	}
	if _, m := s.B.Dims(); m > maxNullSpace || m > maxNullSpace/(n+m) {
		return input.Errorf(system.ErrTooLarge, "B is %d×%d, past the limit of %d for (n + m)·m", n, m, maxNullSpace)
	}
	return cmp.Or(input.Finite("A", s.A), input.Finite("B", s.B))
}

func nonzeros(m system.Matrix) (entries []sparse.Entry) {
	input.Visit(m, func(i, j int, v complex128) {
		if v != 0 {
			entries = append(entries, sparse.Entry{Row: int32(i), Col: int32(j), Value: v})
		}
	})
	return entries
}
