package region

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A Region is a closed set of points, symmetric about the real axis. The zero Region holds all, infinity too.
type Region struct {
	finite  bool
	edges   []Edge
	corners []complex128 // where an edge meets another or the real axis, in the upper half-plane
}

// All reports whether r holds every mode, infinity too.
func (r Region) All() bool { return !r.finite }

// Edges returns the edges of r. Without any, r holds every finite point.
func (r Region) Edges() []Edge { return r.edges }

// Corners returns the points of r in the upper half-plane where an edge meets another or the real axis.
func (r Region) Corners() []complex128 { return r.corners }

// Contains reports whether z is in r.
func (r Region) Contains(z complex128) bool { return r.holds(z, 0) }

// Touches reports whether z is in r, or outside it only by the rounding of z.
func (r Region) Touches(z complex128) bool { return r.holds(z, 1) }

func (r Region) holds(z complex128, slack float64) bool {
	if cmplx.IsInf(z) || cmplx.IsNaN(z) {
		return !r.finite
	}
	for _, e := range r.edges {
		if sum, noise := e.at(z); !(sum >= -slack*noise) {
			return false
		}
	}
	return true
}

// Scaled returns the region of the points z = λ/scale.
func (r Region) Scaled(scale float64) Region {
	out := Region{finite: r.finite}
	for _, e := range r.edges {
		if e.spiral {
			e.constant += e.re * math.Log(scale)
		} else {
			e.square, e.constant = capped(e.square*scale), capped(e.constant/scale)
		}
		out.edges = append(out.edges, e)
	}
	for _, z := range r.corners {
		out.corners = append(out.corners, complex(capped(real(z)/scale), capped(imag(z)/scale)))
	}
	return out
}

// Inverted returns the closure of the region of the points 1/z. So it holds 0 if r is not bounded.
func (r Region) Inverted() Region {
	out := Region{finite: r.finite}
	for _, e := range r.edges {
		if e.spiral {
			e.re = -e.re
		} else {
			e.square, e.constant = e.constant, e.square
		}
		out.edges = append(out.edges, e)
	}
	for _, z := range r.corners {
		if w := 1 / cmplx.Conj(z); !cmplx.IsInf(w) {
			out.corners = append(out.corners, complex(real(w), math.Abs(imag(w))))
		}
	}
	if len(r.edges) > 0 && out.Contains(0) {
		out.corners = append(out.corners, 0)
	}
	return out
}

// Project returns the point of r nearest to a finite z, on the same side of the real axis.
func (r Region) Project(z complex128) complex128 {
	p, _ := r.Nearest(z)
	return p
}

// Nearest is Project, and also returns the edge that the point slides along as z moves.
// That is nil if z is in r, or if the point is a corner.
func (r Region) Nearest(z complex128) (p complex128, along *Edge) {
	if r.Contains(z) {
		return z, nil
	}
	upper, least := complex(real(z), math.Abs(imag(z))), math.Inf(1)
	p = upper
	for _, corner := range r.corners {
		if d := cmplx.Abs(corner - upper); d < least {
			p, least = corner, d
		}
	}
	for i, e := range r.edges {
		// Where rounding puts the foot past another edge, a corner is as near.
		barred := func(foot complex128) bool {
			past := func(other Edge) bool { sum, noise := other.at(foot); return other != e && !(sum >= -noise/8) }
			return imag(foot) < 0 || slices.ContainsFunc(r.edges, past)
		}
		var foot complex128
		if e.spiral {
			foot = e.spiralFoot(upper, barred)
		} else {
			foot = e.Foot(upper)
		}
		if cmplx.Abs(foot-upper) <= least && !barred(foot) {
			p, along, least = foot, &r.edges[i], cmplx.Abs(foot-upper)
		}
	}
	if p = r.movedInside(p); imag(p) < 0 != (imag(z) < 0) { // moving it can take a corner on the real axis across it
		p = cmplx.Conj(p)
	}
	return p, along
}

// movedInside moves a point that rounding has left just outside into r, where r has room for that.
func (r Region) movedInside(z complex128) complex128 {
	moved := z
	for range 2 * len(r.edges) {
		i := slices.IndexFunc(r.edges, func(e Edge) bool { sum, _ := e.at(moved); return sum < 0 })
		if i < 0 {
			return moved
		}
		sum, noise := r.edges[i].at(moved)
		moved += dense.Times((noise/4-sum)/cmplx.Abs(r.edges[i].gradient(moved)), r.edges[i].normal(moved))
	}
	// Edges that only touch leave no room, and are within rounding of each other this far from their corner.
	for _, corner := range r.corners {
		if cmplx.Abs(corner-z) <= 2*math.Sqrt(rounding)*cmplx.Abs(z) && r.Contains(corner) {
			return corner
		}
	}
	return z
}

// RealIntervals returns the parts of the real axis that lie in r, from left to right. The outer ends may be infinite.
func (r Region) RealIntervals() (intervals [][2]float64) {
	ends := []float64{math.Inf(-1), math.Inf(1)}
	for _, z := range r.corners {
		if imag(z) == 0 {
			ends = append(ends, real(z))
		}
	}
	slices.Sort(ends)
	ends = slices.Compact(ends)
	add := func(from, to float64) {
		if last := len(intervals) - 1; last >= 0 && intervals[last][1] == from {
			intervals[last][1] = to
		} else {
			intervals = append(intervals, [2]float64{from, to})
		}
	}
	for i, to := range ends[1:] {
		if from := ends[i]; r.Contains(complex(capped(from)/2+capped(to)/2, 0)) {
			add(from, to)
		}
		if !math.IsInf(to, 1) {
			add(to, to)
		}
	}
	return intervals
}

// Ray looks for a horizontal ray in r that meets every distance from c that r does.
// It returns where the ray begins and its direction, 1 or −1.
func (r Region) Ray(c complex128) (from complex128, direction float64, ok bool) {
	from = r.Project(c)
	direction = math.Copysign(1, real(from-c))
	leaves := func(e Edge) bool { return e.spiral || e.square < 0 || direction*real(e.gradient(from)) < 0 }
	return from, direction, imag(from) == imag(c) && !slices.ContainsFunc(r.edges, leaves)
}
