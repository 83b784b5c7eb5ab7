package convex

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// An Effort limits the work of proofs. The unit is one entry of one vector, so it measures time.
type Effort struct {
	Left    int
	Stopped func() bool // is asked now and then; may be nil
	asked   int
}

// spend reports whether the work may go on.
func (e *Effort) spend(work int) bool {
	const interval = 1 << 20 // some milliseconds
	if e.asked += work; e.asked > interval && e.Stopped != nil {
		if e.asked = 0; e.Stopped() {
			e.Left = 0
		}
	}
	e.Left -= work
	return e.Left > 0
}

// Nonnegative tries to prove that q is not negative anywhere in n, whose cone holds no line.
// If it cannot, it may return a vector of n at which q is negative or nearly so.
//
// It keeps wedges that together hold the cone, and walks the faces of each. A vector that fails there, but is
// outside the cone, has its wedge cut. At a positive level each wedge needs one multiplier that suits all its
// vectors, and is split between any two that no multiplier suits.
func (n Neighborhood) Nonnegative(q Quadric, effort *Effort) (proved bool, suspect []float64) {
	if q.index() == 0 || n.Empty() {
		return true, nil
	}
	p := prover{Neighborhood: n, q: q, effort: effort, sin: n.level, cos: math.Sqrt((1 - n.level) * (1 + n.level))}
	hull := p.hull()
	if !p.complete && p.sin == 0 && q.index() <= max(fewNegatives, n.cone.Dim()/3) {
		if proved = p.byLobes(q.lowered(hull.slack + dependent)); proved || p.suspect != nil {
			return proved, p.suspect
		}
	}
	for open := []wedge{hull}; len(open) > 0; {
		parts, ok := p.settle(open[len(open)-1])
		if !ok {
			return false, p.suspect
		}
		open = append(open[:len(open)-1], parts...)
	}
	return true, nil
}

// fewNegatives is the most negative weights for which to branch on lobes is cheaper than to cut wedges, in few dimensions.
const fewNegatives = 4

type prover struct {
	Neighborhood
	q        Quadric
	effort   *Effort
	sin, cos float64     // of the angle by which the neighborhood is wider than the wedges
	planes   [][]float64 // unit z with z·x ≤ 0 throughout the cone
	complete bool        // the hull and the planes define the cone
	excess   float64     // of the last multiplier that was tried
	suspect  []float64
}

// fewFaces is how many faces are cheaper to walk than good cuts are to find.
const fewFaces = 1 << 13

// hull returns a wedge that holds the cone.
func (p *prover) hull() wedge {
	const (
		mostFaces = 1 << 26 // the walk skips most, but too few beyond this
		mostRows  = 128     // its storage grows with their square
	)
	slack := tilt(p.cone) + float64(p.cone.Dim())*eps // the axes of the quadric are orthonormal only to this
	if round, ok := p.cone.(Circular); ok && p.level == 0 {
		p.complete, p.sin, p.cos = true, round.Sin, round.Cos
		return wedge{rays: [][]float64{round.Axis}, slack: slack}
	}
	polyhedral, ok := asPolyhedral(p.cone)
	if faces := countFaces(p.cone); ok && len(polyhedral.rows) <= mostRows && (faces <= fewFaces || faces <= mostFaces && p.q.index() > 1) {
		if p.complete = true; !polyhedral.byNormals {
			return wedge{rays: polyhedral.rows, slack: slack}
		}
		p.planes = negated(polyhedral.rows)
	}
	return wedge{lines: Axes(p.cone.Dim()), slack: slack}
}

// settle proves the claim on w, or else returns wedges to take its place. It reports false if it can do neither.
func (p *prover) settle(w wedge) (parts []wedge, ok bool) {
	if p.sin > dependent {
		q := p.q.lowered(w.slack)
		return p.settleWide(w, widening{q, p.sin, p.cos, floats.Min(q.Weights)})
	}
	q := p.q.lowered(w.slack + p.sin)
	proved, found := w.copositive(q, p.effort)
	if found == nil {
		return nil, proved
	}
	z, inside := p.cutOff(q, unit(Mix(w.vectors(), found)))
	if p.suspect = inside; z != nil {
		parts = w.cut(z)
	}
	return parts, parts != nil
}

// settleWide is settle at a positive level. Each vector of the cone that fails narrows the choice of the multiplier.
func (p *prover) settleWide(w wedge, wide widening) (parts []wedge, ok bool) {
	const maxTries = 12 // two or three are usual
	var weights, failed [][]float64
	p.excess = cmp.Or(p.excess, -wide.least)
	for try := 1; ; try++ {
		q := wide.form(p.excess)
		proved, found := w.copositive(q, p.effort)
		if found == nil {
			return nil, proved
		}
		u := Mix(w.vectors(), found)
		floats.Scale(1/dense.Normalize(u), found)
		z, inside := p.cutOff(q, u)
		if z != nil {
			parts = w.cut(z)
			return parts, parts != nil
		}
		weights, failed = append(weights, found), append(failed, Dots(wide.Axes, inside))
		p.effort.spend(searchWork * try * len(u))
		excess, margin, _, _ := wide.suit(failed[try-1:])
		if p.suspect = p.Nearest(wide.lowest(inside, excess)); margin <= 0 {
			return nil, false
		}
		excess, margin, up, down := wide.suit(failed)
		if p.excess = excess; margin <= 0 || try == maxTries {
			parts = p.split(w, weights[up], weights[down])
			return parts, parts != nil
		}
	}
}

// split parts two vectors of w, given by their weights, or else cuts off one that is outside the cone.
func (p *prover) split(w wedge, a, b []float64) []wedge {
	for _, weights := range [][]float64{a, b} {
		if z := p.separator(Mix(w.vectors(), weights)); z != nil {
			return w.cut(z)
		}
	}
	return w.between(a, b)
}

// searchWork is the effort of a search in one variable, or of a projection, for each entry of a vector.
const searchWork = 32

// cutOff takes a unit vector u at which q is negative. It returns the normal
// of a plane that parts u from the cone, or else a vector of the cone at which q is negative too.
func (p *prover) cutOff(q Quadric, u []float64) (z, inside []float64) {
	const shallow = 1e-3 // a cut that clears u by a smaller share of its distance would leave slivers
	if z = p.knownSeparator(u); z != nil {
		return z, nil
	}
	if z = p.separator(u); z == nil {
		return nil, u
	}
	deep, inside := p.part(q.lobeAbout(u))
	if inside != nil {
		return nil, inside
	}
	if deep != nil && floats.Dot(deep, u) > shallow*floats.Dot(z, u) {
		z = deep
	}
	p.planes = append(p.planes, z)
	return z, nil
}

// knownSeparator returns the plane that u is farthest outside, if any. Each wedge
// could find such a plane by itself, but the small differences would leave slivers.
func (p *prover) knownSeparator(u []float64) []float64 {
	if heights := Dots(p.planes, u); len(heights) > 0 && floats.Max(heights) > onPlane {
		return p.planes[floats.MaxIdx(heights)]
	}
	return nil
}

// separator returns a unit z with z·u > 0 and z·x ≤ 0 throughout the cone, or nil if u is in the cone but for rounding.
func (p *prover) separator(u []float64) []float64 {
	if z := p.knownSeparator(u); z != nil || p.complete {
		return z
	}
	if z := Separator(p.cone, u); z != nil && floats.Dot(z, u) > onPlane {
		return z
	}
	return nil
}
