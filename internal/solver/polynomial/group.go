package polynomial

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Group is the columns Σ λⁱ·Coefs[i], in which Coefs[i] is perturbed by Weights[i]·Δᵢ.
// Only a group of degree 0 may have no weight at all.
type Group struct {
	Coefs   []*dense.Complex
	Weights []float64
}

func (g Group) degree() int { return len(g.Coefs) - 1 }

// fixed reports whether no perturbation reaches the group.
func (g Group) fixed() bool { return slices.Max(g.Weights) == 0 }

// weight returns √s at λ = u/v, times |v|^degree, given |u| and |v|.
func (g Group) weight(u, v float64) (root float64) {
	power := 1.0
	for _, w := range g.Weights {
		root, power = math.Hypot(root*v, w*power), power*u
	}
	return root
}

// weightRow returns the coefficients of the row φ(z) that lists the factor·Weights[i]·zⁱ. With a factor of 1, s = φ·φᴴ.
func (g Group) weightRow(factor float64) []*dense.Complex {
	phi := make([]*dense.Complex, len(g.Weights))
	for i, w := range g.Weights {
		phi[i] = dense.New[complex128](1, len(phi))
		phi[i].Set(0, i, complex(factor*w, 0))
	}
	return phi
}

// scaled returns the group in z = λ/scale that gives f in multiples of unit, with coefficients of norm 1 at most.
//
// A fixed group gets a weight that makes it as large as all the data. That can only lower f, and where f is small it
// does so very little.
func (g Group) scaled(scale, unit float64) Group {
	var out Group
	for i, c := range g.Coefs {
		gain := math.Pow(scale, float64(i))
		out.Coefs, out.Weights = append(out.Coefs, c.Clone().Scale(1/unit).Scale(gain)), append(out.Weights, gain*g.Weights[i])
	}
	norm := dense.UnitScale(dense.JointNorm(out.Coefs...))
	for _, c := range out.Coefs {
		c.Scale(norm)
	}
	if dense.Scale(out.Weights, norm); g.fixed() {
		out.Weights[0] = 1
	}
	return out
}

// reversed returns the groups in 1/z.
func reversed(groups []Group) (out []Group) {
	for _, g := range groups {
		g = Group{slices.Clone(g.Coefs), slices.Clone(g.Weights)}
		slices.Reverse(g.Coefs)
		slices.Reverse(g.Weights)
		out = append(out, g)
	}
	return out
}

// horner returns Σ coefs[i]·xⁱ.
func horner(coefs []float64, x float64) (sum float64) {
	for _, c := range slices.Backward(coefs) {
		sum = sum*x + c
	}
	return sum
}

// norms returns the Frobenius norm of each matrix.
func norms(matrices []*dense.Complex) (sizes []float64) {
	for _, m := range matrices {
		sizes = append(sizes, m.Norm())
	}
	return sizes
}
