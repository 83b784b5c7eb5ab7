package delay

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// The roots of a delay system run off to infinity in chains, on which λᵇ·e^(hλ) tends to a constant.
// f has a valley along each, and may fall all the way.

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

// A trek is the progress outwards along a chain.
type trek struct {
	delay  int
	last   sample
	change float64 // of the value, in the last step
	power  float64 // the b of the chain
	growth float64 // of |λ|, in the next step
}

// march returns the limit along the chain of a witness, or none. It offers the witnesses on the way.
func (s *solver) march(from sample, delay int) sample {
	const maxMisses, hopeless = 3, 4 // the second is a growth of the value
	t, end := trek{delay: delay, last: from, change: math.Inf(1), power: 1, growth: 2}, farthest*s.onset()
	for misses := 0; misses <= maxMisses && !s.Over() && cmplx.Abs(t.last.lambda()) < end/2; {
		start := s.stride(t, end)
		if !s.allowed.Contains(start.lambda()) {
			break
		}
		next := s.polish(from.model, start, hopeless*t.last.value+s.floor)
		if !next.sound && !t.converged(next, s.floor) {
			misses, t.growth = misses+1, max(math.Pow(t.growth, 0.25), 1.5)
			continue
		}
		if next.value > hopeless*from.value+s.floor || math.Abs(imag(next.lambda())) <= math.Abs(imag(t.last.lambda())) {
			break
		}
		// A value that still falls like a small power of λ is followed past the horizon.
		if modulus := cmplx.Abs(next.lambda()); modulus >= s.horizon() && (next.value > t.last.value/2 || next.value < s.negligible() || modulus >= end/2) {
			next.sound, next.doubt = true, min(next.doubt, s.floor)
			return next
		}
		s.keep(next)
		slope := s.h[delay] * real(t.last.lambda()-next.lambda()) / math.Log(cmplx.Abs(next.lambda()/t.last.lambda()))
		if 0 < slope && slope < float64(s.model.cols()+1) {
			t.power = slope
		}
		t.last, t.change, t.growth = next, math.Abs(next.value-t.last.value), t.growth*t.growth
	}
	return none
}

// stride returns the start of the next step. It stops once at the horizon.
func (s *solver) stride(t trek, end float64) mode {
	lambda, period := t.last.lambda(), 2*math.Pi/s.h[t.delay]
	if cmplx.Abs(lambda) < s.horizon() {
		end = 2 * s.horizon()
	}
	height := min(t.growth*max(math.Abs(imag(lambda)), period), end)
	return s.along(t.last.mode, t.delay, math.Copysign(math.Floor(height/period)+1, imag(lambda)), t.power)
}

// converged reports whether the witnesses so far vouch for a pair that failed its check. Near the
// limit, ranks drop for the mere smallness of terms, and no pair is regular.
func (t trek) converged(next sample, floor float64) bool {
	const close = 1e-6
	gap := math.Abs(next.value - t.last.value)
	settled := gap <= close*next.value+floor && gap <= t.change+hard*next.value+floor
	vanishing := next.value <= t.last.value/2 && t.last.value <= min(t.change, close)
	return next.misfit <= backward && !math.IsInf(t.change, 1) && (settled || vanishing)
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

// stroll tries the neighbouring branches of the best witness, with strides that grow until they fail. Far out they differ by less than any tolerance.
func (s *solver) stroll() {
	const firstStride = 1.0 / 64
	k := s.longest()
	branch := func() float64 { return math.Round(imag(s.best.lambda()) / s.period()) }
	for stride := math.Floor(firstStride * math.Abs(branch())); stride >= 1 && math.Abs(branch()) < countable && !s.Over(); {
		from, moved := s.best, false
		for _, to := range []float64{branch() - stride, branch() + stride} {
			moved = moved || s.keep(s.polish(from.model, s.along(from.mode, k, to, 1), from.value))
		}
		if stride = math.Floor(stride / 2); moved {
			stride = min(4*stride+1, math.Floor(math.Abs(branch())/2))
		}
	}
}
