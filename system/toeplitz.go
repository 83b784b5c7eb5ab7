package system

import (
	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Toeplitz returns the n²×n(n+m−1) block Toeplitz matrix
//
//	⎡−A  B              ⎤
//	⎢ E  0 −A  B        ⎥
//	⎢       E  0  ⋱     ⎥
//	⎢            −A  B  ⎥
//	⎣             E  0 B⎦
//
// which has full row rank exactly when s is C-controllable. See Saha, Khare and
// Datta, "Structured real radius of controllability for higher order LTI
// systems". [Descriptor.Controllable] answers that question at far less cost.
//
// It fails with [ErrTooLarge] past 50 million entries.
func (s Descriptor) Toeplitz() (Matrix, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	n, m := s.B.Dims()
	if n+m-1 > input.MaxEntries/n/n/n {
		return nil, input.Errorf(ErrTooLarge,
			"system: the Toeplitz matrix for %d states and %d inputs is past the limit of %d entries", n, m, input.MaxEntries)
	}
	e, a, b := input.Copy(s.E), input.Copy(s.A), input.Copy(s.B)
	t := dense.New[complex128](n*n, n*(n+m-1))
	for j := range n {
		row, col := j*n, j*(n+m)
		if j < n-1 {
			t.Slice(row, row+n, col, col+n).AddScaled(-1, a)
			t.Slice(row+n, row+2*n, col, col+n).Copy(e)
			col += n
		}
		t.Slice(row, row+n, col, col+m).Copy(b)
	}
	return input.Export(t), nil
}
