package pencil

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Basin bounds f around a local minimiser c. Concavity needs ever smaller
// cells there, and spends half of a typical search on them.
//
// With M = A − cI and H = W·Wᴴ, H(c + δ) = H(c) − δ̄·M − δ·Mᴴ + |δ|²·I. Split it along
// the singular vector y of σ₁ = f(c). On the rest, H(c + δ) − σ₁² ≥ θ·K, where
// K = H(c) − σ₁² and θ = ((σ₂ − |δ|)² − σ₁²)/(σ₂² − σ₁²). The Schur complement then gives
//
//	f(c + δ)² ≥ σ₁² − 2·|yᴴMy|·|δ| + (1 − μ/θ)·|δ|²,
//
// where μ is the largest ‖δ̄·My + δ·Mᴴy‖² over |δ| = 1, in the norm of K⁻¹.
//
// The zero Basin proves nothing.
type Basin struct {
	center         complex128
	sigma1, sigma2 float64 // sigma2 is a lower bound
	slope, mu      float64
}

// Basin returns the bound around center. It costs about three evaluations.
func (p *Pencil) Basin(center complex128) Basin {
	w := p.work.Get()
	defer p.work.Put(w)
	b := Basin{center: center, sigma1: w.solve(center)}
	noise := 8 * float64(p.n) * dense.Eps * (1 + cmplx.Abs(center))
	if p.n == 1 || b.sigma1 < 1e4*noise {
		return Basin{}
	}
	rest := deflated{w}
	b.sigma2, _ = w.triangle.Enclose(rest, p.n, b.sigma1)
	ratio := b.sigma1 * b.sigma1 / (b.sigma2 * b.sigma2)
	if !(ratio < 0.95) {
		return Basin{}
	}
	my, mhy := p.shiftedProducts(center, w.left)
	b.slope = cmplx.Abs(dense.Dot(w.left, my)) + noise
	rest.project(my)
	rest.project(mhy)
	kmy, kmhy := rest.shiftedInverse(my, b.sigma1, ratio), rest.shiftedInverse(mhy, b.sigma1, ratio)
	mu := real(dense.Dot(my, kmy)+dense.Dot(mhy, kmhy)) + 2*cmplx.Abs(dense.Dot(my, kmhy))
	b.mu = mu + 100*noise/b.sigma1
	return b
}

// Bound returns a lower bound of f on the convex hull of the points.
func (b Basin) Bound(points [4]complex128) float64 {
	var reach float64
	for _, z := range points {
		reach = max(reach, dense.Abs(z-b.center))
	}
	if !(b.sigma2-reach > b.sigma1) {
		return 0
	}
	floor := b.sigma1 * b.sigma1
	theta := ((b.sigma2-reach)*(b.sigma2-reach) - floor) / (b.sigma2*b.sigma2 - floor)
	if curvature := 1 - b.mu/theta; curvature > 0 {
		return math.Sqrt(max(floor-b.slope*b.slope/curvature, 0))
	}
	return 0
}

// shiftedProducts returns M·y and Mᴴ·y for M = A − cI.
func (p *Pencil) shiftedProducts(c complex128, y []complex128) (my, mhy []complex128) {
	a, phases := p.data.ColRange(p.m, p.m+p.n), p.phases[p.m:]
	turned, mhy := make([]complex128, p.n), a.MulVecH(y)
	for i, phase := range phases {
		turned[i], mhy[i] = cmplx.Conj(phase)*y[i], phase*mhy[i]-cmplx.Conj(c)*y[i]
	}
	my = a.MulVec(turned)
	dense.Axpy(my, -c, y)
	return my, mhy
}

// deflated is the inverse of H on the vectors orthogonal to y.
type deflated struct{ w *workspace }

func (d deflated) project(x []complex128) { dense.Axpy(x, -dense.Dot(d.w.left, x), d.w.left) }

func (d deflated) Apply(x []complex128) {
	d.project(x)
	d.w.triangle.Apply(x)
	d.project(x)
}

// shiftedInverse multiplies x by a matrix that is at least K⁻¹: the Neumann
// series in σ₁²·H⁻¹, whose norm is at most ratio, with its last term raised to cover the rest.
func (d deflated) shiftedInverse(x []complex128, sigma1, ratio float64) []complex128 {
	sum, term := make([]complex128, len(x)), append([]complex128(nil), x...)
	for size := ratio; ; size *= ratio {
		d.Apply(term)
		if size < 0.01 {
			dense.Axpy(sum, complex(1/(1-ratio), 0), term)
			return sum
		}
		dense.Axpy(sum, 1, term)
		dense.Scale(term, sigma1*sigma1)
	}
}
