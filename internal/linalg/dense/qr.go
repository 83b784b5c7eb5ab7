package dense

import "math/cmplx"

// QR is the factorisation A = Q·R of a matrix with no more columns than rows.
// The zero value is ready for use, and buffers are reused between calls.
type QR[T complex128] struct {
	R Triangular[complex128]

	rows       int
	reflectors []Reflector[complex128]
	phases     []complex128 // turn the diagonal of R positive
}

// Factor factorises a, and keeps the reflectors in its storage. A diagonal
// entry of R below tiny is raised to tiny, so that R can always be inverted.
func (f *QR[T]) Factor(a *Complex, tiny float64) {
	n := a.Cols
	f.rows, f.reflectors = a.Rows, f.reflectors[:0]
	f.phases = Zeros(f.phases, n)
	f.R.Resize(n)
	for j := range n {
		col, u := a.Col(j), f.R.U.Col(j)
		h, image := Reflect(col[j:], 0)
		h.Left(a.Slice(j, a.Rows, j+1, n))
		f.reflectors = append(f.reflectors, h)
		f.phases[j] = Phase(image)
		inv := 1 / max(real(image*cmplx.Conj(f.phases[j])), tiny)
		f.R.InvDiag[j] = inv
		for i, v := range col[:j] {
			u[i] = Times(inv, v*cmplx.Conj(f.phases[i]))
		}
	}
}

// Q stores the first cols columns of the full unitary factor in dst, and returns dst.
// cols is at least the number of columns of A.
func (f *QR[T]) Q(dst *Complex, cols int) *Complex {
	dst.Reset(f.rows, cols).AddDiagonal(1)
	for j := len(f.reflectors) - 1; j >= 0; j-- {
		dst.Set(j, j, f.phases[j])
		f.reflectors[j].Left(dst.Slice(j, f.rows, j, cols))
	}
	return dst
}

// ApplyQ overwrites x, which has as many entries as A has rows, with Q·x.
func (f *QR[T]) ApplyQ(x []complex128) {
	for j := len(f.reflectors) - 1; j >= 0; j-- {
		x[j] *= f.phases[j]
		f.reflectors[j].Left(Column(x[j:]))
	}
}

// Complement returns an orthonormal basis of the vectors orthogonal to the
// columns of a, which must be independent.
func Complement(a *Complex) *Complex {
	var f QR[complex128]
	f.Factor(a.Clone(), 1)
	return f.Q(new(Complex), a.Rows).ColRange(a.Cols, a.Rows)
}
