package radius_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
)

// embed returns the real matrix [Re −Im; Im Re].
func (a matrix) embed() *mat.Dense {
	turned := a.scaled(1i)
	return beside(append(a[:len(a):len(a)], a.scaled(-1i)...), append(turned, a...)).dense()
}

// structureAt returns D and E(λ), and whether that has full column rank by a wide margin.
func (c reference) structureAt(lambda complex128) (d, e matrix, regular bool) {
	phi, _ := c.factors(lambda)
	n := c.states()
	d, e = c.structure()
	states := zeros(len(e), n)
	for i := range c.A {
		states = states.plus(phi[i], e.columns(i*n, n))
	}
	e = beside(states, e.columns(len(c.A)*n, c.B.cols()))
	return d, e, len(e) >= e.cols() && e.sigmaMin() > 1e-6*e.sigmaMax()
}

// structuredDistance returns f(λ) in the spectral norm where E(λ) has full
// column rank, and its rounding error. That error is +Inf elsewhere.
func (c reference) structuredDistance(lambda complex128) (f, noise float64) {
	blocks, _ := c.blocks()
	groups, sizes := c.at(blocks, lambda)
	d, e, regular := c.structureAt(lambda)
	if !regular {
		return 0, math.Inf(1)
	}
	// With E = Q·R, the least E·x that solves W·x = D·u is Q·(W·R⁻¹)⁺·D·u.
	var (
		qr        mat.QR
		r, w, x   mat.Dense
		transpose = beside(groups[:]...).embed().T()
	)
	qr.Factorize(e.embed())
	qr.RTo(&r)
	if w.Solve(r.Slice(0, 2*e.cols(), 0, 2*e.cols()).T(), transpose) != nil || x.Solve(w.T(), d.embed()) != nil {
		return 0, math.Inf(1)
	}
	f = 1 / from(&x).sigmaMax()
	return f, 64 * eps * f * (sizes[0] + sizes[1]) / e.sigmaMin() / from(&w).sigmaMin()
}

// fixedInputDistance returns f(λ) for a fixed B, and its rounding error. Only a y orthogonal to B can be lost.
func (c reference) fixedInputDistance(lambda complex128) (f, noise float64) {
	n, m := c.states(), c.B.cols()
	var (
		svd mat.SVD
		u   mat.Dense
	)
	if m >= n || !svd.Factorize(c.B.embed(), mat.SVDFull) || !(math.Abs(svd.Cond()) < 1e6) {
		return 0, math.Inf(1)
	}
	svd.UTo(&u)
	blocks, weights := c.blocks()
	groups, sizes := c.at(blocks, lambda)
	phi, first := c.factors(lambda)
	var weight float64
	for i := range first {
		weight = math.Hypot(weight, weights[i]*cmplx.Abs(phi[i]))
	}
	f = from(&u).columns(2*m, 2*(n-m)).adjoint().times(from(groups[0].embed())).sigmaMin()
	return f / weight, 32 * eps * svd.Cond() * sizes[0] / weight
}

// inducedCost returns the norm, from the p-norm to the 1-norm, of a Δ that makes y the left vector of the mode λ.
// With zᴴE = yᴴW that is ‖z‖_q/‖Dᴴy‖_∞, where 1/p + 1/q = 1. It is +Inf where no such z is sure to exist.
func (c reference) inducedCost(y []complex128, lambda complex128) float64 {
	blocks, _ := c.blocks()
	groups, sizes := c.at(blocks, lambda)
	d, e, regular := c.structureAt(lambda)
	if !regular {
		return math.Inf(1)
	}
	var z mat.Dense
	row := matrix{y}.conjugate()
	if z.Solve(e.adjoint().embed(), row.times(beside(groups[:]...)).adjoint().embed()) != nil {
		return math.Inf(1)
	}
	moduli := make([]float64, len(e))
	for i := range moduli {
		moduli[i] = math.Hypot(z.At(i, 0), z.At(len(e)+i, 0))
	}
	var reach float64
	for _, v := range row.times(d)[0] {
		reach = max(reach, cmplx.Abs(v))
	}
	noise := 256 * eps * row.frobenius() * (sizes[0] + sizes[1]) / e.sigmaMin()
	return (floats.Norm(moduli, 1/(1-1/float64(c.Norm))) + noise) / reach * (1 + 1e-9)
}

