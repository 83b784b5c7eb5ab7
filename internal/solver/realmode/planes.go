package realmode

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// neighbours is how many singular vectors are combined: σ₂ₙ₋₁ is fourfold where two modes tie, and one more lies on each side.
const neighbours = 6

// offerPairs offers witnesses, the best of which has a norm of at most f(λ), to rounding, for imag(λ) > 0.
func (p *plant) offerPairs(ctx context.Context, w *witnesses, lambda complex128) {
	f := p.factor(ctx)
	defer p.factors.Put(f)

	if p.floorVector != nil { // the limit of the left vector as t grows
		u := dense.Convert[complex128](dense.Column(p.floorVector)).Data
		limit := dense.Convert[complex128](dense.Column(w.a.MulVecH(p.floorVector))).Scale(-1).Data
		dense.Axpy(limit, lambda, u)
		w.offerPlane(limit, lambda)
	}
	top := f.maximize(lambda, aim{enough: math.Inf(1), negligible: func(sigma float64) float64 { return eps * fully(sigma) }})
	try := func(skew float64) {
		l := newBlock(lambda, skew)
		if lowest := f.lowestVectors(l, neighbours); ctx.Err() == nil {
			for _, v := range p.candidates(w, l, top.sigma, lowest) {
				w.offerPlane(v, lambda)
			}
		}
	}
	// Where the skew far exceeds the data, f hardly depends on it, and the plane
	// loses as many digits. A smaller skew may then do better.
	try(top.skew)
	for skew := top.skew; skew > 1; skew /= 8 {
		try(skew / 8)
	}
	// For a fast mode σ can be level over decades of the skew, and only some of them give the plane.
	attained := max(top.sigma, p.pairFloor) + p.noise()
	for skew := max(imag(lambda), eps); skew < p.size && w.best.norm > attained; skew *= 4 {
		try(skew)
	}
}

// candidates returns left vectors for the lost mode, given σ₂ₙ₋₁P(Λ) and the left vectors of the lowest singular values.
//
// The vector of σ₂ₙ₋₁ is best if that is simple and Λ is exactly optimal. Its
// balanced combinations with its neighbours serve where σ₂ₙ₋₁ is multiple, and
// otherwise remove the first-order effect of an error in Λ.
func (p *plant) candidates(w *witnesses, l block, sigma float64, lowest [][]float64) [][]complex128 {
	own := p.newTrial(w, l, lowest[1])
	vectors := [][]complex128{own.y}
	for j, x := range lowest {
		if j != 1 {
			vectors = append(vectors, balanced(sigma, own, p.newTrial(w, l, x))...)
		}
	}
	return vectors
}

// A trial is a left vector y with its residual r = [A − λI, B]ᴴy.
type trial struct{ y, r []complex128 }

// newTrial returns y = γ·z₀ + i·z₁ for the halves of x. The weights make y
// a left eigenvector for λ whenever x is a left null vector of P(Λ).
func (p *plant) newTrial(w *witnesses, l block, x []float64) trial {
	gamma, z := math.Sqrt(l.s/l.t), halves(x)
	_ = p.basis.Apply(context.Background(), dense.Plain, z)
	y, r := join(z, gamma), join(dense.MulH(w.a, z), gamma)
	dense.Axpy(r, complex(-l.alpha, gamma*l.t), y)
	return trial{y, append(r, join(dense.MulH(w.b, z), gamma)...)}
}

// balanced returns the complex combinations y of two trials with rᵀr = σ²·yᵀy. That is
// the condition for a real perturbation with both singular values equal to σ to take y to r.
func balanced(sigma float64, own, other trial) (vectors [][]complex128) {
	form := func(u, v trial) complex128 { return bilinear(u.r, v.r) - dense.Times(sigma*sigma, bilinear(u.y, v.y)) }
	a, b, c := form(other, other), form(own, other), form(own, own)
	root := cmplx.Sqrt(b*b - a*c)
	if real(cmplx.Conj(b)*root) < 0 {
		root = -root
	}
	for _, weight := range []complex128{-c / (b + root), -(b + root) / a} {
		if cmplx.Abs(weight) < 1/eps {
			y := append([]complex128(nil), own.y...)
			dense.Axpy(y, weight, other.y)
			vectors = append(vectors, y)
		}
	}
	return vectors
}
