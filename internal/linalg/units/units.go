// Package units finds powers of two for the states and inputs of a system that make its entries of like size.
package units

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Scaling holds exponents of two. With T = diag(2^States) and U = diag(2^Inputs),
// the substitution x = T·x̃, u = U·ũ turns (A, B) into (T⁻¹·A·T, T⁻¹·B·U).
// A long chain can take the exponents past the range of a float64.
type Scaling struct {
	States, Inputs []int
	Rate           int // the mean nonzero entry of the scaled pair is about 2^Rate
}

// Balance returns the scaling that minimises Σ (x − log x), where x is the size of a nonzero
// entry of the scaled pair over the mean of those sizes.
//
// The sum is convex in the exponents, and only one scaled pair attains its minimum. So that pair
// does not depend on the units given, but for rounding to powers of two and a limit on the effort.
// An entry of rounding size pulls on the result no harder than any other small one.
// The only error is that of the context.
func Balance(ctx context.Context, a, b *dense.Complex) (Scaling, error) {
	n, g := a.Rows, newGraph(dense.Beside(a, b))
	g.relax(ctx, n)
	var exponents []int
	for _, unit := range g.units {
		exponents = append(exponents, nearestExponent(unit))
	}
	return Scaling{States: exponents[:n:n], Inputs: exponents[n:], Rate: nearestExponent(g.rate)}, ctx.Err()
}

func nearestExponent(log float64) int { return int(math.Round(log / math.Ln2)) }

// Apply returns the scaled pair divided by 2^Rate, whose entries are about 1. Only underflow rounds them.
func (s Scaling) Apply(a, b *dense.Complex) (scaledA, scaledB *dense.Complex) {
	return Rescale(a, s.States, s.States, -s.Rate), Rescale(b, s.States, s.Inputs, -s.Rate)
}

// Rescale returns a copy of a with entry (i, j) multiplied by 2^(cols[j] − rows[i] + shift).
func Rescale(a *dense.Complex, rows, cols []int, shift int) *dense.Complex {
	scaled := a.Clone()
	for j := range a.Cols {
		for i, v := range a.Col(j) {
			scaled.Set(i, j, Ldexp(v, cols[j]-rows[i]+shift))
		}
	}
	return scaled
}

// Ldexp returns z·2^exp.
func Ldexp(z complex128, exp int) complex128 {
	return complex(math.Ldexp(real(z), exp), math.Ldexp(imag(z), exp))
}

// Direction returns the unit vector, or zero, along x with entry i multiplied by 2^(sign·exponents[i]).
func Direction[T dense.Scalar](x []T, exponents []int, sign int) []T {
	top := math.MinInt32
	for i, v := range x {
		if _, exp := math.Frexp(dense.Abs1(v)); v != 0 {
			top = max(top, exp+sign*exponents[i])
		}
	}
	out := make([]T, len(x))
	for i, v := range x {
		out[i] = dense.Times(math.Ldexp(dense.Abs(v), sign*exponents[i]-top), dense.Phase(v))
	}
	dense.Normalize(out)
	return out
}
