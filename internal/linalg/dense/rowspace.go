package dense

import "context"

// RowSpace factorises a wide matrix as b = c·basisᴴ, where basis has orthonormal columns: at least one, and no more
// than b has rows. That holds to the rounding of each entry, where a reflector would leave the rounding of a sum over
// all columns in one of them.
func RowSpace[T Scalar](ctx context.Context, b *Matrix[T]) (c, basis *Matrix[T], err error) {
	basis = gramSchmidt(ctx, b.H())
	if c, err = MulContext(ctx, b, basis); err != nil {
		return nil, nil, err
	}
	// A second pass takes up the rounding of the long sums, which adds up where columns are equal.
	rest := b.Clone()
	if err := rest.AddProductContext(ctx, -1, c, Plain, basis, Adjoint); err != nil {
		return nil, nil, err
	}
	correction, err := MulContext(ctx, rest, basis) // apart from c, which would swallow its terms
	if err != nil {
		return nil, nil, err
	}
	return c.AddScaled(1, correction), basis, nil
}

// gramSchmidt overwrites the leading columns of a with an orthonormal basis of its range, and returns them.
func gramSchmidt[T Scalar](ctx context.Context, a *Matrix[T]) *Matrix[T] {
	rank := 0
	for j := 0; j < a.Cols && ctx.Err() == nil; j++ {
		column, before := a.Col(j), 0.0
		for range 2 {
			before = Norm(column)
			for k := range rank {
				Axpy(column, -Dot(a.Col(k), column), a.Col(k))
			}
		}
		if Normalize(column) > before/2 { // else the first pass left only rounding
			copy(a.Col(rank), column)
			rank++
		}
	}
	if rank == 0 {
		a.Set(0, 0, 1)
	}
	return a.ColRange(0, max(rank, 1))
}
