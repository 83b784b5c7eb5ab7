package brammer

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/convex"
)

// A hazard is the set of the directions w at which F is below a target σ.
//
// Say k singular values sᵢ of A − λI are below σ, and bᵢ are the drives. Then F < σ
// just when the line of w meets, for some unit y of k entries, the ellipsoid
//
//	{C·y + D·e : ‖e‖ < 1},
//
// where C has the columns bᵢ/√(σ² − sᵢ²) of those k, and DDᵀ = I + Σ bᵢbᵢᵀ/(sᵢ² − σ²)
// over the others. So the proof that no such w is allowed does not grow with n.
type hazard struct {
	region   convex.Region
	centres  [][]float64 // the columns of C
	axes     [][]float64 // D is these orthonormal columns,
	radii    []float64   // scaled by these, which descend
	stretch  float64     // the size of [C D], by which rounding errors grow
	exceeded func() bool // counts a split, and reports whether to give up
	counter  []float64   // an allowed w in the hazard, once one is found
}

// hazard fails if the target is a singular value, or so high that every w is below it.
func (s *slice) hazard(target float64) (_ *hazard, ok bool) {
	m := len(s.drives[0])
	h, spread := &hazard{region: s.plant.region, stretch: 1}, convex.Axes(m)
	for i, value := range s.values {
		distance := math.Sqrt(math.Abs((value - target) * (value + target)))
		if distance < 1e-100 {
			return nil, false
		}
		column := floats.ScaleTo(make([]float64, m), 1/distance, s.drives[i])
		h.stretch = math.Hypot(h.stretch, convex.Norm(column))
		if value < target {
			h.centres = append(h.centres, column)
		} else {
			spread = append(spread, column)
		}
	}
	h.radii, h.axes, ok = leftSVD(convex.FromColumns(spread))
	return h, ok && len(h.centres) < m
}

// prove tries to show that φ reaches a target above σmin(A − λI), by methods of at most the
// given number of cells each. It returns the target less what rounding may have
// cost, or else 0 and perhaps a w that disproves it.
func (s *slice) prove(target float64, cells int) (proved float64, counter []float64) {
	h, ok := s.hazard(target)
	if !ok {
		return 0, nil
	}
	methods := []func() bool{h.separate, h.subdivide}
	if len(h.radii) > maxSubdivided {
		methods = methods[:1]
	}
	for _, method := range methods {
		left := cells
		h.exceeded = func() bool {
			left -= 2
			s.plant.cells.Add(2)
			return left < 0 || h.counter != nil || s.plant.ctx.Err() != nil
		}
		if h.counter == nil && method() {
			return max(0, target*(1-4*eps*h.stretch)), nil
		}
	}
	return 0, h.counter
}

// maxSubdivided is the most inputs for which subdivide is worth its cost.
const maxSubdivided = 6

// whiten returns D⁻¹·x, in which the ellipsoids are unit balls.
func (h *hazard) whiten(x []float64) []float64 {
	out := convex.Dots(h.axes, x)
	floats.Div(out, h.radii)
	return out
}

// pullBack returns D⁻ᵀ·x, which takes a gradient or a normal back from whitened coordinates.
func (h *hazard) pullBack(x []float64) []float64 {
	return convex.Mix(h.axes, floats.DivTo(make([]float64, len(x)), x, h.radii))
}

// subdivide proves that the region misses the hazard by branch and bound on w.
// It always succeeds in the end, but its cost grows exponentially with m.
func (h *hazard) subdivide() bool {
	p, q, ok := h.quadric()
	if !ok {
		return false
	}
	const safe = 1 - 64*eps
	return convex.Cover(len(h.radii), func(cell convex.Cell) float64 {
		// ‖Q·w‖ is convex, and ‖P·w‖ is at least the part of P·w along a fixed direction.
		num, images := make([]float64, len(cell)), make(convex.Cell, len(cell))
		along := make([]float64, len(p))
		for i, w := range cell {
			num[i], images[i] = convex.Norm(convex.Dots(q, w)), convex.Dots(p, w)
			floats.AddScaled(along, 1/max(convex.Norm(images[i]), 1e-300), images[i])
		}
		convex.Normalize(along)
		ratio := h.region.MaxRatio(cell, num, convex.Dots(images, along), safe)
		if ratio >= safe {
			if w := h.region.Nearest(cell.Centre()); convex.Norm(convex.Dots(p, w)) < convex.Norm(convex.Dots(q, w)) {
				h.counter = w
			}
		}
		return -ratio
	}, func(lower float64) bool { return -lower < safe || h.exceeded() }) > -safe
}

// quadric returns the rows of P and Q such that the hazard is {w : ‖P·w‖ < ‖Q·w‖}.
func (h *hazard) quadric() (p, q [][]float64, ok bool) {
	whitened := make([][]float64, len(h.centres))
	for i, c := range h.centres {
		whitened[i] = h.whiten(c)
	}
	reach, rows, ok := leftSVD(convex.FromColumns(whitened))
	if !ok || floats.Min(reach) <= 1 { // the origin is in an ellipsoid
		return nil, nil, false
	}
	for i := range rows {
		rows[i] = h.pullBack(rows[i])
		if i < len(reach) {
			floats.Scale(1/math.Sqrt((reach[i]-1)*(reach[i]+1)), rows[i])
		}
	}
	return rows[len(reach):], rows[:len(reach)], true
}
