package patterned

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/pattern"
	"github.com/ctrlradius/ctrlradius/internal/proof/bernstein"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/search/boxes"
	"github.com/ctrlradius/ctrlradius/internal/solver/polynomial"
)

// maxParameters is the most for which the critical values are sought in exact arithmetic.
const maxParameters = 4

// critical bounds the distance to the values of a few parameters at which control is lost. Those are
// zeros of polynomials with integer coefficients. The axes of a box are the user's own parameters.
type critical struct {
	*patterned
	pattern.Parameters
	visits, limit int     // of boxes
	blur          float64 // of the last box that was searched for a witness
	probes        int     // the evaluations that are left for complex radii
	balls         []ball
}

// No point of a ball loses a mode in the region.
type ball struct {
	centre []float64
	radius float64
}

type criticalBox = boxes.Box[criticalState]

type criticalState struct {
	cell  *bernstein.Cell // that of the parent, until the box has been bounded
	axis  int             // of the cut that made the box, or −1
	point []float64       // near the nearest zero, in the coordinates θ
	size  float64         // bounds the distance between two points of the box
	blur  float64         // by how much of itself the distance to that zero may exceed the bound
}

// family returns the system and its pattern as the user gave them, free of any rounding.
func (p *patterned) family() exact.Family {
	given := p.problem.Parameters()
	return exact.Family{
		Order: p.problem.Order, FiniteOnly: !p.Region().All(),
		Fixed: []*dense.Complex{input.Copy(p.data), input.Copy(given.Offset)}, Moving: input.CopyAll(given.Matrices),
	}
}

// proveExactly proves the radius infinite where the fixed entries alone keep every mode controllable,
// and otherwise bounds it if there are few parameters. work limits the modular multiplications,
// and probes the evaluations of complex radii.
func (p *patterned) proveExactly(work float64, probes int) {
	const (
		maxEntries = 1 << 22 // of the dense matrices that span the pattern
		maxDegree  = 600     // in all, as a Bernstein coefficient can be 2^−degree times the others
	)
	count := len(p.problem.Basis)
	if !p.local.Found() && !p.done() && count <= maxEntries/p.problem.States/p.problem.Width() {
		if immune, _ := exact.Immune(p.Context(), p.family()); immune { // done looks at the context
			p.Prove(p.Scope().Immune())
		}
	}
	if count > maxParameters || p.done() {
		return
	}
	c := &critical{patterned: p, Parameters: p.problem.Parameters(), blur: 1}
	locus, err := exact.FindLocus(p.Context(), p.family(), work)
	varieties := slices.DeleteFunc([][]exact.Polynomial{{locus.Surface}, locus.Rest}, func(v []exact.Polynomial) bool {
		return len(v) == 0
	})
	tooHigh := func(q exact.Polynomial) bool { return slices.Max(q.Degrees)*count > maxDegree }
	if err != nil || slices.ContainsFunc(slices.Concat(varieties...), tooHigh) {
		varieties = [][]exact.Polynomial{nil} // any point may be critical
	}
	if varieties[0] == nil || !p.Region().All() {
		c.probes = probes
	}

	if !p.local.Found() { // an infinite radius is most easily proved from a small box
		c.cover(varieties, 4*p.problem.Size()*p.problem.Unit, work)
	}
	c.cover(varieties, min(p.Best(), 0x1p50*p.problem.Size()*p.problem.Unit), work)
}

// cover searches a box that holds every θ with a norm up to reach. If that is clear, it tries to prove
// that all else is too. Each critical value is a common zero of the polynomials of some variety.
func (c *critical) cover(varieties [][]exact.Polynomial, reach, work float64) {
	half := make([]float64, len(c.Origin))
	for k := range half {
		for j, t := range c.Solve(dense.Identity[float64](len(half)).Col(k)) {
			half[j] += math.Abs(t) * (reach + dense.Norm(c.Origin))
		}
	}
	for j, x := range half {
		if half[j] = 1 / dense.UnitScale(x); !(0x1p-900 < x && x < 0x1p900) || c.done() {
			return
		}
	}
	var (
		roots []*criticalBox
		cells []*bernstein.Cell
		size  = 256 // of a box, in coefficients
	)
	for _, v := range varieties {
		cell := bernstein.New(v, half)
		lo, hi := cell.Box()
		roots = append(roots, &criticalBox{Lo: lo, Hi: hi, State: criticalState{cell: cell, axis: -1}})
		cells, size = append(cells, cell), max(size, cell.Size())
	}
	c.visits, c.limit = 0, int(min(work/16, 1<<25))/size // which keeps the memory below 512 MiB
	lower := boxes.Tree[criticalState]{Bound: c.bound, Visit: c.visit, Batch: 1, Ceiling: reach}.Run(c.Search, roots...)
	leaks := func(cell *bernstein.Cell) bool { return !cell.HoldsAll() }
	if lower >= reach && !c.local.Found() && !slices.ContainsFunc(cells, leaks) {
		c.Prove(c.Scope().Immune())
	}
}

