// Package schedule finds the least Eising radius over a table of plants that is linear along each axis.
//
// It cuts the cells of the table into boxes. A box is first bounded by concavity, from the radii at its corners. Where that
// would take many more cuts, because the plant changes by far more than its radius, the box takes the modes as two further axes.
package schedule

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/proof/concave"
	"github.com/ctrlradius/ctrlradius/internal/proof/multilinear"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/search/boxes"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
)

// A sample is the radius at one point, in the user's units.
type sample struct {
	search.Result
	point []float64
}

// A state is what a box knows besides its bound. The last two axes of a box are Re λ and Im λ, scaled.
type state struct {
	slopes    []float64 // along each axis of the table, the most that the plant changes in a unit of it
	withModes bool      // the last two axes are in use
	proposal  []float64 // a point that may beat the best
	predicted float64   // the radius expected there
}

type box = boxes.Box[state]

type solver struct {
	Table   // scaled
	s       *search.Search
	allowed region.Region // scaled
	isReal  bool
	best    sample
	samples sync.Map // from the text of a point to a func() sample
}

// Radius returns the least radius over the table in the region of s, and its point. It overwrites the nodes.
func Radius(s *search.Search, t Table) (search.Result, []float64) {
	size, n := cmplx.Abs(s.Region().Project(0)), t.Nodes[0].Rows
	for _, w := range t.Nodes {
		size = max(size, w.Norm())
	}
	scale := dense.UnitScale(size)
	s.SetScale(1/scale, size*scale, n)
	for _, w := range t.Nodes {
		w.Scale(scale)
	}
	p := &solver{Table: t, s: s, allowed: s.Region().Scaled(s.Unit()), isReal: dense.AllReal(t.Nodes...)}
	s.LimitDefault(len(t.Nodes) + 1e9/(2000+n*n*n)) // about a minute

	nodes := make([]sample, min(len(t.Nodes), s.Remaining()))
	s.For(len(nodes), func(i int) {
		point, _ := t.node(i)
		nodes[i] = p.radius(point)
	})
	s.Spend(len(nodes))
	first, _ := t.node(0)
	p.best = p.radius(first) // a witness, even if the context has ended
	for _, node := range nodes {
		p.offer(node)
	}
	p.polish()

	var roots []*box
	for i := range t.Nodes {
		if point, beginsCell := t.node(i); beginsCell {
			lo, hi, _ := t.cell(point, 0)
			roots = append(roots, &box{Lo: append(lo, 0, 0), Hi: append(hi, 0, 0)})
		}
	}
	if !s.Over() {
		boxes.Tree[state]{Bound: p.bound, Visit: p.visit, Batch: 16, Ceiling: math.Inf(1)}.Run(s, roots...)
	}
	p.best.Bracket = s.Bracket(p.best.Value / s.Unit())
	return p.best.Result, p.best.point
}

// radius returns the radius at a point. Calls may run side by side, and each point is solved once.
func (p *solver) radius(point []float64) sample {
	solve, _ := p.samples.LoadOrStore(fmt.Sprint(point), sync.OnceValue(func() sample {
		// The bracket leaves most of the tolerance for what lies between the corners.
		own, _ := search.New(p.s.Context(), search.Options{
			RelTol: min(p.s.RelTol(), 0.01) / 4, AbsTol: 2 * p.s.Allowance() * p.s.Unit(),
			Concurrent: 1, Region: p.s.Scope().Modes,
		})
		w := p.at(point).Scale(p.s.Unit())
		return sample{statespace.Radius(own, w.ColRange(0, w.Rows).Clone(), w.ColRange(w.Rows, w.Cols).Clone()), point}
	}))
	return solve.(func() sample)()
}

// offer keeps a sample if it is the best so far, and reports that.
func (p *solver) offer(found sample) (better bool) {
	if better = found.Left != nil && found.Value < p.best.Value; better {
		p.best = found
	}
	p.s.Offer(p.best.Value / p.s.Unit())
	return better
}

func (p *solver) visit(b *box) {
	if point := b.State.proposal; point != nil && b.State.predicted < p.s.Level() && p.offer(p.radius(point)) {
		p.polish()
	}
}

func (p *solver) bound(b *box, level float64, _ int) (evaluations int) {
	if !b.State.withModes {
		p.byCorners(b, level)
	}
	if b.State.withModes {
		p.byModes(b, level)
	}
	return 1
}

