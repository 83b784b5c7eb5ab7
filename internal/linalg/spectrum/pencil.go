package spectrum

import (
	"context"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
)

// Deflate returns a matrix whose eigenvalues are the finite ones of the regular pencil F + z·G, of which
// there are count. It reports whether every rank on the way agreed with that. If not, the matrix is only a guess.
//
// A combination of rows without z is a constraint on every eigenvector. Removing those first
// keeps the eigenvalues at infinity from scattering into the plane.
func Deflate(ctx context.Context, f, g echelon.Matrix, count int) (a echelon.Matrix, agreed bool) {
	agreed = true
	for ctx.Err() == nil {
		rank := g.Value.Rows
		if rank > count {
			rank--
		}
		rows := echelon.Factor(ctx, g.Clone(), nil, rank)
		if agreed = agreed && !rows.Truncated; rows.Nullity() == 0 {
			break
		}
		constraints := echelon.Factor(ctx, rows.Reduce(ctx, f).H(), nil, rows.Nullity())
		restrict := func(m echelon.Matrix) echelon.Matrix {
			return constraints.Reduce(ctx, m.Rows(rows.Rows[:rows.Rank]).H()).H()
		}
		f, g = restrict(f), restrict(g)
	}
	// The null vectors of [G F] that G can complete are [−G⁻¹F; I].
	cols := g.Value.Cols
	inG := slices.Concat(dense.Ones(cols), make([]float64, cols))
	both := echelon.Factor(ctx, echelon.Beside(g, f).H(), inG, cols)
	place := make([]int, 2*cols)
	for k, j := range both.Rows {
		place[j] = k - both.Rank
	}
	partners := make([]int, both.Rank)
	for k, j := range both.Rows[:both.Rank] {
		partners[k] = place[cols+j]
	}
	return both.Coupling(ctx).Cols(partners), agreed && cols == count && both.Rank == count
}
