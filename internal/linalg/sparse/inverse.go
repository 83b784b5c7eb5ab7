package sparse

import (
	"context"
	"math"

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

	work, check []complex128
}

// Factor prepares for the matrix Tᴴ, and keeps t. Its errors are those of [LU.Factor].
func (v *Inverse) Factor(ctx context.Context, t *Matrix, limit int) error {
	v.t, v.work, v.check, v.Residual = t, dense.Zeros(v.work, t.Rows), dense.Zeros(v.check, t.Rows), 0
	if err := v.LU.Factor(ctx, t, limit); err != nil {
		return err
	}
	// The null space of W has a vector for each column that gave no pivot.
	spanned := v.spanned.Reset(t.Rows, t.Rows-t.Cols)
	for j := 0; j < spanned.Cols && ctx.Err() == nil; j++ {
		spanned.Set(t.Cols+j, j, 1)
		v.solveLowerH(spanned.Col(j))
	}
	if err := v.qr.FactorContext(ctx, spanned, tiny); err != nil {
		return err
	}
	return v.qr.QContext(ctx, &v.null, spanned.Cols)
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
	v.LeastSquares(y, x)
	v.t.Mul(v.check, y)
	v.measure(v.check, x)
}

// LeastSquares stores W⁺ᴴ·x in y, for any x. It measures no residual.
func (v *Inverse) LeastSquares(y, x []complex128) {
	for i, position := range v.Position {
		v.work[position] = x[i]
	}
	v.project()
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