// inducedUpper bounds the radius in the norm of the case by descents on y and λ, from random starts and the solver's own.
func (c reference) inducedUpper(rng *rand.Rand, own radius.Result) float64 {
	n, least := c.states(), math.Inf(1)
	cost := func(x []float64) float64 {
		z := build(1, n+1, func(_, j int) complex128 { return complex(x[j], x[n+1+j]) })[0]
		if !c.Region.holds(z[n]) {
			return math.Inf(1)
		}
		return c.inducedCost(z[:n], z[n])
	}
	starts := gaussian(rng, 2, n+1, true)
	if own.Left != nil && !cmplx.IsInf(own.Lambda) {
		starts = append(starts, append(slices.Clone(own.Left), own.Lambda))
	}
	for _, z := range starts {
		least = min(least, descend(cost, append(realParts(z), imagParts(z)...), 0.1, 100))
	}
	return least
}

// refute looks for a mode at which an independent evaluation is below Lower.
func (c reference) refute(rng *rand.Rand, r radius.Result, samples int) error {
	distance := c.distance
	if c.D != nil || c.E != nil {
		distance = c.structuredDistance
	}
	if c.Function == "HigherOrderFixedB" {
		distance = c.fixedInputDistance
	}
	switch {
	case r.Lower == 0 || c.Norm != 0 && c.Function == "DelayWeighted":
		return nil
	case c.Norm != 0:
		return below(c.inducedUpper(rng, r), r)
	}
	best, least := r.Lambda, math.Inf(1)
	try := func(lambda complex128) error {
		if c.checkMode(lambda, false) != nil || !c.Region.holds(lambda) || cmplx.IsInf(lambda) && c.Region != (regionLimits{}) {
			return nil
		}
		f, noise := distance(lambda)
		if f+noise < r.Lower {
			return fmt.Errorf("f(%v) = %.12g is below Lower = %.12g", lambda, f, r.Lower)
		}
		if f+noise < least && cmplx.Abs(lambda-r.Lambda) > 1e-2*cmplx.Abs(lambda) {
			best, least = lambda, f+noise
		}
		return nil
	}
	jitter := func(lo, hi float64) complex128 {
		return cmplx.Rect(math.Pow(10, lo+(hi-lo)*rng.Float64()), 2*math.Pi*rng.Float64())
	}
	points := c.landmarks(rng)
	for range samples {
		points = append(points, jitter(-3, 3), jitter(-9, 9), r.Lambda*(1+jitter(-7, 0)))
	}
	for _, lambda := range points {
		if err := try(lambda); err != nil {
			return err
		}
	}
	// A random descent from the best point away from the solver's own.
	for range 3 * samples {
		if err := try(best + complex(cmplx.Abs(best)+1e-3, 0)*jitter(-3, 0)); err != nil {
			return err
		}
	}
	return nil
}

// ignoreStall, when deferred, ends the panic of gonum's eigenvalue iteration on some repeated modes.
func ignoreStall() { _ = recover() }

// landmarks returns the points where f is likely to dip: 0, infinity, the modes, and points along the root chains.
func (c reference) landmarks(rng *rand.Rand) []complex128 {
	if c.A == nil {
		return []complex128{0, cmplx.Inf()}
	}
	eigenvalues := func(a matrix) []complex128 {
		defer ignoreStall()
		var eig mat.Eigen
		if !eig.Factorize(a.embed(), mat.EigenNone) {
			return nil
		}
		return eig.Values(nil)
	}
	points := eigenvalues(c.A[0])
	if c.isLarge() && len(points) > 8 { // each point costs an SVD
		rng.Shuffle(len(points), func(i, j int) { points[i], points[j] = points[j], points[i] })
		return append(points[:8], 0)
	}
	points = append(points, 0)
	if len(c.H) == 0 {
		return points
	}
	h := complex(c.H[len(c.H)-1], 0)
	for _, z := range eigenvalues(c.A[len(c.H)]) {
		for _, height := range []float64{3, 30, 300, 1e4} {
			// λ·e^(hλ) = z, on a branch with Im λ up to the height.
			target := cmplx.Log(h*z) + complex(0, 2*math.Pi*math.Ceil(rng.Float64()*height*real(h)/(2*math.Pi)))
			u := target
			for range 8 {
				u = target - cmplx.Log(u)
			}
			points = append(points, u/h)
		}
	}
	return points
}
