package structured

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
)

// A reach is what exact arithmetic says of the fixed columns M(λ), and of the y with yᴴM(λ) = 0.
type reach struct {
	outputs int // the rank of E
	rank    int // the normal rank of M
	zeros   int // the number of points where M has less
	// everywhere says that D reaches such a y at all λ but finitely many. If
	// not, isolated is the dimension of those that it reaches, summed over all λ.
	everywhere bool
	isolated   int
}

// nowhere reports whether no Δ makes the system lose a mode that it has not lost already.
func (r reach) nowhere() bool { return !r.everywhere && r.isolated == 0 }

// findReach compares the ranks of M and [M D]. They are those of [W; E] and [W D; E 0], less the rank of E.
func findReach(ctx context.Context, sys System) (r reach, err error) {
	if r.outputs = sys.A.Cols + sys.B.Cols; sys.E != nil {
		r.outputs, err = exact.Rank(ctx, sys.E)
	}
	if r.outputs == sys.A.Cols+sys.B.Cols || err != nil {
		r.everywhere = sys.D == nil || sys.D.Norm() > 0
		return r, err
	}
	constant, slope := sys.pencil(dense.New[complex128](sys.A.Rows, 0))
	alone, err := exact.FindZeros(ctx, constant, slope)
	driven := exact.Zeros{Rank: r.outputs + sys.A.Rows}
	if sys.D != nil && err == nil {
		constant, slope = sys.pencil(sys.D)
		driven, err = exact.FindZeros(ctx, constant, slope)
	}
	r.rank, r.zeros = alone.Rank-r.outputs, alone.Distinct
	r.everywhere, r.isolated = driven.Rank > alone.Rank, alone.Drops-driven.Drops
	return r, err
}

// pencil returns the coefficients of [A + z·I, B, d; E, 0], whose zeros are −λ.
func (sys System) pencil(d *dense.Complex) (constant, slope *dense.Complex) {
	constant = withRows(dense.Beside(sys.A, sys.B, d), sys.E)
	slope = dense.New[complex128](constant.Rows, constant.Cols)
	slope.RowRange(0, sys.A.Rows).AddDiagonal(1)
	return constant, slope
}

// withRows returns top above bottom, which is filled up with zeros on the right.
func withRows(top, bottom *dense.Complex) *dense.Complex {
	both := dense.New[complex128](top.Rows+bottom.Rows, top.Cols)
	both.RowRange(0, top.Rows).Copy(top)
	both.Slice(top.Rows, both.Rows, 0, bottom.Cols).Copy(bottom)
	return both
}
