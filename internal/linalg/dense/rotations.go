package dense

import "github.com/ctrlradius/ctrlradius/internal/linalg/kernel"

// rotations is an orthogonal matrix that gathers rotations of neighbouring columns. The zero value ignores them.
type rotations struct{ *Real }

// add rotates columns k and k+1.
func (z rotations) add(g Rotation[float64], k int) {
	if z.Real != nil {
		kernel.Rotate(z.Col(k), z.Col(k+1), kernel.Rotation(g))
	}
}

// withPhases returns the columns of diag(phases)·z in the given order, filled up with zeros to the given number of rows.
func withPhases[T Scalar](z rotations, phases []T, order []int, rows int) *Matrix[T] {
	out := New[T](rows, z.Cols)
	for k, j := range order {
		column := out.Col(k)
		for i, x := range z.Col(j) {
			column[i] = Times(x, phases[i])
		}
	}
	return out
}
