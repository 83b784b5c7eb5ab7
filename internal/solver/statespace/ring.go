package statespace

import (
	"math/cmplx"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/circle"
)

// lowest is the lowest point that a descent has met.
type lowest struct {
	point
	value    float64
	ringOnce sync.Once
	ring     circle.Ring
}

// ring returns a ring through the lowest point, if a circle through it looks like a valley:
// f is nearly as low at another of its points, and higher at its centre.
func (b *Bounds) ring(at *lowest, level float64) *circle.Ring {
	const (
		leastLevel = 1e-7 // rounding hides the square of a lower one
		nearly     = 1.05
		maxStates  = 80 // a circle costs O(n³)
	)
	at.ringOnce.Do(func() {
		p := b.plant
		// A box without height is the ray of a plant whose zeros show its symmetry.
		if level < leastLevel || level >= at.value || p.e != nil || p.A.Rows > maxStates || imag(b.box.Max) == imag(b.box.Min) {
			return
		}
		var center complex128
		across := nearly * at.value
		// The lags of some actuators move the mean of the eigenvalues, and leave the integrators at 0.
		for _, c := range slices.Compact([]complex128{0, p.mean()}) {
			if lo, _ := p.Pencil.Enclose(c+(at.z-c)*cmplx.Rect(1, 2), across); lo < across {
				center, across = c, lo
			}
		}
		hole := dense.Abs(p.allowed().Project(center) - center) // no point of the region is nearer to the centre
		// In a round basin beside the centre, f would rise more across the circle than to its centre.
		if across == nearly*at.value || hole == 0 && p.Pencil.Value(center) < across*(1+1e-6) {
			return
		}
		grow, outer := circle.Grow[complex128], dense.Abs(b.box.Center()-center)+2*b.box.Radius()
		if p.Real {
			grow = circle.Grow[float64]
		}
		at.ring = grow(p.s.Context(), p.A, p.B, center, at.z, at.value, level, outer)
		if at.ring.Inner <= hole*(1+4*dense.Eps) {
			at.ring.Inner = 0
		}
	})
	return &at.ring
}

// mean returns the mean of the eigenvalues.
func (p *Plant) mean() (mean complex128) {
	for i := range p.A.Rows {
		mean += dense.Times(1/float64(p.A.Rows), p.A.At(i, i))
	}
	return mean
}
