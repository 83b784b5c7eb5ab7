// Package staircase finds the modes of a system that no input reaches, and the staircase form that sets them apart.
//
// Three tests share the decision. Unitary steps in balanced units propose the modes that are
// lost to within a tolerance. An elimination that knows no units rejects those that
// are only weakly coupled. Exact arithmetic says how many there are at least.
package staircase

import (
	"context"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Form is a pair (A, B) after the unitary change of basis Q that sets its controllable part first.
type Form struct {
	A, B, Q *dense.Complex
	Order   int          // of the controllable part
	Steps   []int        // how many states each further step from the input reaches
	Lost    []complex128 // the eigenvalues of the rest
}

// New returns the form of (a, b) whose order is that which [Lost] finds by default.
func New(ctx context.Context, a, b *dense.Complex) (Form, error) {
	lost, err := Lost(ctx, a, b, 0)
	if err != nil {
		return Form{}, err
	}
	n, scale, inputs := a.Rows, dense.UnitScale(a.Norm()), make([]float64, b.Cols)
	f := Form{A: a.Clone().Scale(scale), B: b.Clone(), Q: dense.Identity[complex128](n), Order: n}
	for j := range inputs {
		inputs[j] = dense.UnitScale(dense.Norm(b.Col(j)))
		dense.Scale(f.B.Col(j), inputs[j])
	}
	starts := append([]complex128(nil), lost...)
	dense.Scale(starts, scale)
	if err := f.reach(ctx, n-len(lost), starts); err != nil {
		return Form{}, err
	}
	f.A.Scale(1 / scale)
	for j, s := range inputs {
		dense.Scale(f.B.Col(j), 1/s)
	}
	if f.Lost = lost; f.Order != n-len(lost) {
		f.Lost, err = f.eigenvalues(ctx, f.Order, n)
	}
	return f, err
}

// reach brings f to the given order, with the lost modes near the starts, and drops as little as it can.
func (f *Form) reach(ctx context.Context, order int, starts []complex128) error {
	tol := defaultTolerance(f.Order)
	rounding := float64(f.Order) * dense.Eps * dense.JointNorm(f.A, f.B)
	if err := f.climb(ctx, rounding, order); err != nil || f.Order == order {
		return err
	}
	for _, tol := range []float64{tol, loose(tol)} {
		if err := f.split(ctx, starts, tol, order, nil); err != nil {
			return err
		}
	}
	return f.climb(ctx, rounding, f.Order)
}

// NewWithin returns the form of (a, b) in which singular values up to tol count as zero, in the units given.
func NewWithin(ctx context.Context, a, b *dense.Complex, tol float64) (Form, error) {
	n, scale := a.Rows, dense.UnitScale(dense.JointNorm(a, b))
	f := Form{A: a.Clone().Scale(scale), B: b.Clone().Scale(scale), Q: dense.Identity[complex128](n), Order: n}
	if err := f.climb(ctx, scale*tol, 0); err != nil {
		return Form{}, err
	}
	starts, err := f.eigenvalues(ctx, 0, f.Order)
	if err == nil {
		err = f.split(ctx, starts, scale*tol, 0, nil)
	}
	if err == nil {
		err = f.climb(ctx, scale*tol, 0)
	}
	if err != nil {
		return Form{}, err
	}
	f.A.Scale(1 / scale)
	f.B.Scale(1 / scale)
	f.Lost, err = f.eigenvalues(ctx, f.Order, n)
	return f, err
}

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
	return dense.EigenvaluesContext(ctx, f.A.Slice(i, j, i, j))
}
