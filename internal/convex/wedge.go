package convex

import (
	"slices"

	"gonum.org/v1/gonum/floats"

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
		for _, half := range w.halves(along) {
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

// halves returns the parts of w on either side of the mixture of its lines with the given weights.
func (w wedge) halves(weights []float64) []wedge {
	line := unit(Mix(w.lines, weights))
	lines := without(w.lines, line)
	return []wedge{
		{lines, append(slices.Clip(w.rays), line), w.slack},
		{lines, append(slices.Clip(w.rays), scaled(-1, line)), w.slack},
	}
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

// fewSimplices reports whether the triangulation for these heights is of a size to hold. That is a binomial coefficient.
func fewSimplices(heights []float64) bool {
	const most = 1 << 10
	above := float64(floats.Count(func(h float64) bool { return h > 0 }, heights))
	count := 1.0
	for below := 1; below < floats.Count(func(h float64) bool { return h < 0 }, heights); below++ {
		count *= (above + float64(below)) / float64(below)
	}
	return count <= most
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
	for k, half := range w.split(above, below, -heights[below], heights[above]) {
		heights := slices.Clone(heights)
		heights[[]int{above, below}[k]] = 0
		parts = append(parts, half.triangulate(heights)...)
	}
	return parts
}

// split returns the halves of w in which s·rays[i] + t·rays[j] stands for ray i, and for ray j. s and t are positive.
func (w wedge) split(i, j int, s, t float64) []wedge {
	middle := combine(s, w.rays[i], t, w.rays[j])
	w.slack += eps * (s + t) / dense.Normalize(middle)
	halves := []wedge{w, w}
	for k, index := range []int{i, j} {
		halves[k].rays = slices.Clone(w.rays)
		halves[k].rays[index] = middle
	}
	return halves
}

// between splits w so as to part two of its vectors, given by their weights.
func (w wedge) between(a, b []float64) []wedge {
	gaps := difference(a, b)
	if lines := len(w.lines); lines > 0 && dense.Norm(gaps[:lines]) > dense.Norm(gaps[lines:]) {
		return w.halves(gaps[:lines])
	}
	a, b = slices.Clone(a[len(w.lines):]), slices.Clone(b[len(w.lines):])
	floats.Scale(1/floats.Sum(a), a)
	floats.Scale(1/floats.Sum(b), b)
	gaps = difference(a, b)
	i, j := floats.MaxIdx(gaps), floats.MinIdx(gaps)
	if !(gaps[i] > 0 && gaps[j] < 0) {
		return nil
	}
	return w.split(i, j, a[i]+b[i], a[j]+b[j])
}
