// Package mu proves that W(s) = W₀ + Σ sⱼ·Mⱼ has full row rank on a box of real parameters s,
// by the upper bound on the structured singular value μ with D and G scalings.
//
// Each Mⱼ is a sum of terms uₖ·vₖᵀ. On the box the factor of term k is real, and within rₖ of its middle. So for
// any real gₖ it is within ρₖ = rₖ·√(1 + gₖ²) of the middle plus i·gₖ·rₖ. Let W be the matrix at those centres, and
//
//	P = Σ ρₖ·τₖ·uₖuₖᵀ,   Q = Σ ρₖ/τₖ·vₖvₖᵀ,   for any τₖ > 0.
//
// Then W(s) − W = P^½·Δ·Q^½ with ‖Δ‖ ≤ 1, and no W(s) loses rank if σmin(P^−½·W·Q^−½) > 1. Poor τ and g
// give a weak bound, never a false one. The τ take up any change of units of the rows and the columns.
package mu

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Family is W(s). Once its parameters have been added it is read-only.
type Family struct {
	Base  *dense.Complex // W₀
	terms []term
	count int // of the parameters
}

// A term is phase·u·vᵀ.
type term struct {
	parameter int
	phase     complex128
	u, v      []nonzero
}

type nonzero struct {
	at    int
	value float64
}

// Add appends the parameter with Mⱼ = phase·m, where |phase| = 1. It splits m into terms by Gaussian
// elimination with complete pivoting, which leaves m zero. The error of that is a few ε·Σ|uₖ|·|vₖ|ᵀ for each term.
func (f *Family) Add(phase complex128, m *dense.Real) {
	for {
		at := floats.MaxIdx(dense.Moduli(m).Data)
		row, col, pivot := at%m.Rows, at/m.Rows, m.Data[at]
		if pivot == 0 {
			break
		}
		t := term{parameter: f.count, phase: phase}
		for i, x := range m.Col(col) {
			if x != 0 {
				t.u = append(t.u, nonzero{i, x / pivot})
			}
		}
		for j := range m.Cols {
			x, column := m.At(row, j), m.Col(j)
			if x == 0 {
				continue
			}
			t.v = append(t.v, nonzero{j, x})
			for _, u := range t.u {
				if column[u.at] -= u.value * x; math.Abs(column[u.at]) <= 4*dense.Eps*math.Abs(u.value*x) {
					column[u.at] = 0 // or the rounding of a matrix of rank one would count as more terms
				}
			}
		}
		f.terms = append(f.terms, t)
	}
	f.count++
}

// AddEntry appends a parameter that moves one entry.
func (f *Family) AddEntry(row, col int, value float64) {
	f.terms = append(f.terms, term{f.count, 1, []nonzero{{row, 1}}, []nonzero{{col, value}}})
	f.count++
}

// addOuter computes a += s·u·vᵀ.
func addOuter[T dense.Scalar](a *dense.Matrix[T], s T, u, v []nonzero) {
	for _, y := range v {
		for _, x := range u {
			a.Data[x.at+y.at*a.Stride] += s * dense.FromReal[T](x.value*y.value)
		}
	}
}

// dot returns uᵀx.
func dot(u []nonzero, x []complex128) (sum complex128) {
	for _, e := range u {
		sum += dense.Times(e.value, x[e.at])
	}
	return sum
}

// weighted returns |u|ᵀx.
func weighted(u []nonzero, x []float64) (sum float64) {
	for _, e := range u {
		sum += math.Abs(e.value) * x[e.at]
	}
	return sum
}
