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
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/lanczos"
)

// A Basin is the bound. It does not allow for the noise in σ itself. The zero Basin proves nothing.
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
	// The solves on the rest are off by (noise/σ₁)², so σ₁ must be this far above it.
	leastSignal = 16
	// Past this σ₁²/σ₂² the series for K⁻¹ is long, and the basin is tiny.
	maxRatio = 0.95
)

// New returns the bound for W₀ + δ·W₁, where δ = z − center and w1 stands for the leading columns of W₁, the others being
// zero. noise bounds the error of W₀ and of its factorisation. The cost is that and about four Lanczos iterations.
func New(ctx context.Context, center complex128, w0, w1 *dense.Complex, noise float64) Basin {
	var qr dense.QR[complex128]
	if !w0.IsFinite() || qr.FactorContext(ctx, w0.H(), dense.Eps*noise) != nil {
		return Basin{}
	}
	n, y, first := w0.Rows, make([]complex128, w0.Rows), lanczos.Solver{Done: ctx.Done()}
	inverse := operator(func(x []complex128) { // H⁻¹
		qr.R.SolveH(x)
		qr.R.Solve(x)
	})
	b := Basin{center: center, sigma1: first.Converge(inverse, n), sigma2: math.Inf(1), noise: noise}
	if !(b.sigma1 > leastSignal*noise) {
		return Basin{}
	}
	first.Vector(y)
	inverse(y) // removes what inexact solves left of the start
	dense.Normalize(y)

	w0, moved := w0.ColRange(0, w1.Cols), w1.MulVecH(y)
	forward := w1.MulVec(w0.MulVecH(y))
	if b.drift, b.slope = dense.Norm(moved), dense.Dot(y, forward); n == 1 {
		return b
	}
	rest := operator(func(x []complex128) { // H⁻¹ on the vectors orthogonal to y
		dense.Axpy(x, -dense.Dot(y, x), y)
		inverse(x)
		dense.Axpy(x, -dense.Dot(y, x), y)
	})
	second := lanczos.Solver{Done: ctx.Done(), Draw: 1} // y depends on the first start
	sigma2, _ := second.Enclose(rest, n, b.sigma1)
	reach, _ := second.Enclose(operator(func(x []complex128) {
		image := w1.MulVec(x)
		rest(image)
		copy(x, w1.MulVecH(image))
	}), w1.Cols, 0)
	inexact := 1 + 4*math.Pow(noise/b.sigma1, 2)
	b.sigma2, b.gamma = sigma2/inexact, inexact/reach
	ratio := math.Pow(b.sigma1/b.sigma2, 2)
	if !(ratio < maxRatio) {
		b.sigma2 = 0
		return b
	}
	// image multiplies by a matrix that is at least K⁻¹: the Neumann series in σ₁²·H⁻¹, whose
	// norm is at most ratio, with its last term raised to cover the others.
	image := func(x []complex128) []complex128 {
		const small = 0.01 // the share by which the last term may overstate the sum
		sum, term := make([]complex128, n), slices.Clone(x)
		rest(term)
		for size := ratio; size >= small && ctx.Err() == nil; size *= ratio {
			dense.Axpy(sum, 1, term)
			dense.Scale(term, b.sigma1*b.sigma1)
			rest(term)
		}
		dense.Axpy(sum, complex(1/(1-ratio), 0), term)
		return sum
	}
	backward, again := w0.MulVec(moved), w1.MulVec(moved)
	ofBackward := image(backward)
	mu := real(dense.Dot(forward, image(forward))+dense.Dot(backward, ofBackward)) + 2*cmplx.Abs(dense.Dot(forward, ofBackward))
	b.first = inexact*math.Sqrt(mu) + noise*(b.gamma+b.drift/b.sigma2)/math.Sqrt(1-ratio)
	b.second = inexact * math.Sqrt(real(dense.Dot(again, image(again))))
	return b
}

// An operator overwrites a vector with its image.
type operator func(x []complex128)

func (op operator) Apply(x []complex128) { op(x) }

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
