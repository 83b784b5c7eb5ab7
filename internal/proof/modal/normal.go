package modal

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// secular is the bound for a nearly normal matrix. There V and W nearly keep lengths, so σmin² is about the least
// eigenvalue of |D − λ|² + (W·B)·(W·B)ᴴ. That only falls if each |λⱼ − λ| becomes the distance to the box,
// and B becomes a control of the nearest pole. With one input and at a point it is exact.
func (t *hypothesis) secular() float64 {
	stretch, slack := t.stretch(), dense.Norm(t.residual)/t.g+t.inputError()
	shrink := (1 - t.defect) / stretch * min(1/t.g, 1)
	needed := (t.level*stretch + slack) / shrink
	s, nearest := t.newSecular()
	floor, least := needed*needed, s.first
	if k := t.controls[nearest]; s.second > floor && k != nil {
		s.drive(t.poles, nearest, k)
		least = s.solve(floor)
	}
	return (math.Sqrt(least)*shrink - slack) / stretch
}

// A secular is the matrix diag(first, gaps) + z·zᴴ with |z|² = (gain, drives). first and second are the least of its diagonal.
type secular struct {
	first, second, gain float64
	gaps, drives        []float64
}

// newSecular returns the diagonal, and the pole that is nearest to the box.
func (t *hypothesis) newSecular() (s secular, nearest int) {
	s = secular{first: math.Inf(1), second: math.Inf(1), gaps: t.work[0], drives: t.work[1]}
	for j, pole := range t.poles {
		gap := t.gap2(pole)
		if s.gaps[j] = gap; gap < s.first {
			s.first, s.second, nearest = gap, s.first, j
		} else if gap < s.second {
			s.second = gap
		}
	}
	s.gaps[nearest] = math.Inf(1)
	return s, nearest
}

// drive sets z to W·B·k for the control of pole i.
func (s *secular) drive(poles []complex128, i int, k *control) {
	least := leastGap(poles[i]) * leastGap(poles[i])
	s.gain = dense.Abs2(k.gain)
	for j, c := range k.response {
		s.drives[j] = c * c * (dense.Abs2(poles[j]-poles[i]) + least)
	}
}

// solve returns a lower bound of the least eigenvalue, which is a poor one if that is below floor.
func (s *secular) solve(floor float64) float64 {
	const (
		maxSteps = 8    // Newton's method takes two or three
		enough   = 0.9  // of the way from the floor to the root
		margin   = 1e-9 // keeps an iterate off the second pole
	)
	least, limit := s.first, s.second*(1-margin)
	for step, mu := 0, floor; step < maxSteps && mu <= limit; step++ {
		phi, slope := s.at(mu)
		least = max(least, min(mu, phi))
		// φ is concave, so Newton's method stays above the root after one step.
		if mu = min(mu+(phi-mu)/(1-slope), limit); !(least >= floor) || least-floor >= enough*(mu-floor) {
			break
		}
	}
	return least
}

// at returns φ(μ) = first + gain/(1 + Σ drives/(gaps − μ)) and its slope, for μ < second.
// φ falls, and the least eigenvalue is its fixed point or second, so it is at least min(μ, φ(μ)).
func (s *secular) at(mu float64) (phi, slope float64) {
	sum, rate := 1.0, 0.0
	for j, drive := range s.drives {
		inverse := 1 / (s.gaps[j] - mu)
		sum += drive * inverse
		rate += drive * inverse * inverse
	}
	return s.first + s.gain/sum, -s.gain * rate / (sum * sum)
}

// Up to this skew a matrix is treated as normal, which costs that share of the bound twice.
const maxSkew = 1e-3

func (e *Expansion) normal() bool { return e.skew <= maxSkew }

// Sharp reports whether the bound at a point is as good as an evaluation, as for a normal matrix with one input.
func (d *Driven) Sharp() bool { return d.skew <= 1e-9 && d.inputs.Cols == 1 }

// measureSkew returns the distance of V from ±Wᴴ if the polynomial is K₀ ± λI, so that V·W = ±(I + E).
func (e *Expansion) measureSkew(k []*dense.Complex) float64 {
	sign := identitySign(k[1])
	if sign == 0 || len(k) > 2 || len(e.links) > 0 || slices.Max(e.condition) > 1+2*maxSkew {
		return math.Inf(1)
	}
	return e.right.Clone().AddScaled(-sign, e.left).Norm()
}

// stretch bounds by how much V lengthens a vector where a control takes it to keep lengths, and ‖V‖ and ‖W‖ for a normal matrix.
func (t *hypothesis) stretch() float64 {
	if t.normal() {
		return 1 + t.skew + t.defect
	}
	return 1
}
