package brammer

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/convex"
)

// separate proves that the region misses the hazard by branch and bound on y.
// Its cost grows with k, which is mostly 1, and hardly with m.
//
// For a unit z in the polar of the cone, the cap {v : z·v > level·‖v‖} is convex
// and outside the region. A cell of y is safe if one cap holds the ellipsoids of
// all its vertices. At a positive level a long ellipsoid may fit in no cap, and is
// then covered piece by piece. If even the pieces fit in none, the method is stuck.
func (h *hazard) separate() bool {
	const proved = 1
	stuck := false
	return convex.Cover(len(h.centres), func(cell convex.Cell) float64 {
		middle, corners := ellipsoid{convex.Mix(h.centres, cell.Centre()), 1}, make([]ellipsoid, len(cell))
		for i, y := range cell {
			corners[i] = ellipsoid{convex.Mix(h.centres, y), 1}
		}
		outcome, clearance := h.cover(middle, corners)
		if outcome == unfit && h.counter == nil {
			outcome = h.coverInPieces(middle, corners, max(1e-6, floats.Distance(cell[0], cell.Centre(), 2)/4))
		}
		stuck = stuck || outcome == unfit
		if outcome == safe {
			return proved
		}
		return -1 / (1 + clearance) // the nearest cells go first, as they may hold a counterexample
	}, func(lower float64) bool { return lower == proved || stuck || h.exceeded() }) == proved
}

// An ellipsoid is {centre + size·D·e : ‖e‖ ≤ 1}.
type ellipsoid struct {
	centre []float64
	size   float64
}

// An outcome says how much of a cell one cap was found to hold.
type outcome int

const (
	unfit   outcome = iota // not even its middle
	tooWide                // its middle
	safe                   // all of it
)

// cover seeks a cap for the corners among those that suit the middle.
// The clearance is below 1 if the middle meets the region.
func (h *hazard) cover(middle ellipsoid, corners []ellipsoid) (_ outcome, clearance float64) {
	w, residual := h.nearest(middle.centre)
	if clearance = convex.Norm(residual) / middle.size; clearance < 1 {
		h.counter = w
		return unfit, clearance
	}
	best := unfit
	for _, guide := range [][]float64{h.pullBack(residual), w, slices.Clone(middle.centre)} {
		convex.Normalize(guide)
		z := h.region.Separator(guide)
		if z == nil || !h.inCap(middle, z) {
			continue
		}
		if !slices.ContainsFunc(corners, func(e ellipsoid) bool { return !h.inCap(e, z) }) {
			return safe, clearance
		}
		best = tooWide
	}
	return best, clearance
}

// coverInPieces sweeps each ellipsoid out by rounder ones, moved by sin θ along its
// longest axis and shrunk by cos θ, and finds a cap for each range of θ. An arc
// lies in the triangle of its chord and its tangents, so three corners stand for it.
// Arcs much narrower than the cell of y would not help.
func (h *hazard) coverInPieces(middle ellipsoid, corners []ellipsoid, narrowest float64) outcome {
	length := math.Sqrt((h.radii[0] - h.radii[1]) * (h.radii[0] + h.radii[1]))
	round := *h
	round.radii = slices.Clone(h.radii)
	round.radii[0] = h.radii[1]
	at := func(e ellipsoid, theta, reach float64) ellipsoid {
		sin, cos := math.Sincos(theta)
		return ellipsoid{floats.AddScaledTo(make([]float64, len(e.centre)), e.centre, reach*sin*length, h.axes[0]), reach * cos}
	}
	const quarter = math.Pi / 4
	for arcs := [][2]float64{{-quarter, quarter}, {quarter, quarter}}; len(arcs) > 0; {
		theta, half := arcs[len(arcs)-1][0], arcs[len(arcs)-1][1]
		arcs = arcs[:len(arcs)-1]
		var pieces []ellipsoid
		for _, e := range corners {
			pieces = append(pieces, at(e, theta-half, 1), at(e, theta+half, 1), at(e, theta, 1/math.Cos(half)))
		}
		outcome, _ := round.cover(at(middle, theta, 1), pieces)
		h.counter = round.counter
		switch {
		case outcome == safe:
		case outcome == unfit || half < narrowest || h.exceeded():
			return outcome
		default:
			arcs = append(arcs, [2]float64{theta - half/2, half / 2}, [2]float64{theta + half/2, half / 2})
		}
	}
	return safe
}

// nearest returns the allowed w whose ray passes nearest to centre in whitened
// coordinates, as far as a descent can tell, and the whitened step from that ray to centre.
func (h *hazard) nearest(centre []float64) (w, residual []float64) {
	residual = h.whiten(centre)
	aim := slices.Clone(residual)
	convex.Normalize(aim)
	w, _, _ = h.region.Descend(func(w []float64) (float64, []float64) {
		ray := h.whiten(w)
		size := convex.Normalize(ray)
		chord := floats.SubTo(make([]float64, len(ray)), ray, aim)
		square := floats.Dot(chord, chord)
		floats.AddScaled(chord, -square/2, ray)
		floats.Scale(2/size, chord)
		return square, h.pullBack(chord)
	}, h.region.Nearest(centre), 1e-12)
	ray := h.whiten(w)
	convex.Normalize(ray)
	floats.AddScaled(residual, -max(0, floats.Dot(ray, residual)), ray)
	return w, residual
}
