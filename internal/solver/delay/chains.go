package delay

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// The roots of a delay system run off to infinity in chains, on which λᵇ·e^(hλ) tends to a constant.
// f has a valley along each, and may fall all the way.

// seed polishes the most promising of the modes near the origin and on the chains, and follows the best chain.
func (s *solver) seed() {
	const polished, softness = 4, 0.1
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
					near, far = append(near, s.onChain(i, sign, zeta)), append(far, s.onChain(i, sign*math.Ceil(64+s.rate*s.h[i]), zeta))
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
	values, _ := dense.EigenvaluesContext(s.Context(), a)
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

// improve polishes from a start, and keeps the witness if it is the best. A best that is far out is followed further.
func (s *solver) improve(m *model, start mode) {
	if s.Over() || s.Level() <= 0 {
		return
	}
	const outward = 8 * 2 * math.Pi
	before := s.best.value
	if s.keep(s.polish(m, start, before)) && math.Abs(imag(s.best.lambda()))*s.h[s.longest()] > outward && !s.followed {
		s.followed = true
		s.follow()
	}
}

// keep reports whether p is the best witness so far.
func (s *solver) keep(p sample) bool {
	if !p.better(s.best) || s.best.sound && p.value > s.best.value-s.Allowance()/4 {
		return false
	}
	s.best = p
	s.Offer(p.value)
	return true
}

// horizon returns the |λ| past which a witness stands for a limit: every term that vanishes along a chain is then below rounding.
func (s *solver) horizon() float64 {
	k := s.longest()
	return s.onset() * min(math.Pow(dense.Eps, -s.h[k]/(s.h[k]-s.h[k-1])), farthest/16)
}

// onset returns the |λ| from which on the chains have their shape.
func (p *problem) onset() float64 { return max(p.rate, 1/p.h[p.longest()]) }

// follow runs out along the chain of the best witness, for each delay that the chain could belong to.
func (s *solver) follow() {
	from := s.best
	if !from.sound || s.lost(from) {
		return
	}
	for i := s.longest(); i > 0; i-- {
		if limit := s.march(from, i); limit.sound {
			// A finite mode wins a tie, unless it is so far out as to be the limit in all but name.
			at := dense.Times(s.h[i], s.best.lambda())
			far := cmplx.Abs(at) > lopsided || s.best.value <= s.floor && real(at) < -math.Log(lopsided)
			if !s.keep(limit) && far && limit.value <= s.best.value+s.floor {
				s.best = limit
				s.Offer(limit.value)
			}
			return
		}
	}
}

// lost reports whether the mode of a witness is lost with no perturbation at all.
func (s *solver) lost(p sample) bool {
	return p.value <= s.floor && s.settle(p.model, p.mode, request{guess: 1, asGiven: true}).sound
}

// march returns the limit along a chain, or none. It offers the witnesses on the way.
//
// Near the limit, ranks can drop for the mere smallness of terms, and no pair is regular. So the limit is
// also accepted if regular witnesses have converged to it.
func (s *solver) march(from sample, delay int) sample {
	const (
		maxMisses = 3
		hopeless  = 4    // the value has grown by this factor
		converged = 1e-6 // relative to the value, or to the data if that is less than they
	)
	h, last, change := s.h[delay], from, math.Inf(1)
	power, growth := 1.0, 2.0 // the b of the chain, and the next factor in |λ|
	for misses := 0; misses <= maxMisses && !s.Over() && cmplx.Abs(last.lambda()) < farthest/2*s.onset(); {
		lambda := last.lambda()
		end := 2 * s.horizon()
		if cmplx.Abs(lambda) >= s.horizon() {
			end = farthest * s.onset()
		}
		target := min(growth*max(math.Abs(imag(lambda)), 2*math.Pi/h), end)
		start := s.along(last.mode, delay, math.Copysign(math.Floor(target*h/(2*math.Pi))+1, imag(lambda)), power)
		if !s.allowed.Contains(start.lambda()) {
			return none
		}
		next := s.polish(last.model, start, hopeless*last.value+s.floor)
		gap, modulus := math.Abs(next.value-last.value), cmplx.Abs(next.lambda())
		// A value that still falls like a small power of λ is followed past the horizon.
		beyond := modulus >= s.horizon() && (next.value > last.value/2 || next.value < s.floor/8 || modulus > farthest/2*s.onset())
		switch {
		case next.sound && (next.value > hopeless*from.value+s.floor || math.Abs(imag(next.lambda())) <= math.Abs(imag(lambda))):
			return none
		case next.sound && beyond:
			return next
		case next.sound:
			s.keep(next)
			if slope := h * real(lambda-next.lambda()) / math.Log(cmplx.Abs(next.lambda()/lambda)); 0 < slope && slope < float64(s.model.cols()+1) {
				power = slope
			}
			last, change, growth = next, gap, growth*growth
		case next.misfit <= backward && gap <= change && gap <= converged*max(next.value, 1) && !math.IsInf(change, 1):
			if next.sound, next.doubt = true, 0; beyond {
				return next
			}
			last, change, growth = next, gap+s.floor+hard*next.value, growth*growth
		default:
			misses, growth = misses+1, max(math.Sqrt(math.Sqrt(growth)), 1.5)
		}
	}
	return none
}

// along returns the mode on another branch of a delay that has about the same λᵇ·e^(hλ).
func (s *solver) along(from mode, delay int, branch, b float64) mode {
	h := s.h[delay]
	angle := h * imag(from.w)
	if from.phases != nil {
		angle += from.phases[delay]
	}
	w := complex(real(from.w), math.Remainder(angle, 2*math.Pi)/h)
	at := s.onBranch(delay, branch, w)
	for range 3 {
		at.w = w - dense.Times(b/h, cmplx.Log(at.lambda()/from.lambda()))
	}
	return at
}

// stroll tries the neighbouring branches of the best witness, with strides that halve. Far out they differ by less than any tolerance.
func (s *solver) stroll() {
	const firstStride = 1.0 / 64
	k := s.longest()
	branch := func() float64 { return math.Round(imag(s.best.lambda()) / s.period()) }
	for stride := math.Floor(firstStride * math.Abs(branch())); stride >= 1 && math.Abs(branch()) < countable && !s.Over(); {
		from, moved := s.best, false
		for _, to := range []float64{branch() - stride, branch() + stride} {
			moved = moved || s.keep(s.polish(from.model, s.along(from.mode, k, to, 1), from.value))
		}
		if !moved {
			stride = math.Floor(stride / 2)
		}
	}
}

// inside returns a mode in or near a cell.
func (p *plane) inside(c cell) (at mode) {
	k := p.longest()
	if !c.isComb() {
		at.w = complex(c.x.inner(1/p.h[k]), c.y.mid())
		if branch := math.Floor(imag(at.w) / p.period()); branch > 1<<10 {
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

func (m mode) conjugate() mode {
	m.w, m.height, m.phases = cmplx.Conj(m.w), -m.height, slices.Clone(m.phases)
	dense.Scale(m.phases, -1)
	return m
}
