package stln

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/pattern"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/solver/patterned/frobenius"
)

// dense forms Tᵀ.
func (t *toeplitz) dense(theta []float64) *mat.Dense {
	step := t.size + t.Inputs
	padded := mat.NewDense(t.size*step, t.columns()+t.size, nil)
	for j := range t.size {
		padded.Slice(j*step, (j+1)*step, j*t.size, (j+2)*t.size).(*mat.Dense).Copy(t.stencil(theta).Real())
	}
	return mat.DenseCopyOf(padded.Slice(0, t.rows(), 0, t.columns()))
}

func TestBandedAlgebraMatchesDense(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range [][3]int{{1, 1, 1}, {1, 2, 3}, {4, 1, 1}, {2, 3, 2}, {5, 1, 3}, {3, 1, 7}} {
		shape := pattern.Shape{States: size[0], Order: size[1], Inputs: size[2]}
		space, err := pattern.Resolve(t.Context(), pattern.Spec{}, shape)
		if err != nil {
			t.Fatal(err)
		}
		data := mat.NewDense(shape.States, shape.Width(), nil)
		data.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, data)
		it := iteration{toeplitz: newToeplitz(frobenius.NewProblem(data, space, region.Region{})), ctx: t.Context(), budget: 1}
		it.partition = random.IntN(it.columns())
		zero, theta := make([]float64, len(space.Basis)), make([]float64, len(space.Basis))
		for j := range theta {
			theta[j] = random.NormFloat64()
		}
		s, _ := it.evaluate(zero)
		q, v := s.factors.residualBasis(s.along).H().Real(), mat.NewVecDense(len(s.v), s.v)

		// Qᵀ·Tᵀ vanishes but for the residual in the partition's column.
		var projected, gram mat.Dense
		projected.Mul(q.T(), it.dense(zero))
		projected.Set(0, it.partition, projected.At(0, it.partition)-s.residual)
		gram.Mul(q.T(), q)
		width, _ := gram.Dims()
		for i := range width {
			gram.Set(i, i, gram.At(i, i)-1)
		}
		var got, want, image mat.VecDense
		image.MulVec(it.dense(zero), v)
		errors := []float64{mat.Norm(&projected, 2), mat.Norm(&gram, 2), s.v[it.partition] - 1, mat.Norm(&image, 2) - s.residual}

		// Tᵀv is linear in θ.
		image.MulVec(it.dense(theta), v)
		want.MulVec(q.T(), &image)
		got.MulVec(s.linearize().Real(), mat.NewVecDense(len(theta), theta))
		got.SetVec(0, got.AtVec(0)+s.residual)
		got.SubVec(&got, &want)
		errors = append(errors, mat.Norm(&got, 2))
		if floats.HasNaN(errors) || floats.Norm(errors, math.Inf(1)) > 1e-11 {
			t.Errorf("%+v: errors %v", shape, errors)
		}
	}
}

// The iteration must reach the paper's figure by itself, before any finish.
func TestIterationReachesThePublishedRadius(t *testing.T) {
	shape := pattern.Shape{States: 3, Order: 1, Inputs: 1}
	space, err := pattern.Resolve(t.Context(), pattern.Blocks([]int{0, pattern.Input}), shape)
	if err != nil {
		t.Fatal(err)
	}
	p := frobenius.NewProblem(mat.NewDense(3, 7, []float64{
		-1, -3, 0, 0, 2.1, 0, 1,
		-2, -1, -1, 1, 0, 0, 0,
		-3, -1, -5, 0, 0, 0, 1,
	}), space, region.Region{})
	got := p.Unit * floats.Norm(Solve(t.Context(), p, Partitions(p)[0], 100).Theta, 2)
	if !(math.Abs(got-0.3193) <= 5e-5) {
		t.Errorf("‖θ‖ = %v, want 0.3193", got)
	}
}
