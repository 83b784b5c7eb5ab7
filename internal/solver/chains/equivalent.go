package chains

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// D and E absorb a change of units, and feedback through an unperturbed input,
// so neither changes a structured radius. Both make its ranks easier to decide.

// balanced returns p for the states x/t, and inputs of the size of A. Powers of two keep it exact.
func (p perturbed) balanced(t []float64) perturbed {
	rescale := func(a *dense.Complex, rows, cols []float64) *dense.Complex {
		a = a.Clone()
		for i, s := range rows {
			a.RowRange(i, i+1).Scale(1 / s)
		}
		for j, s := range cols {
			dense.Scale(a.Col(j), s)
		}
		return a
	}
	e := p.denseE()
	p.a, p.b, p.d = slices.Clone(p.a), rescale(p.b, t, nil), rescale(p.denseD(), t, nil)
	for i, a := range p.a {
		p.a[i] = rescale(a, t, t)
	}
	inputs := make([]float64, p.b.Cols)
	for j := range inputs {
		inputs[j] = min(max(dense.UnitScale(dense.Norm(p.b.Col(j)))*p.gain(), 0x1p-300), 0x1p300)
	}
	p.b, p.e = rescale(p.b, nil, inputs), rescale(e, nil, append(slices.Repeat(t, len(p.a)), inputs...))
	return p
}

// bestUnits returns p, balanced by t if that shrinks A by more than it spreads the rows of D, and the t that it used.
func (p perturbed) bestUnits(t []float64) (perturbed, []float64) {
	q := p.balanced(t)
	same := slices.Max(t) == slices.Min(t) && q.b.Norm() < 64*p.b.Norm() && p.b.Norm() < 64*q.b.Norm()
	if same || !q.isFinite() || rowSpread(q.d)*q.gain() > 4*rowSpread(p.denseD())*p.gain() {
		return p, nil
	}
	return q, t
}

func (p perturbed) isFinite() bool {
	return dense.JointNorm(p.a...) < 1e303 && dense.JointNorm(p.b, p.d, p.e) < 1e303
}

// rowSpread returns the ratio of the largest row of a to the smallest that is not zero.
func rowSpread(a *dense.Complex) float64 {
	least, most := math.Inf(1), 0.0
	for i := range a.Rows {
		if size := a.RowRange(i, i+1).Norm(); size > 0 {
			least, most = min(least, size), max(most, size)
		}
	}
	return most / least
}

// unbalance turns a left vector for the states x/t into a unit one for x.
func unbalance(y []complex128, t []float64) {
	for i := 0; y != nil && i < len(t); i++ {
		y[i] = dense.Times(1/t[i], y[i])
	}
	dense.Normalize(y)
}

// unitColumns returns a with each column that is not zero scaled to unit length.
func unitColumns(a *dense.Complex) *dense.Complex {
	a = a.Clone()
	for j := range a.Cols {
		dense.Normalize(a.Col(j))
	}
	return a
}

// beyond returns an orthonormal basis of the vectors orthogonal to every column of a, to rounding.
func beyond(a *dense.Complex) *dense.Complex {
	a = unitColumns(a)
	return dense.NewRange(a, 2*dense.Eps*a.Norm()).Complement
}

// beyondFixedInputs returns a basis of the states that the inputs which E leaves alone do not drive. E must be dense.
func (p perturbed) beyondFixedInputs() *dense.Complex {
	return beyond(restrict(p.b, beyond(p.eOf(len(p.a)).H())))
}

// matched reports whether the perturbation enters through inputs that it does
// not itself change. It then acts as feedback, which cannot destroy controllability.
func (p perturbed) matched() bool {
	return p.e != nil && (p.e.Norm() == 0 || restrict(p.beyondFixedInputs().H(), p.denseD()).Norm() == 0)
}

// withoutFeedback returns p with only the part of each delayed matrix that lies in the given basis.
func (p perturbed) withoutFeedback(basis *dense.Complex) perturbed {
	p.a = slices.Clone(p.a)
	for i := 1; i < len(p.a) && basis.Cols < basis.Rows; i++ {
		p.a[i] = dense.Mul(basis, restrict(basis.H(), p.a[i]))
	}
	return p
}

// restrict returns a·b, with exact zeros for the columns that cancel to rounding level.
func restrict(a, b *dense.Complex) *dense.Complex {
	product := dense.Mul(a, b)
	for j := range b.Cols {
		var terms float64
		for k, v := range b.Col(j) {
			terms += dense.Norm(a.Col(k)) * dense.Abs(v)
		}
		if dense.Norm(product.Col(j)) <= 4*dense.Eps*terms {
			clear(product.Col(j))
		}
	}
	return product
}