// byCorners bounds a box by the radii at its corners, or gives it the modes as axes.
func (p *solver) byCorners(b *box, level float64) {
	d, unit := len(p.Axes), p.s.Unit()
	lo, hi := b.Lo[:d], b.Hi[:d]
	if b.State.slopes == nil {
		b.State.slopes = p.slopes(lo, hi)
	}
	var radii, changes []float64
	b.State.predicted = math.Inf(1)
	for _, point := range corners(lo, hi) {
		corner := p.radius(point)
		if radii = append(radii, corner.Lower/unit); corner.Value/unit < b.State.predicted {
			b.State.proposal, b.State.predicted = point, corner.Value/unit
		}
	}
	// Concavity closes a box whose changes are within twice the height of its corners above the level.
	parts, height := 1.0, math.Sqrt(max(dense.Dot(radii, radii)/float64(len(radii))-level*level, 0))
	for k, slope := range b.State.slopes {
		changes = append(changes, slope*(hi[k]-lo[k]))
		parts *= max(changes[k]*math.Sqrt(float64(d))/(2*height), 1)
	}
	b.Lower = max(b.Lower, concave.Corners(radii, changes))
	const mostParts = 64 // a cover of the modes costs about as many radii
	if d > 0 && slices.Max(changes) > 0 && parts <= mostParts {
		b.Halve(slices.Index(changes, slices.Max(changes)))
	} else if b.Lower < level {
		p.addModes(b)
	}
}

// slopes returns the greatest spectral norm of the derivative along each axis, on a cell. It is attained on an edge.
func (p *solver) slopes(lo, hi []float64) []float64 {
	slopes, plants := make([]float64, len(lo)), p.plants(lo, hi)
	for k := range slopes {
		for i, w := range plants {
			if i>>k&1 == 1 {
				change := w.Clone().AddScaled(-1, plants[i-1<<k])
				norm := change.NormBound()
				if sigma, err := dense.SingularValues(p.s.Context(), change); err == nil {
					norm = sigma[0]
				}
				slopes[k] = max(slopes[k], norm/(hi[k]-lo[k]))
			}
		}
	}
	return slopes
}

// addModes spans the last two axes of a box over a rectangle that holds a minimiser for each of its plants:
// the allowed point nearest to some yᴴAy, which is a mean of those at the corners.
func (p *solver) addModes(b *box) {
	d := len(p.Axes)
	var ends []complex128
	for _, w := range p.plants(b.Lo[:d], b.Hi[:d]) {
		from, to := pencil.Range(w.ColRange(0, w.Rows))
		ends = append(ends, from, to)
	}
	lo, hi := p.allowed.Shadow(region.Around(ends...))
	if p.isReal {
		lo = complex(real(lo), 0)
	}
	b.Lo[d], b.Lo[d+1], b.Hi[d], b.Hi[d+1] = real(lo), imag(lo), real(hi), imag(hi)
	b.State.withModes = true
}

// byModes bounds a box of plants and modes, and cuts it where that helps most.
func (p *solver) byModes(b *box, level float64) {
	d := len(p.Axes)
	lo, hi := complex(b.Lo[d], b.Lo[d+1]), complex(b.Hi[d], b.Hi[d+1])
	cell := multilinear.Box{Hull: p.allowed.Clip(lo, hi), Center: (lo + hi) / 2, Half: (hi - lo) / 2}
	if len(cell.Hull) == 0 {
		b.Lower = math.Inf(1)
		return
	}
	cell.Corners = p.plants(b.Lo[:d], b.Hi[:d])
	e, err := cell.Bound(p.s.Context(), level)
	if err != nil { // the box keeps the bound that it has
		return
	}
	if e.Lower > b.Lower {
		b.Lower = e.Lower
	}
	axis := max(slices.Index(e.Loss, slices.Max(e.Loss)), 0)
	if axis == d && imag(cell.Half) > real(cell.Half) {
		axis++
	}
	b.Halve(axis)
	if e.Trusted && e.Least < b.State.predicted {
		b.State.proposal, b.State.predicted = make([]float64, d), e.Least
		for k := range d {
			b.State.proposal[k] = min(max(b.Lo[k]+(1+e.At[k])/2*(b.Hi[k]-b.Lo[k]), b.Lo[k]), b.Hi[k])
		}
	}
}
