package delay

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A mode is λ = w + i·height, where the phases at that height are known exactly. So w keeps its digits however far out λ is.
type mode struct {
	w      complex128
	height float64
	phases []float64 // hᵢ·height in radians; nil for height 0
}

func (m mode) lambda() complex128 { return m.w + complex(0, m.height) }

func (m mode) conjugate() mode {
	m.w, m.height, m.phases = cmplx.Conj(m.w), -m.height, slices.Clone(m.phases)
	dense.Scale(m.phases, -1)
	return m
}

// onBranch returns the mode that is w from the given branch of a delay.
func (p *plane) onBranch(delay int, branch float64, w complex128) mode {
	m := mode{w: w, height: 2 * math.Pi * branch / p.h[delay]}
	for _, h := range p.h {
		m.phases = append(m.phases, 2*math.Pi*turns(branch, h, p.h[delay]))
	}
	return m
}
