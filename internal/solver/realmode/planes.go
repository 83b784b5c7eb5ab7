package realmode

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// neighbours is how many singular vectors are combined: σ₂ₙ₋₁ is fourfold where two modes tie, and one more lies on each side.
const neighbours = 6

// offerPairs offers witnesses, the best of which has a norm of at most f(λ), to rounding, for imag(λ) > 0.
func (p *plant) offerPairs(w *witnesses, lambda complex128, hint float64) {
	f := p.factors.Get()
	defer p.factors.Put(f)

	top := f.maximize(lambda, aim{hint, closeBy, math.Inf(1), fully})
	value := max(top.sigma, p.pairFloor)
	// The vector of σ₂ₙ₋₁ is best if that is simple and Λ is exactly optimal. Its balanced combinations with
	// its neighbours serve where σ₂ₙ₋₁ is multiple, and otherwise remove the first-order effect of an error in Λ.
	attained := func() bool { return w.best.norm <= value+16*fully(value) || p.ctx.Err() != nil }
	try := func(s sample) {
		l, lowest := newBlock(lambda, s.skew), [][]float64{s.second, s.least}
		if p.ctx.Err() != nil {
			return
		}
		own := p.newTrial(w, l, s.second)
		w.offerPlane(own.y, lambda)
		for k := 1; k < min(neighbours, 2*p.n) && (k == 1 || !attained()); k++ {
			if k > 1 {
				_, next := f.smallest(l, lowest...)
				lowest = append(lowest, next)
			}
			for _, y := range balanced(top.sigma, own, p.newTrial(w, l, lowest[k])) {
				w.offerPlane(y, lambda)
			}
		}
	}
	if try(top.sample); !attained() { // where σ₂ₙ₋₁ is multiple, the plane depends on the skew to first order
		top = f.maximize(lambda, aim{top.skew, closeBy, math.Inf(1), func(sigma float64) float64 { return eps * eps * sigma }})
		try(top.sample)
	}
	// For a fast mode σ can be level over decades of the skew, and only some of them give the plane.
	for skew := max(imag(lambda), eps); skew < p.size && w.best.norm > value+p.noise(); skew *= 4 {
		try(f.sample(lambda, skew))
	}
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
			y := slices.Clone(own.y)
			dense.Axpy(y, weight, other.y)
			vectors = append(vectors, y)
		}
	}
	return vectors
}
