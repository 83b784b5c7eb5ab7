package sos

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// stepsPerProgram ends a path that rounding has not ended already.
const stepsPerProgram = 200

// Solve returns the best certificate it finds, which always passes [Check]. An evaluation is one step of the solver.
func Solve(call *search.Search, sys System) Certificate {
	given := newPolynomial(sys, chooseUnits(sys))
	s := maximizer{call, zeroCertificate(given)}
	for _, alpha := range weightsToTry(given) {
		before := s.best.Lower
		sys.Alpha = alpha
		poly := newPolynomial(sys, chooseUnits(sys))
		if !poly.definiteAt(0, 0) || !poly.definiteAt(poly.k, 0) {
			break // a mode at 0 or at infinity is lost already, to within rounding
		}
		if s.follow(newProgram(poly, sys.IsReal())); s.done() || s.closeEnough(before, s.best.Lower) {
			break
		}
	}
	s.Fail(s.Context().Err())
	return s.best
}

// zeroCertificate returns the Gram matrix that PPᴴ + s·BBᴴ has by its form.
func zeroCertificate(poly *polynomial) Certificate {
	n := poly.n
	gram := dense.New[complex128](len(poly.basis)*n, len(poly.basis)*n)
	for i := range (poly.k + 1) * n {
		for j := range (poly.k + 1) * n {
			gram.Set(powerIndex(i/n)*n+i%n, powerIndex(j/n)*n+j%n, poly.atZero.At(i, j))
		}
	}
	return Certificate{Gram: gram, Monomials: poly.basis, Alpha: slices.Clone(poly.alpha)}
}

// A maximizer keeps the best certificate over one or more programs.
type maximizer struct {
	*search.Search
	best Certificate
}

func (s *maximizer) done() bool { return !s.Continue() || s.Settled() }

// closeEnough reports whether a bound is within the tolerances of the best that a sum of squares can give.
func (s *maximizer) closeEnough(lower, upper float64) bool {
	if lower < s.Threshold() && s.Threshold() <= upper {
		return false
	}
	return upper-lower <= s.RelTol()*upper+s.AbsTol()
}

// follow runs the solver on p and checks every iterate. Nothing that the solver
// says of an iterate is trusted, other than for deciding when to stop.
func (s *maximizer) follow(p *program) {
	solver := p.newSolver(s.Workers())
	var proved []float64 // the latest iterate that passed the check
	for range stepsPerProgram {
		it, err := solver.Step(s.Context())
		if err != nil {
			return
		}
		if p.proves(it.Y) {
			proved = it.Y
			s.offer(p, proved)
		} else if proved != nil && p.bound(it.Y) > s.best.Lower {
			s.offer(p, p.furthestProved(proved, it.Y))
		}
		s.Spend(1)
		s.Report()
		ceiling := p.bound([]float64{it.Objective + it.Gap})
		if s.done() || it.Feasible && s.closeEnough(max(0, p.bound(it.Y)), ceiling) {
			return
		}
	}
}

// offer keeps y, which has passed the check, if it gives the best bound so far.
func (s *maximizer) offer(p *program, y []float64) {
	if lower := p.bound(y); lower > s.best.Lower {
		s.best = Certificate{Lower: lower, Gram: p.gram(y), Monomials: p.poly.basis, Alpha: slices.Clone(p.poly.alpha)}
		s.Prove(s.Scope().Uniform(lower))
	}
}

// furthestProved goes from an iterate that passes the check toward one that is
// too near the cone's boundary to pass, as far as the check allows.
// Without it a badly scaled plant keeps the bound of the step before, which is several times further from the radius.
func (p *program) furthestProved(proved, failed []float64) []float64 {
	const halvings = 12
	for range halvings {
		middle := make([]float64, len(proved))
		for i := range middle {
			middle[i] = (proved[i] + failed[i]) / 2
		}
		if p.proves(middle) {
			proved = middle
		} else {
			failed = middle
		}
	}
	return proved
}

// weightsToTry returns the system's weights alone, unless R is singular at
// λ = 0 or at infinity, as for a singular K₀ or Kₖ of weight zero. Then no Gram
// matrix is positive definite, and a semidefinite one would prove nothing of that
// point. Raising the weight there cures both, at a cost to the bound that falls
// with the weight until rounding takes over; so ever smaller ones are tried.
func weightsToTry(p *polynomial) [][]float64 {
	const (
		nearlySingular     = 1e-11 // relative to the diagonal; it only chooses what to try
		stepBits, lastBits = 4, 24 // the square of a weight 2⁻²⁴ times the largest is near rounding
	)
	singular := slices.DeleteFunc([]int{0, p.k}, func(d int) bool { return p.definiteAt(d, nearlySingular) })
	largest := largestWeightExp(p.alpha, p.units)
	var list [][]float64
	for drop := stepBits; drop <= lastBits; drop += stepBits {
		alpha := slices.Clone(p.alpha)
		for _, d := range singular {
			floor := math.Ldexp(1, largest-drop+p.units.exp(d))
			alpha[d] = max(alpha[d], min(floor, math.MaxFloat64))
		}
		list = append(list, alpha)
	}
	return slices.CompactFunc(list, slices.Equal)
}

// definiteAt reports whether the coefficient of |λ|²ᵈ for the bound 0, scaled to
// a unit diagonal, has all its eigenvalues above margin.
func (p *polynomial) definiteAt(d int, margin float64) bool {
	coefficient := p.atZero.Slice(d*p.n, (d+1)*p.n, d*p.n, (d+1)*p.n)
	scale, ok := equilibration(coefficient)
	return ok && eigenvaluesExceed(coefficient, scale, margin)
}
