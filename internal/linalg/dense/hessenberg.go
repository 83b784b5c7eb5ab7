package dense

import "context"

// Hessenberg overwrites the square matrix a with the upper Hessenberg matrix
// Qᴴ·a·Q, and returns the unitary Q, whose first column is that of the identity.
func Hessenberg[T Scalar](ctx context.Context, a *Matrix[T]) (q *Matrix[T], err error) {
	return hessenberg(ctx, a, true), ctx.Err()
}

func hessenberg[T Scalar](ctx context.Context, a *Matrix[T], wantQ bool) (q *Matrix[T]) {
	n := a.Rows
	below, work, s := make([]T, n), make([]T, n), make(sequence[T], 0, n)
	for j := 0; j < n-2 && !interrupted(ctx, j); j++ {
		h, image := Reflect(a.Col(j)[j+1:], 0)
		h.Left(a.Slice(j+1, n, j+1, n))
		h.Right(a.ColRange(j+1, n), work)
		s, below[j] = append(s, h), image
	}
	if wantQ {
		q = s.expand(ctx, Identity[T](n))
	}
	for j, h := range s {
		clear(h.V)
		h.V[0] = below[j]
	}
	return q
}
