// Package staircase finds the modes of a system that no input reaches, and the staircase form that sets them apart.
//
// Three tests share the decision. Unitary steps in balanced units propose the modes that are
// lost to within a tolerance. An elimination that knows no units rejects those that
// are only weakly coupled. Exact arithmetic says how many there are at least.
package staircase

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/units"
)

// A Form is a pair (A, B) after the unitary change of basis Q that sets its controllable part first.
type Form struct {
	A, B, Q *dense.Complex
	Order   int          // of the controllable part
	Steps   []int        // how many states each further step from the input reaches
	Lost    []complex128 // the eigenvalues of the rest
}

func newForm(a, b *dense.Complex) Form {
	return Form{A: a.Clone(), B: b.Clone(), Q: dense.Identity[complex128](a.Rows), Order: a.Rows}
}

// New returns the form of (a, b) whose order is that which [Lost] finds by default.
func New(ctx context.Context, a, b *dense.Complex) (Form, error) {
	lost, err := Lost(ctx, a, b, 0)
	if err != nil {
		return Form{}, err
	}
	// No Q depends on the scale of A or of an input.
	n, rate, inputs := a.Rows, math.Ilogb(dense.UnitScale(a.Norm())), make([]int, b.Cols)
	for j := range inputs {
		inputs[j] = math.Ilogb(dense.UnitScale(dense.Norm(b.Col(j)))) - rate
	}
	scaling := units.Scaling{States: make([]int, n), Inputs: inputs, Rate: -rate}
	f := newForm(scaling.Apply(a, b))
	if err = f.reach(ctx, lost, rate); err == nil && f.Order != n-len(lost) {
		err = f.reachByBalance(ctx, a, b, scaling, lost)
	}
	if err != nil {
		return Form{}, err
	}
	if f.Lost = lost; f.Order != n-len(lost) {
		lost, err = f.eigenvalues(ctx, f.Order, n)
		f.Lost = shifted(lost, -rate)
	}
	for j := range inputs {
		inputs[j] = -inputs[j]
	}
	f.A, f.B = units.Scaling{States: scaling.States, Inputs: inputs, Rate: rate}.Apply(f.A, f.B)
	return f, err
}

// reach sets apart the modes 2^rate·lost, and drops as little as it can.
func (f *Form) reach(ctx context.Context, lost []complex128, rate int) error {
	order, tol := f.Order-len(lost), defaultTolerance(f.Order)
	if err := f.climb(ctx, f.rounding(), order); err != nil || f.Order == order {
		return err
	}
	for _, tol := range []float64{tol, loose(tol)} {
		if err := f.split(ctx, shifted(lost, rate), tol, order, nil); err != nil {
			return err
		}
	}
	return f.climb(ctx, f.rounding(), f.Order)
}

func (f *Form) rounding() float64 { return float64(f.A.Rows) * dense.Eps * dense.JointNorm(f.A, f.B) }

// reachByBalance is for units so ill-matched that weak modes hide the lost ones. It finds
// the controllable states in balanced units, and replaces f if they serve in those of the scaling too.
func (f *Form) reachByBalance(ctx context.Context, a, b *dense.Complex, scaling units.Scaling, lost []complex128) error {
	balance, err := balanced(ctx, a, b)
	if err != nil {
		return err
	}
	found := newForm(balance.Apply(a, b))
	if err := found.reach(ctx, lost, -balance.Rate); err != nil {
		return err
	}
	n, order, g := a.Rows, found.Order, newForm(scaling.Apply(a, b))
	states := units.Rescale(found.Q.ColRange(0, order).H(), make([]int, order), balance.States, -slices.Max(balance.States)).H()
	for j := 0; j < order && ctx.Err() == nil; j++ {
		g.turn(states.Slice(j, n, j, order), j, 0)
	}
	if order >= f.Order || !(g.cut(order) <= loose(defaultTolerance(n))) {
		return ctx.Err()
	}
	*f = g
	return f.climb(ctx, f.rounding(), order)
}

// NewWithin returns the form of (a, b) in which singular values up to tol count as zero, in the units given.
func NewWithin(ctx context.Context, a, b *dense.Complex, tol float64) (Form, error) {
	n, scale := a.Rows, dense.UnitScale(dense.JointNorm(a, b))
	f := newForm(a, b)
	f.A.Scale(scale)
	f.B.Scale(scale)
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
	f.Lost, err = f.eigenvalues(ctx, f.Order, n)
	dense.Scale(f.Lost, 1/scale)
	f.A.Scale(1 / scale)
	f.B.Scale(1 / scale)
	return f, err
}
