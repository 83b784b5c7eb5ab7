package staircase

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
)

var errNoForm = errors.New("the units of the states differ so much that no unitary change of basis sets the lost modes apart")

// A Form is a pair (A, B) after the unitary change of basis Q that sets its controllable part first.
type Form struct {
	A, B, Q *dense.Complex
	Order   int          // of the controllable part
	Steps   []int        // how many states each further step from the input reaches
	Lost    []complex128 // the eigenvalues of the rest
}

func newForm(a, b *dense.Complex) Form {
	return Form{A: a, B: b, Q: dense.Identity[complex128](a.Rows), Order: a.Rows}
}

// New returns the form of (a, b) that sets apart the modes which [Lost] finds by default.
func New(ctx context.Context, a, b *dense.Complex) (Form, error) {
	lost, err := Lost(ctx, a, b, 0)
	if err != nil {
		return Form{}, err
	}
	n, scaling := a.Rows, newModel(nil, a, b).normalizing() // no Q depends on the scale of A or of an input
	a, b = scaling.Apply(a, b)
	starts, order := units.Rescale(dense.Column(lost), scaling.States, []int{0}, -scaling.Rate).Data, n-len(lost)
	// The form drops as little as it can. Its steps are quick, but they may stop short of a weak mode
	// in place of a lost one, which the trace of the rest shows. The second attempt lets them stop at none.
	for tol := float64(n) * dense.Eps * (1 + dense.JointNorm(a, b)); tol < 1e-6; tol *= 16 {
		for _, steps := range []int{order, n} {
			f := newForm(a.Clone(), b.Clone())
			if err := f.separate(ctx, starts, tol, steps, order); err != nil {
				return f, err
			}
			var miss complex128
			for k, lambda := range starts {
				miss += lambda - f.A.At(order+k, order+k)
			}
			if f.Order == order && dense.Abs(miss) <= math.Sqrt(tol) {
				f.A = units.Rescale(f.A, scaling.States, scaling.States, scaling.Rate)
				f.B, f.Lost = units.Rescale(f.B.H(), scaling.Inputs, scaling.States, scaling.Rate).H(), lost
				return f, nil
			}
		}
	}
	return Form{}, errNoForm
}

// NewWithin returns the form of (a, b) in which singular values up to tol count as zero, in the units given.
func NewWithin(ctx context.Context, a, b *dense.Complex, tol float64) (Form, error) {
	n, scale := a.Rows, dense.UnitScale(dense.JointNorm(a, b))
	f := newForm(a.Clone().Scale(scale), b.Clone().Scale(scale))
	modes, err := dense.Eigenvalues(ctx, f.A)
	if err = cmp.Or(err, f.separate(ctx, modes, scale*tol, 0, 0)); err != nil {
		return Form{}, err
	}
	f.Lost, err = dense.Eigenvalues(ctx, f.A.Slice(f.Order, n, f.Order, n))
	dense.Scale(f.Lost, 1/scale)
	f.A.Scale(1 / scale)
	f.B.Scale(1 / scale)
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
		rank := max(svd.Rank(tol), min(least-done, 1))
		// Unlike U, this product keeps the zero rows of drive.
		directions := dense.Mul(drive, svd.V.ColRange(0, rank))
		for j := range rank {
			f.turn(directions.Slice(j, f.Order-done, j, rank), done+j, 0)
		}
		zero(drive.RowRange(rank, drive.Rows))
		if rank == 0 {
			break
		}
		drive = f.A.Slice(done+rank, f.Order, done, done+rank)
		done, f.Steps = done+rank, append(f.Steps, rank)
	}
	f.Order = done
	return ctx.Err()
}

// separate gives up the states that the steps do not reach, down to the order steps, and the modes near the starts at
// which σmin[A − λI, B] ≤ tol, down to the order least. The steps miss some, since each magnifies the errors of those before.
func (f *Form) separate(ctx context.Context, starts []complex128, tol float64, steps, least int) error {
	isReal := dense.AllReal(f.A, f.B)
	for n := -1; ; {
		if err := f.climb(ctx, tol, steps); err != nil || f.Order == n || f.Order == least {
			return err
		}
		n = f.Order
		p, err := pencil.Reduce(ctx, f.A.Slice(0, n, 0, n), f.B.RowRange(0, n))
		if err != nil {
			return err
		}
		before := f.Q.ColRange(0, n).Clone()
		// A start stands for one mode or real pair, and is used up when that has gone.
		starts = slices.DeleteFunc(slices.Clone(starts), func(start complex128) bool {
			lambda, vectors := weakVectors(ctx, p, start, isReal, 1, math.Inf(1), float64(n)*dense.Eps, tol)
			if vectors == nil || isReal && imag(start) < 0 {
				return false
			}
			basis := dense.Column(vectors[0])
			if isReal && imag(lambda) != 0 {
				basis = realPlane(basis.Data)
			}
			// The vectors become the last states. Earlier removals may have changed them, so their links are measured again.
			basis = dense.MulH(f.Q.ColRange(0, f.Order), dense.Mul(before, basis))
			for k := 0; k < basis.Cols && f.Order-k > least && basis.Norm() > sure; k++ {
				f.turn(basis.Slice(0, f.Order-k, k, basis.Cols), 0, f.Order-k-1)
				if order := f.Order - k - 1; f.links(order) <= tol {
					f.cut(order)
					return k+1 == basis.Cols
				}
			}
			return false
		})
	}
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

// links returns the norm of what [Form.cut] would set to zero.
func (f *Form) links(order int) float64 {
	return dense.JointNorm(f.A.Slice(order, f.Order, 0, order), f.B.RowRange(order, f.Order))
}

// cut ends the controllable part at the given order, by setting the links to the later states to zero.
func (f *Form) cut(order int) {
	zero(f.A.Slice(order, f.Order, 0, order))
	zero(f.B.RowRange(order, f.Order))
	f.Order = order
}

func zero(a *dense.Complex) {
	for j := range a.Cols {
		clear(a.Col(j))
	}
}
