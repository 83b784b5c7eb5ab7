package sparse

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// An Inverse applies the pseudo-inverse W⁺ of a wide or square matrix W, which it is given as T = Wᴴ.
//
// The pivots of T choose a basis among the columns of W. A solve with the basis is followed by a projection off
// the null space of W. So no digits are lost where the leading square of W is singular but W is not.
// The zero value is ready for use.
type Inverse struct {
	LU
	// Residual is the largest relative residual of any product with W⁺ or its adjoint since it was set to 0.
	Residual float64

	t             *Matrix
	null, spanned dense.Complex // an orthonormal basis of the null space of W, and the vectors that it was made from
	qr            dense.QR[complex128]

	work, check, trialLeft, trialRight []complex128
}

// ladder goes from the pivoting that fills in least to plain partial pivoting.
var ladder = []Pivoting{Thrifty, {Diagonal: Thrifty.Diagonal, Extra: Thrifty.Extra}, {Diagonal: 1, Extra: 1}}

// Factor prepares for the matrix Tᴴ, and keeps t. It takes the thriftiest pivots that a trial solve shows
// to be stable, or else the most stable that it can afford. Its errors are those of [LU.Factor].
func (v *Inverse) Factor(ctx context.Context, t *Matrix, limit int) error {
	const (
		stable     = 1e4 // times the residual that rounding the solution would leave
		affordable = 10  // times the entries of the thriftiest factors
	)
	v.t, v.work, v.check = t, dense.Zeros(v.work, t.Rows), dense.Zeros(v.check, t.Rows)
	best, least := 0, math.Inf(1)
	for rung, pivoting := range ladder {
		err := v.factor(ctx, pivoting, limit)
		if err == ErrFill && rung > 0 {
			break
		} else if err != nil {
			return err
		}
		if rung == 0 {
			limit = min(limit, affordable*(v.Entries()+len(t.Value)))
		}
		if excess := v.trial(); excess < least {
			best, least = rung, excess
		}
		if least <= stable || best == len(ladder)-1 {
			return nil
		}
	}
	return v.factor(ctx, ladder[best], math.MaxInt)
}

// factor factorises, and makes the basis of the null space of W from a vector for each column that gave no pivot.
func (v *Inverse) factor(ctx context.Context, pivoting Pivoting, limit int) error {
	v.Residual = 0
	v.null.Reset(v.t.Rows, 0)
	if err := v.LU.Factor(ctx, v.t, pivoting, limit); err != nil || v.t.Rows == v.t.Cols {
		return err
	}
	v.spanned.Reset(v.t.Rows, v.t.Rows-v.t.Cols)
	for j := 0; j < v.spanned.Cols && ctx.Err() == nil; j++ {
		v.spanned.Set(v.t.Cols+j, j, 1)
		v.solveLowerH(v.spanned.Col(j))
	}
	if err := v.qr.FactorContext(ctx, &v.spanned, tiny); err != nil {
		return err
	}
	return v.qr.QContext(ctx, &v.null, v.spanned.Cols)
}

// trial solves with W·Wᴴ, and returns the residual in units of what rounding the solution z would leave.
func (v *Inverse) trial() float64 {
	const goldenAngle = 2.399963229728653 // no pattern of a plant has this period
	v.trialLeft, v.trialRight = dense.Zeros(v.trialLeft, v.t.Cols), dense.Zeros(v.trialRight, v.t.Rows)
	z, x := v.trialLeft, v.trialRight
	for j := range z {
		z[j] = cmplx.Rect(1, goldenAngle*float64(j))
	}
	v.Apply(x, z)
	v.ApplyH(z, x)
	clear(v.check)
	for j, size := range z {
		rows, values := v.t.Col(j)
		for p, i := range rows {
			v.check[i] += complex(dense.Abs1(values[p])*dense.Abs1(size), 0)
		}
	}
	return v.Residual / (dense.Eps * dense.Norm(v.check) / dense.Norm(x))
}

// project removes from work its part in the null space. A second pass removes what cancellation left of it.
func (v *Inverse) project() {
	for pass := 0; pass < 2 && v.null.Cols > 0; pass++ {
		along := v.null.MulVecH(v.work)
		dense.Scale(along, -1)
		dense.Column(v.work).AddMul(&v.null, dense.Column(along))
	}
}

// Apply stores W⁺·y in x.
func (v *Inverse) Apply(x, y []complex128) {
	clear(v.work[copy(v.work, y):])
	v.solveH(v.work)
	v.project()
	for i, position := range v.Position {
		x[i] = v.work[position]
	}
	v.t.MulH(v.check, x)
	v.measure(v.check[:len(y)], y)
}

// ApplyH stores W⁺ᴴ·x in y, for an x in the range of Wᴴ, as Apply returns it.
func (v *Inverse) ApplyH(y, x []complex128) {
	v.leastSquares(y, x, false)
	v.t.Mul(v.check, y)
	v.measure(v.check, x)
}

// LeastSquares stores W⁺ᴴ·x in y, for any x. It measures no residual.
func (v *Inverse) LeastSquares(y, x []complex128) { v.leastSquares(y, x, true) }

func (v *Inverse) leastSquares(y, x []complex128, project bool) {
	for i, position := range v.Position {
		v.work[position] = x[i]
	}
	if project {
		v.project()
	}
	v.solve(v.work)
	copy(y, v.work)
}

// measure notes how far got is from want, and overwrites it.
func (v *Inverse) measure(got, want []complex128) {
	dense.Axpy(got, -1, want)
	if miss := dense.Norm(got); math.IsNaN(miss) {
		v.Residual = math.Inf(1)
	} else if miss > 0 {
		v.Residual = max(v.Residual, miss/dense.Norm(want))
	}
}
