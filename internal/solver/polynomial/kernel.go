package polynomial

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
)

// kernel splits the span of basis, which is off by the given angle, into the x for which k·x is in the
// range of b, and the rest. It also returns the angle by which the two parts may be off.
func kernel(ctx context.Context, k, b, basis *dense.Complex, off float64) (kept, null *dense.Complex, angle float64, err error) {
	k, doubt, err := beyond(ctx, k, b)
	if err != nil {
		return nil, nil, 0, err
	}
	image, err := dense.MulContext(ctx, k, basis)
	if err != nil {
		return nil, nil, 0, err
	}
	svd, err := dense.ThinSVD(ctx, image)
	if err != nil {
		return nil, nil, 0, err
	}
	if !math.IsInf(off, 1) {
		doubt += off * k.NormBound()
	}
	rank := svd.Rank(float64(k.Rows) * doubt)

	// Columns that are zero need no rotation, and so keep the bases exact.
	kept, null = dense.New[complex128](basis.Rows, 0), dense.New[complex128](basis.Rows, 0)
	for j := range image.Cols {
		part := kept
		if dense.Norm(image.Col(j)) == 0 {
			part = null
		}
		part.Data, part.Cols = append(part.Data, basis.Col(j)...), part.Cols+1
	}
	if kept.Cols == rank {
		return kept, null, off, nil
	}
	turned, err := dense.MulContext(ctx, basis, svd.V)
	if err != nil {
		return nil, nil, 0, err
	}
	if angle = off; rank > 0 {
		angle += doubt / svd.S[rank-1]
	}
	return turned.ColRange(0, rank), turned.ColRange(rank, turned.Cols), angle, nil
}

// beyond returns what the range of b leaves of k, in rows that are scaled alike, and a bound on its error.
func beyond(ctx context.Context, k, b *dense.Complex) (rest *dense.Complex, doubt float64, err error) {
	rest, b = k.Clone(), b.Clone()
	for i := range rest.Rows {
		row := rest.RowRange(i, i+1)
		scale := dense.UnitScale(row.Norm())
		row.Scale(scale)
		b.RowRange(i, i+1).Scale(scale)
	}
	doubt = 4 * dense.Eps * rest.NormBound()
	for j := range b.Cols {
		dense.Normalize(b.Col(j))
	}
	if b.Norm() == 0 {
		return rest, doubt, nil
	}
	svd, err := dense.ThinSVD(ctx, b)
	if err != nil {
		return nil, 0, err
	}
	rank := svd.Rank(4 * float64(b.Rows) * dense.Eps * svd.S[0])
	u := svd.U.ColRange(0, rank)
	along, err := dense.MulContext(ctx, u.H(), rest)
	if err != nil {
		return nil, 0, err
	}
	return rest, doubt * (1 + svd.S[0]/svd.S[rank-1]), rest.AddProductContext(ctx, -1, u, dense.Plain, along, dense.Plain)
}

// exactNullity returns the dimension of the space of x that every coefficient takes into the range of b.
func exactNullity(ctx context.Context, coefs []*dense.Complex, b *dense.Complex) (int, error) {
	var rows []*dense.Complex
	for _, c := range coefs {
		rows = append(rows, c.H())
	}
	inputs := dense.BlockDiagonal(slices.Repeat([]*dense.Complex{b}, len(coefs))...)
	reached, err := exact.Rank(ctx, inputs)
	if err != nil {
		return 0, err
	}
	rank, err := exact.Rank(ctx, dense.Beside(dense.Beside(rows...).H(), inputs))
	return b.Rows - (rank - reached), err
}

// clearlyRegular reports whether k is far from singular. It costs much less than kernel.
func clearlyRegular(ctx context.Context, k *dense.Complex) bool {
	k, doubt, _ := beyond(ctx, k, k.ColRange(0, 0))
	inverse, err := dense.Inverse(ctx, k)
	return err == nil && 2*float64(k.Rows)*doubt*inverse.Norm() < 1
}
