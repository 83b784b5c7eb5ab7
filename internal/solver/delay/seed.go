package delay

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// seed polishes the most promising of the modes near the origin and on the chains, and follows the best chain.
func (s *solver) seed() {
	const polished, softness, farBranch = 4, 0.1, 64
	a := s.a
	sum := a[0].Clone()
	for _, delayed := range a[1:] {
		sum.AddScaled(1, delayed)
	}
	near, far := []mode{{}}, []mode(nil)
	for _, lambda := range slices.Concat(s.eigenvalues(sum), s.eigenvalues(a[0])) {
		near = append(near, mode{w: lambda})
	}
	for i := 1; i < len(a); i++ {
		for _, zeta := range s.eigenvalues(a[i]) {
			for _, sign := range slices.Compact([]float64{1, s.lowestSign()}) {
				if zeta != 0 {
					near, far = append(near, s.onChain(i, sign, zeta)), append(far, s.onChain(i, sign*math.Ceil(farBranch+s.rate*s.h[i]), zeta))
				}
			}
		}
	}
	s.keep(s.settle(s.model, s.confine(near[len(near)/4]), request{guess: 1})) // a witness for the smallest budget
	for _, starts := range [][]mode{near, far} {
		var samples []sample
		for _, at := range starts[:min(len(starts), s.Remaining()/4+1)] {
			if !s.real || imag(at.lambda()) >= 0 {
				samples = append(samples, s.sampleAt(s.model, s.confine(at), request{guess: 1, softness: softness}))
			}
		}
		slices.SortStableFunc(samples, func(p, q sample) int { return cmp.Compare(p.value, q.value) })
		samples = slices.CompactFunc(samples, func(p, q sample) bool { return p.lambda() == q.lambda() })
		for _, p := range samples[:min(len(samples), polished)] {
			s.improve(s.model, p.mode)
		}
	}
}

// lowestSign is −1 if the lower half-plane differs from the upper one.
func (s *solver) lowestSign() float64 {
	if s.real {
		return 1
	}
	return -1
}

// eigenvalues returns none if they cannot be had: they are only starts.
func (s *solver) eigenvalues(a *dense.Complex) []complex128 {
	values, _ := dense.Eigenvalues(s.Context(), a)
	return values
}

// onChain returns the solution of λ·e^(hᵢλ) = ζ on a branch.
func (s *solver) onChain(i int, branch float64, zeta complex128) mode {
	at := s.onBranch(i, branch, 0)
	for range 4 {
		at.w = dense.Times(1/s.h[i], cmplx.Log(zeta/at.lambda()))
	}
	return at
}

// inside returns a mode in or near a cell.
func (p *plane) inside(c cell) (at mode) {
	k := p.longest()
	if !c.isComb() {
		at.w = complex(c.x.inner(1/p.h[k]), c.y.mid())
		if branch := math.Floor(imag(at.w) / p.period()); branch > listed {
			at = p.onBranch(k, branch, at.w-complex(0, branch*p.period()))
		}
	} else {
		at = p.insideComb(c)
	}
	if c.mirrored {
		at = at.conjugate()
	}
	return at
}

func (p *plane) insideComb(c cell) mode {
	var coordinates coordinates
	p.coordinates(&c, &coordinates)
	delay, branch := p.longest(), c.middleBranch()
	phase := c.phases[delay].mid()
	// Of the branches from the middle on, take the first that has all the phases.
	window := c.clone()
	window.branches = interval{branch, min(branch+listed-1, c.branches.hi)}
	if branch < countable && p.sieve(&window) {
		window.branches.hi = window.branches.lo
		p.sieve(&window)
		branch, phase = window.branches.lo, window.phases[delay].mid()
	} else if i := coordinates.along; i > 0 {
		delay, branch, phase = i, math.Ceil(branch*p.h[i]/p.h[delay]), c.phases[i].mid()
	}
	at := p.onBranch(delay, branch, complex(c.x.inner(1/p.h[delay]), 2*math.Pi*phase/p.h[delay]))
	if i := coordinates.along; i > 0 {
		at.w = complex((c.chains[i].mid()-math.Log(imag(at.lambda())))/p.h[i], imag(at.w))
	}
	return at
}
