// Package basin bounds σ(δ) = σmin(W₀ + δ·W₁) near δ = 0, from one factorisation of W₀ and O(n²) more work.
// The bound is exact to first order, so it closes the neighbourhood of a minimiser, where other bounds need ever smaller cells.
//
// Split H = W·Wᴴ along the left singular vector y of σ₁ = σ(0). On the rest ‖wᴴW₁‖ ≤ γ·‖wᴴW₀‖, and so
// H(δ) − σ₁² ≥ θ·K there, where K = H(0) − σ₁² and θ = ((1 − γ|δ|)²·σ₂² − σ₁²)/(σ₂² − σ₁²). The Schur complement then gives
//
//	σ(δ)² ≥ σ₁² + 2·Re(δ·yᴴW₁W₀ᴴy) + (‖W₁ᴴy‖² − μ/θ)·|δ|²,
//
// as far as that is below σ₁². Here μ·|δ|² bounds ‖(H(δ) − H(0))·y‖² on the rest, in the norm of K⁻¹.
package basin

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
)

// A Matrix multiplies vectors, and returns new ones.
type Matrix interface {
	MulVec(x []complex128) []complex128
	MulVecH(y []complex128) []complex128
}

// A Line is W₀ + δ·W₁, for δ = z − Center. Columns on which W₁ is zero need be only in the factor.
type Line struct {
	Center complex128
	W0, W1 Matrix // a nil W1 is the identity

	Inverse lanczos.Operator // (W₀·W₀ᴴ)⁻¹, by a factor that is exact for a matrix within Noise of W₀
	Solver  *lanczos.Solver
	Noise   float64

	Sigma float64 // σ₁ and y, from that factor
	Left  []complex128
}

// A Basin is the bound. It does not allow for the Noise in σ itself. The zero Basin proves nothing.
type Basin struct {
	center         complex128
	sigma1, sigma2 float64    // sigma2 is a lower bound, or 0 if it is too near to sigma1
	gamma          float64    // γ
	drift          float64    // ‖W₁ᴴy‖
	slope          complex128 // yᴴW₁W₀ᴴy, to within noise·drift
	noise          float64
	first, second  float64 // √μ ≤ first + second·|δ|
}

const (
	// The solves on the rest are off by (Noise/σ₁)², so σ₁ must be this far above it.
	leastSignal = 16
	// Past this σ₁²/σ₂² the series for K⁻¹ is long, and the basin is tiny.
	maxRatio = 0.95
)

// New returns the bound for a line. It costs about three Lanczos iterations.
func New(l Line) Basin {
	if !(l.Sigma > leastSignal*l.Noise) {
		return Basin{}
	}
	solver := &lanczos.Solver{Done: l.Solver.Done, Draw: l.Solver.Draw + 1} // y depends on the first start
	n, rest := len(l.Left), deflated{l.Inverse, l.Left, solver}
	b := Basin{center: l.Center, sigma1: l.Sigma, sigma2: math.Inf(1), noise: l.Noise}
	inexact := 1 + 4*(l.Noise/l.Sigma)*(l.Noise/l.Sigma)
	if n > 1 {
		b.sigma2, _ = solver.Enclose(rest, n, l.Sigma)
		b.sigma2 /= inexact
	}
	forward, moved := l.W0.MulVecH(l.Left), l.Left
	var again []complex128
	if b.gamma = 1 / b.sigma2; l.W1 != nil {
		forward, moved = l.W1.MulVec(forward), l.W1.MulVecH(l.Left)
		again = l.W1.MulVec(moved)
		if n > 1 {
			reach, _ := solver.Enclose(sandwich{rest, l.W1}, len(moved), 0)
			b.gamma = inexact / reach
		}
	}
	b.drift, b.slope = dense.Norm(moved), dense.Dot(l.Left, forward)

	ratio := b.sigma1 * b.sigma1 / (b.sigma2 * b.sigma2)
	switch {
	case n == 1:
	case !(ratio < maxRatio):
		b.sigma2 = 0
	default:
		backward := l.W0.MulVec(moved)
		image := func(x []complex128) []complex128 { return rest.shiftedInverse(x, b.sigma1, ratio) }
		ofBackward := image(backward)
		mu := real(dense.Dot(forward, image(forward))+dense.Dot(backward, ofBackward)) + 2*cmplx.Abs(dense.Dot(forward, ofBackward))
		b.first = inexact*math.Sqrt(mu) + l.Noise*(b.gamma+b.drift/b.sigma2)/math.Sqrt(1-ratio)
		if again != nil {
			b.second = inexact * math.Sqrt(real(dense.Dot(again, image(again))))
		}
	}
	return b
}

