package convex

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A wedge is the polyhedral cone of all mixtures of some orthonormal lines, with weights
// of either sign, and of some unit rays orthogonal to them, with no negative weight.
type wedge struct {
	lines, rays [][]float64
	slack       float64 // by what angle rounding in its cuts may have made it too small
}

// vectors returns the lines and then the rays.
func (w wedge) vectors() [][]float64 { return slices.Concat(w.lines, w.rays) }

// onPlane is the distance within which a unit vector is not cut off by a plane, since that would leave a sliver.
const onPlane = 1e-12

// cut returns wedges that make up the part of w where z·x ≤ 0, for a unit z. It returns
// none if that is all of w but for rounding, or if it would take too many.
func (w wedge) cut(z []float64) (parts []wedge) {
	const steep = 1e-2 // a line that meets the plane at a smaller angle would give nearly opposite rays
	along := Dots(w.lines, z)
	switch slope := dense.Norm(along); {
	case slope > steep:
		return []wedge{w.cutLine(z, along)}
	case slope > onPlane:
		line := unit(Mix(w.lines, along)) // each of its halves becomes a ray
		for _, ray := range [][]float64{line, scaled(-1, line)} {
			half := wedge{without(w.lines, line), append(slices.Clip(w.rays), ray), w.slack}
			if cut := half.cut(z); cut != nil {
				parts = append(parts, cut...)
			} else {
				parts = append(parts, half)
			}
		}
		return parts
	}
	heights, err, lowestAbove := Dots(w.rays, z), dense.Norm(along)+2*eps, 1.0
	for i, h := range heights {
		if h > onPlane {
			lowestAbove = min(lowestAbove, h)
		} else if h >= -onPlane {
			heights[i], err = 0, max(err, -h)
		}
	}
	if !slices.ContainsFunc(heights, func(h float64) bool { return h > 0 }) {
		return nil
	}
	// A vector that the error hides is near one that it does not: it needs less of the rays above, or more of one below.
	top, bottom := floats.MaxIdx(heights), floats.Min(heights)
	if bottom >= 0 {
		return []wedge{{w.lines, slices.Delete(slices.Clone(w.rays), top, top+1), w.slack + err/heights[top]}}
	}
	if !fewSimplices(heights) {
		return nil
	}
	w.slack += err / max(-bottom, lowestAbove)
	return w.triangulate(heights)
}

// cutLine turns the line along which z·x changes into a ray, and slides the other rays along it into the plane of z.
func (w wedge) cutLine(z, along []float64) wedge {
	slope := dense.Normalize(along)
	line := Mix(w.lines, along)
	out := wedge{lines: without(w.lines, line), rays: [][]float64{scaled(-1, line)}, slack: w.slack + 2*eps/slope}
	for _, ray := range w.rays {
		out.rays = append(out.rays, unit(combine(slope, ray, -floats.Dot(z, ray), line)))
	}
	return out
}

// fewSimplices reports whether the triangulation for these heights, which have both signs, is small enough to store.
func fewSimplices(heights []float64) bool {
	const most = 1 << 10
	above := floats.Count(func(h float64) bool { return h > 0 }, heights)
	below := floats.Count(func(h float64) bool { return h < 0 }, heights)
	return combin.GeneralizedBinomial(float64(above+below-1), float64(above)) <= most
}

// triangulate returns the closure of the part of w where the mixture of the heights of its rays is negative.
func (w wedge) triangulate(heights []float64) (parts []wedge) {
	above, below := floats.MaxIdx(heights), floats.MinIdx(heights)
	switch {
	case heights[below] >= 0:
		return nil
	case heights[above] <= 0:
		return []wedge{w}
	}
	// The mixture of the two rays that lies on the plane takes the place of each in turn.
	middle := combine(-heights[below], w.rays[above], heights[above], w.rays[below])
	slack := w.slack + eps*(heights[above]-heights[below])/dense.Normalize(middle)
	for _, i := range []int{above, below} {
		rays, heights := slices.Clone(w.rays), slices.Clone(heights)
		rays[i], heights[i] = middle, 0
		parts = append(parts, wedge{w.lines, rays, slack}.triangulate(heights)...)
	}
	return parts
}
