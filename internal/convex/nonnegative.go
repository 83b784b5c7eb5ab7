package convex

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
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

// Nonnegative tries to prove that q is not negative anywhere in n.
// If it cannot, it may return a vector of n at which q is negative or nearly so.
//
// It keeps wedges that together hold the cone, and walks the faces of each. A vector that fails there, but is
// outside the cone, has its wedge cut. At a positive level each wedge needs one multiplier that suits all its vectors.
func (n Neighborhood) Nonnegative(q Quadric, effort *Effort) (proved bool, suspect []float64) {
	if q.index() == 0 || n.Empty() {
		return true, nil
	}
	p := prover{Neighborhood: n, q: q, effort: effort, sin: n.level, cos: math.Sqrt((1 - n.level) * (1 + n.level))}
	p.outline = newOutline(n.cone)
	if round, ok := n.cone.(Circular); ok && n.level == 0 { // it is the neighborhood of its axis
		p.lines, p.rays, p.complete, p.sin, p.cos = nil, [][]float64{round.Axis}, true, round.Sin, round.Cos
	}
	for open := []wedge{p.wedge}; len(open) > 0; {
		parts, ok := p.settle(open[len(open)-1])
		if !ok {
			return false, p.suspect
		}
		open = append(open[:len(open)-1], parts...)
	}
	return true, nil
}

type prover struct {
	Neighborhood
	outline
	q        Quadric
	effort   *Effort
	sin, cos float64 // of the angle by which the neighborhood is wider than the wedges
	excess   float64 // of the last multiplier that was tried
	suspect  []float64
}

// An outline is a wedge that holds a cone, with planes to cut it by.
type outline struct {
	wedge
	planes   [][]float64 // unit z with z·x ≥ 0 throughout the cone
	complete bool        // the wedge and the planes define the cone
}

// newOutline returns the faces of c, if they are known and not too many, and else the whole space.
func newOutline(c Cone) outline {
	const (
		maxFaces = 1 << 26 // a walk over them skips most, but too few beyond this
		maxRows  = 128     // its storage grows with their square
	)
	if pair, ok := c.(product); ok {
		a, b, dim := newOutline(pair[0]), newOutline(pair[1]), c.Dim()/2
		both := wedge{padded(a.lines, b.lines, dim), padded(a.rays, b.rays, dim), a.slack + b.slack}
		return outline{both, padded(a.planes, b.planes, dim), a.complete && b.complete}
	}
	// The axes of a quadric are orthonormal only to dim·ε.
	o := outline{wedge: wedge{lines: Axes(c.Dim()), slack: tilt(c) + float64(c.Dim())*eps}}
	p, _ := asPolyhedral(c)
	switch o.complete = countFaces(c) <= maxFaces && len(p.rows) <= maxRows; {
	case o.complete && p.byNormals:
		o.planes = p.rows
	case o.complete:
		o.lines, o.rays = nil, p.rows
	}
	return o
}

// asPolyhedral returns c by its generators or normals, if it has finitely many.
func asPolyhedral(c Cone) (Polyhedral, bool) {
	if o, ok := c.(Orthant); ok {
		return Polyhedral{rows: Axes(o.M)}, true
	}
	p, ok := c.(Polyhedral)
	return p, ok
}

// countFaces bounds the number of faces of c. It is +Inf for a cone that is not known to be polyhedral.
func countFaces(c Cone) float64 {
	if pair, ok := c.(product); ok { // a walk skips most pairs of faces
		return max(countFaces(pair[0]), countFaces(pair[1]))
	}
	p, ok := asPolyhedral(c)
	if !ok {
		return math.Inf(1)
	}
	count, subsets := 1.0, 1.0
	for k := 1; k < p.Dim() && k <= len(p.rows); k++ {
		subsets *= float64(len(p.rows)-k+1) / float64(k)
		count += subsets
	}
	return count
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
	u := unit(Mix(w.vectors(), found))
	parts, p.suspect = p.cutOff(w, u), p.Nearest(u)
	return parts, parts != nil
}

// settleWide is settle at a positive level. Each vector of the cone that fails narrows the choice of the multiplier.
func (p *prover) settleWide(w wedge, wide widening) (parts []wedge, ok bool) {
	const maxTries = 12 // two or three are usual
	var failed [][]float64
	p.excess = cmp.Or(p.excess, -wide.least)
	for try := 1; try <= maxTries; try++ {
		q := wide.form(p.excess)
		proved, found := w.copositive(q, p.effort)
		if found == nil {
			return nil, proved
		}
		u := unit(Mix(w.vectors(), found))
		if parts = p.cutOff(w, u); parts != nil {
			return parts, true
		}
		failed = append(failed, Dots(wide.Axes, u))
		p.effort.spend(searchWork * try * len(u))
		excess, margin := wide.suit(failed[try-1:])
		if p.suspect = p.Nearest(wide.lowest(u, excess)); margin <= 0 {
			return nil, false
		}
		if p.excess, margin = wide.suit(failed); margin <= 0 {
			break
		}
	}
	return nil, false
}

// searchWork is the effort of a search in one variable, or of a projection, for each entry of a vector.
const searchWork = 32

// cutOff returns the parts of w that a plane between u and the cone leaves, or nil if u is in the cone but for rounding.
// It prefers a known plane. Each wedge could find such a plane by itself, but the small differences would leave slivers.
func (p *prover) cutOff(w wedge, u []float64) []wedge {
	if heights := Dots(p.planes, u); len(heights) > 0 && floats.Min(heights) < -onPlane {
		return w.cut(scaled(-1, p.planes[floats.MinIdx(heights)]))
	}
	if p.complete {
		return nil
	}
	z := Ray(dual{p.cone}, scaled(-1, u))
	if z == nil || floats.Dot(z, u) >= -onPlane {
		return nil
	}
	p.planes = append(p.planes, z)
	return w.cut(scaled(-1, z))
}
