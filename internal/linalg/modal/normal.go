package modal

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// secular is the bound for a nearly normal matrix. There V and W keep lengths to within a factor of
// 1 + skew, so σmin² is about the least eigenvalue of |D − λ|² + (W·B)·(W·B)ᴴ. That only falls if each
// |λⱼ − λ| becomes the distance to the box, and B becomes the control of the nearest pole. With one input and at a point it is exact.
func (t *trial) secular() float64 {
	const (
		maxSteps = 8    // Newton's method takes two or three
		enough   = 0.9  // of the way from the level to the root
		shy      = 1e-9 // keeps an iterate off the second pole
	)
	stretch, slack := 1+t.skew+t.defect, dense.Norm(t.residual)/t.g+t.inputError()
	shrink := (1 - t.defect) / stretch * min(1/t.g, 1)
	needed := (t.level*stretch + slack) / shrink
	s := t.newSecular()
	floor, limit := needed*needed, s.second*(1-shy)
	least := s.first
	for step, mu := 0, floor; step < maxSteps && mu <= limit; step++ {
		phi, slope := s.at(mu)
		least = max(least, min(mu, phi))
		// φ is concave, so Newton's method stays above the root after one step.
		if mu = min(mu+(phi-mu)/(1-slope), limit); !(least >= floor) || least-floor >= enough*(mu-floor) {
			break
		}
	}
	return (math.Sqrt(least)*shrink - slack) / stretch
}

// A secular is the matrix diag(first, gaps) + z·zᴴ with |z|² = (drive, drives), where first is the least of its diagonal.
type secular struct {
	first, second, drive float64
	gaps, drives         []float64
}

func (t *trial) newSecular() secular {
	s := secular{first: math.Inf(1), second: math.Inf(1), gaps: t.x, drives: t.spare}
	nearest := 0
	for j, pole := range t.poles {
		if s.gaps[j] = t.gap2(pole); s.gaps[j] < s.first {
			s.first, s.second, nearest = s.gaps[j], s.first, j
		} else if s.gaps[j] < s.second {
			s.second = s.gaps[j]
		}
	}
	k, pole := &t.controls[nearest], t.poles[nearest]
	least := twin(pole) * twin(pole)
	s.drive, s.drives, s.gaps[nearest] = dense.Abs2(k.gain), s.drives[:len(k.response)], math.Inf(1)
	for j, c := range k.response {
		s.drives[j] = c * c * (dense.Abs2(t.poles[j]-pole) + least)
	}
	return s
}

// at returns φ(μ) = first + drive/(1 + Σ drives/(gaps − μ)) and its slope, for μ < second.
// φ falls, and the least eigenvalue is its fixed point or second, so it is at least min(μ, φ(μ)).
func (s secular) at(mu float64) (phi, slope float64) {
	sum, rate := 1.0, 0.0
	for j, drive := range s.drives {
		inverse := 1 / (s.gaps[j] - mu)
		sum += drive * inverse
		rate += drive * inverse * inverse
	}
	return s.first + s.drive/sum, -s.drive * rate / (sum * sum)
}
