package structured

import (
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// alongRay returns the part of a box that must be searched. That is a segment if f depends on the distance from one point alone,
// as for chains of equal stages. Their minimisers form a circle, which no bound of second order covers cheaply.
func (p *problem) alongRay(box optimize.Rect) optimize.Rect {
	center, ok := p.given.circular()
	if !ok || !p.norm.Phaseless() {
		return box
	}
	center = dense.Times(1/p.gain, center)
	from, direction, ok := p.region.Ray(center)
	if !ok {
		return box
	}
	ends := []float64{real(from), real(from) + direction*(cmplx.Abs(box.Center()-center)+box.Radius())}
	return optimize.Rect{Min: complex(slices.Min(ends), imag(from)), Max: complex(slices.Max(ends), imag(from))}
}

// circular reports whether the zero pattern shows that a rotation of λ about center only turns the phases of y and Δ.
func (sys System) circular() (center complex128, ok bool) {
	n, w := sys.A.Rows, dense.Beside(sys.A, sys.B, sys.denseD())
	slope, silent := dense.New[complex128](n, w.Cols), sys.silentStates()
	first := slices.Index(silent, false)
	if first < 0 {
		return 0, false
	}
	center = w.At(first, first)
	for i := range n {
		switch {
		case silent[i]:
			w.RowRange(i, i+1).Scale(0)
		case w.At(i, i) != center:
			return 0, false
		default:
			w.Set(i, i, 0)
			slope.Set(i, i, 1)
		}
	}
	if sys.E != nil {
		w, slope = withRows(w, sys.E), withRows(slope, dense.New[complex128](sys.E.Rows, 0))
	}
	return center, pencil.Graded([]*dense.Complex{w, slope})
}

// silentStates marks those whose entry of y the zero pattern forces to be zero: a fixed input drives nothing else that
// is left. Each of them is then an input itself. Their rows, such as the last of a companion matrix, play no part.
func (sys System) silentStates() []bool {
	n, w := sys.A.Rows, dense.Beside(sys.A, sys.B)
	silent := make([]bool, n)
	for found := sys.E != nil; found; {
		found = false
		for j := range w.Cols {
			if j < n && !silent[j] || dense.Norm(sys.E.Col(j)) > 0 {
				continue
			}
			var driven []int
			for i, v := range w.Col(j) {
				if v != 0 && !silent[i] {
					driven = append(driven, i)
				}
			}
			if len(driven) == 1 {
				silent[driven[0]], found = true, true
			}
		}
	}
	return silent
}
