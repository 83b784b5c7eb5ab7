package frobenius

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/pattern"
	"github.com/ctrlradius/ctrlradius/internal/region"
)

func gaussian(random *rand.Rand, shape pattern.Shape) *mat.Dense {
	a := mat.NewDense(shape.States, shape.Width(), nil)
	a.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, a)
	return a
}

func newTestProblem(t *testing.T, data *mat.Dense, spec pattern.Spec, shape pattern.Shape) *Problem {
	space, err := pattern.Resolve(t.Context(), spec, shape)
	if err != nil {
		t.Fatal(err)
	}
	return NewProblem(data, space, region.Region{})
}

func TestDerivativesMatchDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	shape := pattern.Shape{States: 3, Order: 3, Inputs: 2}
	specs := []pattern.Spec{
		{}, pattern.Blocks([]int{1}), pattern.Span([]mat.Matrix{gaussian(random, shape), gaussian(random, shape)}),
	}
	for _, spec := range specs {
		p := newTestProblem(t, gaussian(random, shape), spec, shape)
		for _, lambda := range []complex128{0.4, -3, 0.3 + 0.5i, 2 + 3i, cmplx.Inf()} {
			u := make([]complex128, shape.States)
			randomize(u, random, imag(lambda) != 0 && !cmplx.IsInf(lambda))
			pt := p.newPoint(u, lambda)
			l := p.newLagrangian(t.Context(), pt)
			l.setPenalty(pt, penalty{softness: 0.1})
			for i := range l.estimate {
				l.estimate[i] = random.NormFloat64()
			}
			checkDerivatives(t, l, pt)
		}
	}
}

func checkDerivatives(t *testing.T, l *lagrangian, pt point) {
	const h = 1e-5
	l.evaluate(pt)
	gradient, hessian := l.gradient(), new(dense.Real)
	l.hessian(hessian)
	tolerance := 1e-6 * hessian.Norm()
	for j := range l.variables {
		at := func(offset float64) (float64, []float64) {
			step := make([]float64, l.variables)
			step[j] = offset
			return l.evaluate(l.shifted(pt, step)) / 2, l.gradient()
		}
		above, gradientAbove := at(h)
		below, gradientBelow := at(-h)
		if want := (above - below) / (2 * h); !(math.Abs(gradient[j]-want) <= tolerance) {
			t.Errorf("at %v: gradient[%d] = %v, want %v", pt.x, j, gradient[j], want)
		}
		for i := range j + 1 {
			if want := (gradientAbove[i] - gradientBelow[i]) / (2 * h); !(math.Abs(hessian.At(i, j)-want) <= tolerance) {
				t.Errorf("at %v: hessian[%d,%d] = %v, want %v", pt.x, i, j, hessian.At(i, j), want)
			}
		}
	}
}

func TestModesWithSingularLeadingCoefficient(t *testing.T) {
	// diag(λ² + 2λ + 5, λ − 3)
	data := mat.NewDense(2, 7, []float64{5, 0, 2, 0, 1, 0, 1, 0, -3, 0, 1, 0, 0, 1})
	p := newTestProblem(t, data, pattern.Spec{}, pattern.Shape{States: 2, Order: 2, Inputs: 1})
	modes := p.Modes(t.Context(), make([]float64, len(p.Basis)))
	for _, want := range []complex128{-1 + 2i, 3} {
		if !slices.ContainsFunc(modes, func(got complex128) bool { return cmplx.Abs(got-want) < 1e-12 }) {
			t.Errorf("modes %v lack %v", modes, want)
		}
	}
}
