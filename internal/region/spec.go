// Package region is the geometry of the sets of modes that a radius may be confined to.
package region

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/input"
)

// A Spec is a region as a user states it. The zero Spec holds every mode, infinity too.
type Spec struct {
	finite bool
	// The finite modes with Re λ ≥ left, inner ≤ |λ| ≤ outer and −Re λ ≤ zeta·|λ|.
	left, inner, outer, zeta float64
	sampled                  bool // zeta limits log λ instead
}

// Finite returns every λ but infinity.
func Finite() Spec { return Spec{finite: true, left: math.Inf(-1), outer: math.Inf(1), zeta: 1} }

// RightOf returns Re λ ≥ x.
func RightOf(x float64) Spec { s := Finite(); s.left = x; return s }

// Inside returns |λ| ≤ r.
func Inside(r float64) Spec { s := Finite(); s.outer = r; return s }

// Outside returns |λ| ≥ r.
func Outside(r float64) Spec { s := Finite(); s.inner = r; return s }

// Underdamped returns −Re λ ≤ zeta·|λ|.
func Underdamped(zeta float64) Spec { s := Finite(); s.zeta = min(zeta, 1); return s }

// And returns the intersection. A NaN or a negative radius in either stays, for Resolve to report.
func (s Spec) And(t Spec) Spec {
	switch {
	case !s.finite || t.check() != nil:
		return t
	case !t.finite || s.check() != nil:
		return s
	}
	return Spec{true, max(s.left, t.left), max(s.inner, t.inner), min(s.outer, t.outer),
		min(s.zeta, t.zeta), s.sampled || t.sampled}
}

// Sampled returns s for a plant in discrete time, if that is so: a damping ratio is then that of log λ.
func (s Spec) Sampled(discrete bool) Spec {
	s.sampled = discrete && s.finite && s.zeta < 1
	return s
}

// Limits returns the arguments of RightOf, Outside, Inside and Underdamped that make s, but for the mode at infinity.
func (s Spec) Limits() (left, inner, outer, zeta float64) {
	s = s.And(Finite())
	return s.left, s.inner, s.outer, s.zeta
}

// A limit is a field of a Spec, with the name of its constructor and the value that limits nothing.
type limit struct {
	name   string
	value  *float64
	absent float64
}

func (s *Spec) limits() []limit {
	return []limit{
		{"RightOf", &s.left, math.Inf(-1)}, {"Outside", &s.inner, 0}, {"Inside", &s.outer, math.Inf(1)},
		{"Underdamped", &s.zeta, 1},
	}
}

// String returns the calls that make s.
func (s Spec) String() string {
	if !s.finite {
		return "Region{}"
	}
	text := ""
	for _, l := range s.limits() {
		switch call := fmt.Sprintf("%s(%v)", l.name, *l.value); {
		case *l.value == l.absent:
		case text == "":
			text = call
		default:
			text += ".And(" + call + ")"
		}
	}
	return cmp.Or(text, "Finite()")
}

func (s Spec) check() error {
	switch {
	case math.IsNaN(s.left) || math.IsNaN(s.inner) || math.IsNaN(s.outer) || math.IsNaN(s.zeta):
		return input.Errorf(input.ErrNotFinite, "Region %v has a NaN, want a number", s)
	case s.inner < 0 || s.outer < 0:
		return input.Errorf(input.ErrValue, "Region %v has a negative radius, want zero or more", s)
	}
	return nil
}

// Resolve checks s and returns its geometry.
func (s Spec) Resolve() (Region, error) {
	if err := s.check(); err != nil || !s.finite {
		return Region{}, err
	}
	stated := s
	if s.zeta < 0 && !s.sampled { // the edge of the sector alone would allow the negative axis at −1
		s.left = max(s.left, 0)
	}
	switch {
	case s.sampled && s.zeta == 0: // the spiral is the unit circle
		s.inner, s.zeta, s.sampled = max(s.inner, 1), 1, false
	case s.zeta <= -1: // a ray from the point where log λ, or λ, is 0; past −1, that point alone
		apex := 0.0
		if s.sampled {
			apex = 1
		}
		if s.left, s.sampled = max(s.left, apex), false; s.zeta < -1 {
			s.zeta, s.outer = 1, min(s.outer, apex)
		}
	}
	r := Region{finite: true, edges: s.edges()}
	r.corners = slices.DeleteFunc(s.crossings(), func(z complex128) bool { return !r.Touches(z) })
	// Far along the positive axis only outer limits a mode, and a bounded region has corners.
	if least := max(s.left, s.inner); least > s.outer || math.IsInf(least, 1) ||
		s.outer < 1 && s.sampled && len(r.corners) == 0 {
		return Region{}, input.Errorf(input.ErrValue, "Region %v is empty, want at least one mode in it", stated)
	}
	return r, nil
}

func (s Spec) edges() (edges []Edge) {
	if !math.IsInf(s.left, -1) {
		edges = append(edges, Edge{re: 1, constant: -s.left})
	}
	if s.inner > 0 {
		edges = append(edges, Edge{square: capped(1 / s.inner), constant: -s.inner})
	}
	if !math.IsInf(s.outer, 1) {
		edges = append(edges, Edge{square: capped(-1 / s.outer), constant: s.outer})
	}
	if s.zeta < 1 {
		edges = append(edges, Edge{re: cathetus(1, s.zeta), im: s.zeta, spiral: s.sampled})
	}
	return edges
}

// crossings returns the points of the upper half-plane where an edge meets another or the real axis.
// For an absent edge they are not finite.
func (s Spec) crossings() []complex128 {
	points := []complex128{complex(s.left, 0)}
	radii := []float64{s.outer}
	if s.inner > 0 {
		radii = append(radii, s.inner)
	}
	for _, r := range radii {
		points = append(points, complex(r, 0), complex(-r, 0), complex(s.left, cathetus(r, s.left)))
	}
	if edges := s.edges(); s.sampled {
		return append(points, s.spiralCrossings(edges[len(edges)-1])...)
	}
	if s.zeta < 1 {
		for _, r := range append(radii, 0, math.Abs(s.left/s.zeta)) {
			points = append(points, complex(-s.zeta*r, cathetus(1, s.zeta)*r))
		}
	}
	return points
}

// cathetus returns √(r² − x²), or NaN.
func cathetus(r, x float64) float64 {
	if x == 0 {
		return r
	}
	return math.Sqrt(r-math.Abs(x)) * math.Sqrt(r+math.Abs(x))
}
