package structured

import (
	"math/cmplx"
	"slices"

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
	_, fixed, _ := sys.split(nil)
	// A fixed column with one entry, and no λ, forces that entry of y to be zero. Its row then plays no part,
	// as the last of a companion matrix does if the input is fixed.
	rows := dense.Indices(fixed.constant.Rows)
	for j := 0; j < fixed.constant.Cols; j++ {
		column := func(m *dense.Complex) []complex128 { return m.ColRange(j, j+1).PickRows(rows).Data }
		if i := soleEntry(column(fixed.constant)); i >= 0 && dense.Norm(column(fixed.slope)) == 0 {
			rows, j = slices.Delete(rows, i, i+1), -1
		}
	}
	if len(rows) == 0 || rows[0] >= sys.A.Rows {
		return 0, false
	}
	center = sys.A.At(rows[0], rows[0])
	about := func(c columns) []*dense.Complex {
		return []*dense.Complex{c.constant.PickRows(rows), c.slope.PickRows(rows)}
	}
	sys.A, sys.D = sys.A.Clone().AddDiagonal(-center), sys.denseD()
	free, fixed, d := sys.split(nil)
	return center, pencil.Graded(about(free), about(fixed), []*dense.Complex{d.PickRows(rows)})
}
