package pencil

import "github.com/ctrlradius/ctrlradius/internal/linalg/dense"

// Staircase is a pair (A, B) after the unitary change of basis Q that sets its controllable part first.
type Staircase struct {
	A, B, Q      *dense.Complex
	Controllable int
	Steps        []int // how many states each further step from the input reaches
}

// NewStaircase overwrites a and b with their staircase form. Singular values
// up to tolA in blocks of a, and up to tolB in b, are set to zero.
func NewStaircase(a, b *dense.Complex, tolA, tolB float64) Staircase {
	n := a.Rows
	s := Staircase{A: a, B: b, Q: dense.Identity[complex128](n)}
	work := make([]complex128, n)
	// drive couples the states reached last, at first the inputs, to those not yet reached.
	for drive, tol := b, tolB; s.Controllable < n; tol = tolA {
		done := s.Controllable
		svd := dense.NewSVD(drive)
		rank := svd.Rank(tol)
		for j := range rank {
			h, _ := dense.Reflect(svd.U.Col(j)[j:], 0)
			h.Left(svd.U.Slice(j, n-done, j+1, rank))
			h.Left(a.RowRange(done+j, n))
			h.Left(b.RowRange(done+j, n))
			h.Right(a.ColRange(done+j, n), work)
			h.Right(s.Q.ColRange(done+j, n), work)
		}
		for j := range drive.Cols {
			clear(drive.Col(j)[rank:])
		}
		if rank == 0 {
			break
		}
		s.Controllable, s.Steps = done+rank, append(s.Steps, rank)
		drive = a.Slice(done+rank, n, done, done+rank)
	}
	return s
}

// Lost returns the eigenvalues of the uncontrollable part.
func (s Staircase) Lost() ([]complex128, error) {
	return dense.Eigenvalues(s.A.Slice(s.Controllable, s.A.Rows, s.Controllable, s.A.Rows))
}