// Sigma returns σ(0), or 0 if the basin proves nothing.
func (b Basin) Sigma() float64 { return b.sigma1 }

// Bound returns a lower bound of σ(δ) − sag·|δ|² over the z in a convex polygon.
func (b Basin) Bound(polygon []complex128, sag float64) float64 {
	if b.sigma1 == 0 {
		return 0
	}
	var reach float64
	offsets := slices.Clone(polygon)
	for i := range offsets {
		offsets[i] -= b.center
		reach = max(reach, dense.Abs(offsets[i]))
	}
	// γ on all vectors gives a bound that needs no gap after σ₁.
	bound := b.sigma1 - reach*math.Hypot(b.sigma1*b.gamma, b.drift) - sag*reach*reach
	if square := b.square(offsets, reach, sag); square > 0 {
		bound = max(bound, math.Sqrt(square))
	}
	if !(bound > 0) {
		return 0
	}
	return bound
}

// square is the bound by the Schur complement, on (σ(δ) − sag·|δ|²)².
func (b Basin) square(polygon []complex128, reach, sag float64) float64 {
	floor, lift := b.sigma1*b.sigma1, sag*(2*b.sigma1+sag*reach*reach) // the sag costs at most lift·|δ|² of σ²
	kept, second := 1-b.gamma*reach, b.sigma2*b.sigma2
	theta := (kept*kept - (floor+lift*reach*reach)/second) / (1 - floor/second)
	if !(kept > 0 && theta > 0) {
		return 0
	}
	coupling := b.first + b.second*reach
	curvature := b.drift*b.drift*(1-16*dense.Eps) - coupling*coupling/theta - lift
	// The error of the slope costs 2·doubt·|δ| ≤ doubt²/share + share·|δ|², for any share.
	if doubt := b.noise * b.drift; doubt*reach > 0 {
		share := max(math.Abs(curvature)/16, doubt/reach)
		floor, curvature = floor-doubt*doubt/share, curvature-share
	}
	return floor + min(leastQuadratic(b.slope, curvature, polygon), 0)
}

// leastQuadratic returns the minimum of 2·Re(slope·δ) + curvature·|δ|² over a convex polygon, or a little less.
func leastQuadratic(slope complex128, curvature float64, polygon []complex128) float64 {
	at := func(z complex128) float64 { return 2*real(slope*z) + curvature*dense.Abs2(z) }
	vertex := dense.Times(-1/curvature, cmplx.Conj(slope))
	least, left, right, diameter := math.Inf(1), false, false, 0.0
	for i, from := range polygon {
		side := polygon[(i+1)%len(polygon)] - from
		least, diameter = min(least, at(from)), diameter+dense.Abs(side)
		along := (vertex - from) / side
		if curvature > 0 && 0 < real(along) && real(along) < 1 {
			least = min(least, at(from+dense.Times(real(along), side)))
		}
		left, right = left || imag(along) > 0, right || imag(along) < 0
	}
	if curvature > 0 && !(left && right) && dense.Abs(vertex-polygon[0]) <= diameter {
		return at(vertex)
	}
	return least
}
