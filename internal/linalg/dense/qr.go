package dense

import (
	"context"
	"slices"
)

// QR is the factorisation A = Q·R of a matrix with no more columns than rows.
// The zero value is ready for use, and buffers are reused between calls.
type QR[T Scalar] struct {
	R Triangular[T]

	rows       int
	reflectors Reflectors[T]
	phases     []T // turn the diagonal of R positive
}

// Factor factorises a, and keeps the reflectors in its storage. A diagonal
// entry of R below tiny is raised to tiny, so that R can always be inverted.
func (f *QR[T]) Factor(a *Matrix[T], tiny float64) {
	_ = f.FactorContext(context.Background(), a, tiny)
}

// FactorContext is [QR.Factor] for a matrix of any size.
func (f *QR[T]) FactorContext(ctx context.Context, a *Matrix[T], tiny float64) error {
	n := a.Cols
	f.rows, f.phases = a.Rows, Zeros(f.phases, n)
	f.reflectors = triangularize(ctx, a, f.phases, f.reflectors[:0])
	if err := ctx.Err(); err != nil {
		return err
	}
	f.R.Resize(n)
	for j, image := range f.phases {
		f.phases[j] = Phase(image)
		inv, u := 1/max(Re(image*Conjugate(f.phases[j])), tiny), f.R.U.Col(j)
		f.R.InvDiag[j] = inv
		for i, v := range a.Col(j)[:j] {
			u[i] = Times(inv, v*Conjugate(f.phases[i]))
		}
	}
	return nil
}

// triangularize appends to s the reflectors that make a upper triangular. Their
// vectors take the place of its lower triangle, and the diagonal goes to diagonal.
func triangularize[T Scalar](ctx context.Context, a *Matrix[T], diagonal []T, s Reflectors[T]) Reflectors[T] {
	var b block[T]
	s = slices.Grow(s, len(diagonal))
	for start := 0; start < len(diagonal) && ctx.Err() == nil; start += blockWidth {
		end, direct := min(start+blockWidth, len(diagonal)), a.Cols
		if end-start == blockWidth && worthBlocking[T](a.Rows-start, a.Cols-end) {
			direct = end
		}
		for j := start; j < end; j++ {
			h, image := Reflect(a.Col(j)[j:], 0)
			h.Left(a.Slice(j, a.Rows, j+1, direct))
			s, diagonal[j] = append(s, h), image
		}
		if direct < a.Cols {
			b.gather(s[len(s)-blockWidth:])
			b.left(ctx, Adjoint, a.Slice(start, a.Rows, end, a.Cols))
		}
	}
	return s
}

// Q stores the first cols columns of the full unitary factor in dst, and returns dst.
// cols is at least the number of columns of A.
func (f *QR[T]) Q(dst *Matrix[T], cols int) *Matrix[T] {
	_ = f.QContext(context.Background(), dst, cols)
	return dst
}

// QContext is [QR.Q] for a matrix of any size.
func (f *QR[T]) QContext(ctx context.Context, dst *Matrix[T], cols int) error {
	dst.Reset(f.rows, cols).AddDiagonal(1)
	for j, phase := range f.phases {
		dst.Set(j, j, phase)
	}
	f.reflectors.apply(ctx, Plain, dst, true)
	return ctx.Err()
}

// Apply overwrites b, which has as many rows as A, with Q·b or Qᴴ·b.
func (f *QR[T]) Apply(ctx context.Context, form Form, b *Matrix[T]) error {
	if form == Adjoint {
		f.reflectors.apply(ctx, form, b, false)
	}
	for j := range b.Cols {
		x := b.Col(j)
		for i, phase := range f.phases {
			if form == Adjoint {
				phase = Conjugate(phase)
			}
			x[i] *= phase
		}
	}
	if form == Plain {
		f.reflectors.apply(ctx, form, b, false)
	}
	return ctx.Err()
}

// ApplyQ overwrites x, which has as many entries as A has rows, with Q·x.
func (f *QR[T]) ApplyQ(x []T) { _ = f.Apply(context.Background(), Plain, Column(x)) }

// LeastSquares returns the x that minimises ‖A·x − b‖, in the leading entries of b.
func (f *QR[T]) LeastSquares(b []T) []T {
	_ = f.Apply(context.Background(), Adjoint, Column(b))
	x := b[:len(f.phases)]
	f.R.Solve(x)
	return x
}

// Complement returns an orthonormal basis of the vectors orthogonal to the
// columns of a, which must be independent.
func Complement[T Scalar](a *Matrix[T]) *Matrix[T] {
	var f QR[T]
	f.Factor(a.Clone(), 1)
	return f.Q(new(Matrix[T]), a.Rows).ColRange(a.Cols, a.Rows)
}
