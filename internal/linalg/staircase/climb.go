package staircase

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// climb brings the controllable part to staircase form, and gives up the states that the steps do not reach.
// Singular values up to tol are set to zero, except that the steps do not end before the order least.
func (f *Form) climb(ctx context.Context, tol float64, least int) error {
	done := 0
	f.Steps = nil
	// drive couples the states reached last, at first the inputs, to those not yet reached.
	for drive := f.B.RowRange(0, f.Order); done < f.Order; {
		svd, err := dense.ThinSVD(ctx, drive)
		if err != nil {
			return err
		}
		rank := svd.Rank(tol)
		if done < least {
			rank = max(rank, 1)
		}
		// Unlike U, this product keeps the zero rows of drive.
		directions := dense.Mul(drive, svd.V.ColRange(0, rank))
		for j := range rank {
			if err := ctx.Err(); err != nil {
				return err
			}
			f.turn(directions.Slice(j, f.Order-done, j, rank), done+j, 0)
		}
		for j := range drive.Cols {
			clear(drive.Col(j)[rank:])
		}
		if rank == 0 {
			break
		}
		drive = f.A.Slice(done+rank, f.Order, done, done+rank)
		done, f.Steps = done+rank, append(f.Steps, rank)
	}
	f.Order = done
	return nil
}

// turn changes the basis of the states from first on, one for each row of vectors, so that the first vector
// lies along the kth of them. The other vectors follow. The states in which the first is zero are not mixed.
func (f *Form) turn(vectors *dense.Complex, first, k int) {
	x, largest := vectors.Col(0), k
	for i, v := range x {
		if dense.Abs1(v) > dense.Abs1(x[largest]) {
			largest = i
		}
	}
	vectors.SwapRows(k, largest)
	h, _ := dense.Reflect(x, k)
	h.Left(vectors.ColRange(1, vectors.Cols))
	for _, m := range []*dense.Complex{f.A, f.B} {
		m.SwapRows(first+k, first+largest)
		h.Left(m.RowRange(first, first+len(x)))
	}
	work := make([]complex128, f.A.Rows)
	for _, m := range []*dense.Complex{f.A, f.Q} {
		m.SwapCols(first+k, first+largest)
		h.Right(m.ColRange(first, first+len(x)), work)
	}
}

// eigenvalues returns those of the diagonal block of A from state i to state j − 1.
func (f *Form) eigenvalues(ctx context.Context, i, j int) ([]complex128, error) {
	return dense.Eigenvalues(ctx, f.A.Slice(i, j, i, j))
}

// cut ends the controllable part at the given order, and returns the norm of the links that it sets to zero.
func (f *Form) cut(order int) float64 {
	a, b := f.A.Slice(order, f.Order, 0, order), f.B.RowRange(order, f.Order)
	norm := dense.JointNorm(a, b)
	for _, m := range []*dense.Complex{a, b} {
		for j := range m.Cols {
			clear(m.Col(j))
		}
	}
	f.Order = order
	return norm
}
