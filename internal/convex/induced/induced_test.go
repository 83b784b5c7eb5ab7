package induced

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/ctrlradius/ctrlradius/internal/convex/affine"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/norm"
)

func gaussian(rng *rand.Rand, rows, cols int) *dense.Complex {
	a := dense.New[complex128](rows, cols)
	for i := range a.Data {
		a.Data[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	return a
}

func TestTheBestDualVectorAttainsTheGain(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, from := range []norm.P{1, 2, 3, norm.P(math.Inf(1))} {
		n := Split(norm.Operator{From: from, To: norm.P(1)}, 3, 5)
		g, z := gaussian(rng, 5, 3), affine.Subspace{Basis: dense.Complement(gaussian(rng, 5, 3))}
		gain, dual := n.Gain(t.Context(), g, z, 0), n.Best(t.Context(), g, z, nil, true)
		_, _, size := n.RankOne(g.MulVecH(dual), dual)
		if !n.ByColumns() || math.Abs(gain*size-1) > 1e-8 || dense.Norm(z.Basis.MulVecH(dual)) > 1e-14 {
			t.Errorf("from %v: the gain is %g, and the perturbation has the norm %g", from, gain, size)
		}
	}
}

func TestAnAscentFindsTheSpectralGain(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	n, g := Split(norm.Operator{}, 3, 6), gaussian(rng, 6, 3)
	dual := n.Best(t.Context(), g, affine.Subspace{Basis: dense.New[complex128](6, 0)}, []complex128{1, 1, 1}, true)
	sigma, _ := dense.SingularValues(t.Context(), g)
	if got, want := dense.Norm(g.MulVecH(dual))/dense.Norm(dual), sigma[0]; !n.Spectral() || math.Abs(got/want-1) > 1e-6 {
		t.Errorf("got %g, want %g", got, want)
	}
}

func TestWeightsComeBackOut(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	o := norm.Operator{
		From: norm.Weighted{P: 3, Weights: []float64{1, 2, 4}}, To: norm.Weighted{P: 1, Weights: []float64{5, 0.5}},
	}
	n, input, output := Split(o, 2, 3), gaussian(rng, 2, 1).Data, gaussian(rng, 3, 1).Data
	u, z, size := n.RankOne([]complex128{input[0] / 5, input[1] / 0.5}, []complex128{output[0], output[1] / 2, output[2] / 4})
	plain := dense.New[complex128](2, 3).AddOuter(1, u, z).Norm()
	n.Restore(u, z)
	delta := dense.New[complex128](2, 3).AddOuter(1, u, z)
	if got, _, _ := o.Bounds(delta.CDense()); math.Abs(got/size-1) > 1e-13 ||
		cmplx.Abs(delta.MulVecH(input)[2]-output[2]) > 1e-13 || plain > n.Distortion()*size {
		t.Errorf("Δ has the norm %g, want %g, and maps the input to %v, want %v", got, size, delta.MulVecH(input), output)
	}
}
