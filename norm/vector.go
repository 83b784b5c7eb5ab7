// Package norm provides norms of complex vectors, and the norms that they induce on matrices.
//
// They say how a structured perturbation is measured. [P] and [Weighted] cover
// the usual choices, and a type of your own can implement [Vector].
package norm

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Vector is a norm on complex vectors. Its methods must not change their
// argument, and may be called from several goroutines at once.
type Vector interface {
	// Norm returns ‖x‖.
	Norm(x []complex128) float64

	// Dual returns the norm ‖x‖* = max{ |xᴴu| : ‖u‖ = 1 }.
	Dual() Vector

	// Attain returns a u with ‖u‖ = 1 and xᴴu = ‖x‖*.
	Attain(x []complex128) []complex128
}

// P is the p-norm (Σ |xᵢ|ᵖ)^(1/p) for 1 ≤ p ≤ +Inf. P(math.Inf(1)) is the max norm.
// Other values give no norm, and [Operator.Validate] refuses them.
type P float64

// Norm implements [Vector].
func (p P) Norm(x []complex128) float64 {
	if p == 2 {
		return dense.Norm(x)
	}
	var big, sum float64
	for _, v := range x {
		size := dense.Abs(v)
		big, sum = max(big, size), sum+size
	}
	switch {
	case p == 1:
		return sum
	case math.IsInf(float64(p), 1) || big == 0 || math.IsInf(big, 1):
		return big
	}
	sum = 0
	for _, v := range x {
		sum += math.Pow(dense.Abs(v)/big, float64(p))
	}
	return big * math.Pow(sum, 1/float64(p))
}

// Dual returns the q-norm with 1/p + 1/q = 1.
func (p P) Dual() Vector { return p.conjugate() }

func (p P) conjugate() P { return 1 + 1/(p-1) }

// Attain implements [Vector].
func (p P) Attain(x []complex128) []complex128 {
	u := make([]complex128, len(x))
	top, big := 0, 0.0
	for i, v := range x {
		if size := dense.Abs(v); size > big {
			top, big = i, size
		}
	}
	if len(x) > 0 && (p == 1 || big == 0) {
		u[top] = dense.Phase(x[top])
		return u
	}
	if p == 2 {
		copy(u, x)
		dense.Normalize(u)
		return u
	}
	for i, v := range x {
		u[i] = dense.Times(math.Pow(dense.Abs(v)/big, 1/float64(p-1)), dense.Phase(v))
	}
	dense.Scale(u, 1/p.Norm(u))
	return u
}

// Weighted is the norm ‖diag(Weights)·x‖ in the p-norm P. The weights are
// positive, one for each entry. The norm of a vector of another length is NaN.
type Weighted struct {
	P       P
	Weights []float64
}

// Norm implements [Vector].
func (w Weighted) Norm(x []complex128) float64 { return w.P.Norm(w.apply(x)) }

// Dual returns the norm with the dual P and the reciprocal weights.
func (w Weighted) Dual() Vector { return w.dual() }

func (w Weighted) dual() Weighted {
	dual := Weighted{P: w.P.conjugate(), Weights: make([]float64, len(w.Weights))}
	for i, weight := range w.Weights {
		dual.Weights[i] = 1 / weight
	}
	return dual
}

// Attain implements [Vector].
func (w Weighted) Attain(x []complex128) []complex128 {
	dual := w.dual()
	return dual.apply(w.P.Attain(dual.apply(x)))
}

// apply returns diag(Weights)·x.
func (w Weighted) apply(x []complex128) []complex128 {
	out := make([]complex128, len(x))
	for i, v := range x {
		if out[i] = cmplx.NaN(); len(x) == len(w.Weights) {
			out[i] = dense.Times(w.Weights[i], v)
		}
	}
	return out
}
