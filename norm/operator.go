package norm

import (
	"context"
	"fmt"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Operator is the induced norm
//
//	‖Δ‖ = max{ To(Δ·x) : From(x) = 1 }.
//
// A nil From or To is P(2), so the zero value is the spectral norm.
type Operator struct{ From, To Vector }

// Validate reports whether o is a norm on matrices of the given shape.
// Its errors wrap the sentinels of package system.
func (o Operator) Validate(rows, cols int) error {
	if err := validate("From", o.From, cols); err != nil {
		return err
	}
	return validate("To", o.To, rows)
}

func validate(name string, v Vector, n int) error {
	if v == nil {
		return nil
	}
	if input.IsNil(v) {
		return input.Errorf(input.ErrNil, "norm: %s is a nil %T", name, v)
	}
	switch v := v.(type) {
	case P:
		if !(v >= 1) {
			return input.Errorf(input.ErrValue, "norm: %s has p = %v, want 1 ≤ p ≤ +Inf", name, float64(v))
		}
		return nil
	case Weighted:
		if len(v.Weights) != n {
			return input.Errorf(input.ErrShape, "norm: %s has %d weights, want %d", name, len(v.Weights), n)
		}
		for i, w := range v.Weights {
			if !(w > 0 && w <= math.MaxFloat64 && 1/w <= math.MaxFloat64) {
				return input.Errorf(input.ErrValue, "norm: %s has Weights[%d] = %v, want a positive, finite weight", name, i, w)
			}
		}
		return validate(name, v.P, n)
	}
	return validateCustom(name, v, n)
}

// validateCustom checks on one vector that the three methods agree with each other.
func validateCustom(name string, v Vector, n int) error {
	dual := v.Dual()
	if input.IsNil(dual) {
		return input.Errorf(input.ErrNil, "norm: the Dual of %s is nil", name)
	}
	x := make([]complex128, max(n, 0))
	for i := range x {
		x[i] = complex(1, float64(i))
	}
	for _, pair := range [][2]Vector{{v, dual}, {dual, v}} {
		u := pair[0].Attain(x)
		if len(u) != len(x) || !(math.Abs(pair[0].Norm(u)-1)+math.Abs(real(dense.Dot(x, u))/pair[1].Norm(x)-1) < 1e-6) {
			return input.Errorf(input.ErrValue, "norm: Norm, Dual and Attain of %s disagree on a vector of length %d", name, n)
		}
	}
	return nil
}

// Bounds returns lower ≤ ‖a‖ ≤ upper for a mat.Matrix or mat.CMatrix a.
//
// The two agree to rounding for the spectral norm, when From is a 1-norm or To
// a max norm, weighted or not, and when a has rank one, as every witness has.
// Most other cases are NP-hard.
func (o Operator) Bounds(a interface{ Dims() (r, c int) }) (lower, upper float64, err error) {
	rows, cols, err := input.Dims("the matrix", a)
	if err == nil {
		err = input.Finite("the matrix", a)
	}
	if err != nil {
		return 0, 0, fmt.Errorf("norm: %w", err)
	}
	if err := o.Validate(rows, cols); err != nil {
		return 0, 0, err
	}
	// The weights move into the matrix: diag(to)·a·diag(from)⁻¹.
	m, from := unweight(input.Copy(a).H(), orEuclidean(o.From).Dual())
	m, to := unweight(m.H(), orEuclidean(o.To))
	svd, err := dense.ThinSVD(context.Background(), m)
	if err != nil {
		return 0, 0, fmt.Errorf("norm: with its weights, %w", err)
	}
	in := induced{a: m, svd: svd, from: from.Dual(), fromDual: from, to: to}
	lower = in.lower()
	return lower, max(lower, in.upper()), nil
}

func orEuclidean(v Vector) Vector {
	if v == nil {
		return P(2)
	}
	return v
}

// unweight multiplies the rows of a by the weights of v, if it has any, and returns the norm that remains.
func unweight(a *dense.Complex, v Vector) (*dense.Complex, Vector) {
	w, ok := v.(Weighted)
	if !ok {
		return a, v
	}
	for j := range a.Cols {
		copy(a.Col(j), w.apply(a.Col(j)))
	}
	return a, w.P
}
