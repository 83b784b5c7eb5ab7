package lanczos

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// tridiagonal is the Lanczos matrix T. Its polynomials obey
//
//	βⱼ·pⱼ₊₁(x) = (x − αⱼ)·pⱼ(x) − βⱼ₋₁·pⱼ₋₁(x),  p₀ = 1,
//
// and the roots of the last one are the eigenvalues of T.
type tridiagonal struct{ rows []row }

type row struct {
	alpha, beta, invBeta float64
	pivot                float64 // scratch for topVector
}

// extend adds a row and returns the largest eigenvalue, given that of the rows before.
func (t *tridiagonal) extend(alpha, beta, previous float64) float64 {
	k := len(t.rows)
	t.rows = append(t.rows, row{alpha: alpha, beta: beta, invBeta: 1 / beta})
	if k == 0 {
		return alpha
	}
	// Raising all the earlier eigenvalues to the largest gives a start above
	// the root, from where Laguerre's iteration falls to it.
	half, coupling := (previous-alpha)/2, t.rows[k-1].beta
	x := (previous+alpha)/2 + math.Sqrt(half*half+coupling*coupling)
	const maxSteps = 100 // only a tight cluster takes more than four
	for range maxSteps {
		step := t.laguerre(x)
		if !(step > 0) {
			break
		}
		x -= step
		if step <= 4*dense.Eps*x || x <= previous {
			break
		}
	}
	return max(x, previous)
}

// laguerre returns the step from x, which is above all eigenvalues, towards the largest.
func (t *tridiagonal) laguerre(x float64) float64 {
	// The derivatives are taken times x and x², which keeps them of one size.
	p, d, dd := 1.0, 0.0, 0.0
	var p0, d0, dd0, beta float64
	for i := range t.rows {
		r := &t.rows[i]
		scale := r.invBeta
		if i == len(t.rows)-1 {
			scale = 1 / x // the last β is no part of T, and may be zero
		}
		a, b, c := (x-r.alpha)*scale, beta*scale, x*scale
		p, p0, d, d0, dd, dd0 = a*p-b*p0, p, a*d-b*d0+c*p, d, a*dd-b*dd0+2*c*d, dd
		if d > 1e50 {
			p, p0, d, d0, dd, dd0 = p*1e-50, p0*1e-50, d*1e-50, d0*1e-50, dd*1e-50, dd0*1e-50
		}
		beta = r.beta
	}
	k := float64(len(t.rows))
	return x * k * p / (d + math.Sqrt(max((k-1)*((k-1)*d*d-k*p*dd), 0)))
}

// excludes reports whether Σ pⱼ(x)² has reached limit, for x above all eigenvalues of T.
func (t *tridiagonal) excludes(x, limit float64) bool {
	p, sum := 1.0, 1.0
	var p0, beta float64
	for i := range t.rows {
		r := &t.rows[i]
		p, p0, beta = ((x-r.alpha)*p-beta*p0)*r.invBeta, p, r.beta
		if !(p > 0) { // x is not above them after all
			return false
		}
		if sum += p * p; sum >= limit {
			// Later polynomials only add to the sum, at x and beyond, as none has a root there.
			return true
		}
	}
	return false
}

// topVector stores in v a multiple of the eigenvector for the largest
// eigenvalue. It is inverse iteration with a shift just above top, where the
// matrix is definite and every quantity positive.
func (t *tridiagonal) topVector(v []complex128, top float64) {
	for i := range v {
		v[i] = 1
	}
	if len(v) == 1 {
		return
	}
	for i := range t.rows {
		r := &t.rows[i]
		r.pivot = top*(1+16*dense.Eps) - r.alpha
		if i > 0 {
			r.pivot -= t.rows[i-1].beta * t.rows[i-1].beta / t.rows[i-1].pivot
		}
		r.pivot = max(r.pivot, dense.Eps*top)
	}
	for range 2 {
		for i := 1; i < len(v); i++ {
			v[i] += dense.Times(t.rows[i-1].beta/t.rows[i-1].pivot, v[i-1])
		}
		var below complex128
		for i := len(v) - 1; i >= 0; i-- {
			v[i] = dense.Times(1/t.rows[i].pivot, v[i]+dense.Times(t.rows[i].beta, below))
			below = v[i]
		}
		dense.Normalize(v)
	}
}
