package structured

import (
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// alongRay returns the part of a box that must be searched. That is a segment if f depends on the distance from one point
// alone, as for chains of equal stages. Their minimisers form a circle, which no bound of second order covers cheaply.
func (p *problem) alongRay(box optimize.Rect) optimize.Rect {
	center, circular := p.given.circular()
	center = dense.Times(1/p.gain, center)
	from, direction, ok := p.region.Ray(center)
	if !circular || !ok || !p.norm.Phaseless() {
		return box
	}
	length := direction * (cmplx.Abs(box.Center()-center) + box.Radius())
	return optimize.Rect{Min: from + complex(min(length, 0), 0), Max: from + complex(max(length, 0), 0)}
}

// circular reports whether the zero pattern shows that a rotation of λ about center only turns the phases of y and Δ.
func (sys System) circular() (center complex128, ok bool) {
	center = sys.A.At(0, 0)
	sys.A, sys.D = sys.A.Clone().AddDiagonal(-center), sys.denseD()
	free, fixed, d := sys.split(nil)
	return center, pencil.Graded(
		[]*dense.Complex{free.constant, free.slope}, []*dense.Complex{fixed.constant, fixed.slope}, []*dense.Complex{d})
}