// bound bounds the norm on the zeros in a box by ‖θ‖ ≥ normal·θ, which holds for any normal with a dual norm
// of 1. It takes that of the tangent plane at a point of the box near θ = 0.
func (c *critical) bound(b *criticalBox, level float64, _ int) int {
	state, count := &b.State, len(b.Lo)
	if state.axis >= 0 {
		state.cell = state.cell.Half(b.Lo, b.Hi, state.axis)
	}
	nearest, lengths := c.Solve(floats.ScaleTo(make([]float64, count), -1, c.Origin)), make([]float64, count)
	for j, t := range nearest {
		nearest[j] = min(max(t, b.Lo[j]), b.Hi[j])
		lengths[j] = (b.Hi[j] - b.Lo[j]) * dense.Norm(c.Coordinates[j])
	}
	normal := c.Image(nearest)
	distance := dense.Normalize(normal)
	if c.local.Gain > 0 { // the maximum norm
		j := floats.MaxIdx(dense.Moduli(dense.Column(normal)).Data)
		sign := math.Copysign(1, normal[j])
		clear(normal)
		normal[j] = sign
	}
	slope, terms := make([]float64, count), dense.Norm(c.Origin)
	for j, column := range c.Coordinates {
		slope[j] = floats.Dot(normal[:j+1], column)
		terms += max(-b.Lo[j], b.Hi[j]) * dense.Norm(column)
	}
	least := state.cell.Least(floats.Dot(normal, c.Image(b.Lo))-64*dense.Eps*terms, slope, level)
	b.Lower = max(b.Lower, math.Hypot(c.offset, max(least.Bound, 0)))

	// The bound falls short by the curvature of the polynomials, and by that of the norm.
	for j, length := range lengths {
		least.Blur[j] += length * (length / (4*distance + length))
	}
	state.point, state.blur, state.axis = c.Image(least.Point), floats.Sum(least.Blur)/distance, floats.MaxIdx(least.Blur)
	if state.size = floats.Sum(lengths); len(c.balls) > 0 {
		state.axis = floats.MaxIdx(lengths)
	} else if bent := state.cell.MostBent(); state.size < level-b.Lower && lengths[bent] > 0x1p-30*state.size {
		// The box is small beside what its bound lacks, so it can only be shown to be empty.
		state.axis = bent
	}
	b.Halve(state.axis)
	return 1
}

// visit looks for a witness where a box has narrowed down a zero, and now and then in any case, since a better
// one shortens the search. It passes a zero at which no mode of the region is lost by a ball around it.
func (c *critical) visit(b *criticalBox) {
	const sharp, resolved = 0x1p-14, 0x1p-44 // the blurs at which to search first, and to give up
	state := &b.State
	c.visits++
	narrow := state.blur < sharp*c.blur || state.blur < resolved
	if c.local.Remote = max(c.local.Remote, 2*b.Lower); narrow || c.visits >= 64 && c.visits&(c.visits-1) == 0 {
		count := 3
		if narrow {
			c.blur = state.blur
		}
		if state.blur < resolved {
			count = 24
		}
		theta := c.scaled(state.point)
		c.tryAt(theta, count, c.problem.Modes(c.Context(), theta)...)
	}
	room, last := c.room(state.point)
	// A ball is due at a zero, at the edge of a larger ball, and at the start if there is no polynomial.
	due := narrow || 4*state.size < last || state.cell.Size() == 0 && c.visits == 1
	if due && c.probes > 0 && b.Lower < c.Level() && room <= state.size {
		c.balls = append(c.balls, ball{state.point, c.clearance(state.point)})
		room, _ = c.room(state.point)
	}
	if room > state.size {
		b.Lower, c.blur = math.Inf(1), 1
	} else if state.blur < resolved && room <= 0 || c.visits > c.limit || !state.cell.CanHalve(b.Axis) {
		b.At = math.NaN() // the bound can rise no further
	}
}

// room returns how far past x a ball reaches, at most, and the radius of that ball.
func (c *critical) room(x []float64) (room, radius float64) {
	room = math.Inf(-1)
	for _, b := range c.balls {
		if r := b.radius - floats.Distance(b.centre, x, 2); r >= room {
			room, radius = r, b.radius
		}
	}
	return room - 16*dense.Eps*(dense.Norm(x)+radius), radius
}

// clearance returns a lower bound on the radius of the system that has been moved to x.
func (c *critical) clearance(x []float64) (lower float64) {
	states, inputs := c.relaxed(c.problem.Perturbed(c.scaled(x)))
	before := c.Spent()
	c.Aside(search.Side{Limit: c.probes, RelTol: 0.25, AbsTol: dense.Eps, OwnMethod: true}, func(side *search.Search) {
		lower = polynomial.Radius(side, states, inputs).Lower * c.problem.Unit
	})
	c.probes -= c.Spent() - before
	return lower
}
