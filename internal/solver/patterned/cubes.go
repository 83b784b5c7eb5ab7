package patterned

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/mu"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search/boxes"
)

// cubes bounds from below the margin: the least max|tⱼ| for which [A − λI, B] + Σ tⱼ·Mⱼ loses rank at a λ in modes.
// It is branch and bound on boxes with the axes Re λ, Im λ and then each tⱼ. The bound of a box is an e for which
// [mu.Family.Test] proves full rank on its part within the cube max|tⱼ| ≤ e.
type cubes struct {
	*patterned
	modes    region.Region
	family   mu.Family
	until    int // the evaluations after which a cover gives up
	searched int // the evaluations that went to witnesses
}

// modeAxes is the number of axes before those of t.
const modeAxes = 2

type cubeBox = boxes.Box[cubeState]

// A cubeState is where the work on a box ended, and where that on its parts begins.
type cubeState struct {
	scaling mu.Scaling
	e       float64 // the half-width of the next cube to try
	// shrink is below 1 while the box is too large to pass, and the scaling is then improved on a box that is smaller
	// by this factor. On the box as it is the best G scaling would be infinite, which is of no use to its parts.
	shrink float64
}

func newCubes(p *patterned, modes region.Region) *cubes {
	c, shape := &cubes{patterned: p, modes: modes}, p.problem.Shape
	c.family.Base = dense.Convert[complex128](withoutIdentity(shape, p.data))
	for _, phase := range []complex128{-1, -1i} { // −λI = Re λ·(−I) + Im λ·(−iI)
		c.family.Add(phase, dense.New[float64](shape.States, c.family.Base.Cols).AddDiagonal(1))
	}
	for j, d := range p.problem.Basis {
		if len(d) == 1 {
			c.family.AddEntry(d[0].Row, d[0].Block/2*shape.States+d[0].Col, d[0].Value)
		} else {
			c.family.Add(1, withoutIdentity(shape, p.problem.Matrix(j)))
		}
	}
	return c
}

// search tries a few local searches for a witness, and then the two lower bounds.
func (c *cubes) search() {
	const (
		work, most  = 6e9, 5e5 // the default budget: some seconds, by the cost of an evaluation
		firstStarts = 4
		exactWork   = 5e8 // modular multiplications
	)
	size, entries := float64(c.family.Base.Cols), slices.Concat(c.problem.Basis...)
	c.LimitDefault(int(min(most, work/size/(size*size+float64(len(entries))))))
	starts := c.problem.ModalStarts(c.Context())
	c.try(starts[:min(firstStarts, len(starts))])
	c.searched = c.Spent()
	// The exact bound is as a rule the slower one, but it alone proves +Inf, and copes with lightly damped modes that are
	// nearly lost. It misses a witness that the rounding of the data has destroyed, so a short cover goes first.
	if len(c.problem.Basis) <= maxParameters {
		c.cover(c.Spent() + min(c.Remaining()/4, 30000))
	}
	c.proveExactly(exactWork, 0)
	c.cover(math.MaxInt)
}

// cover bounds the margin over all modes of the region, and gives up once the search has spent until evaluations.
func (c *cubes) cover(until int) {
	const remote = 0x1p20 // the e at which to give up if there is no witness
	if c.done() {
		return
	}
	count := len(c.problem.Basis)
	c.until = until
	ceiling := min(c.Best(), max(remote*c.problem.Unit, 2*c.Threshold()))
	// A lost mode is an eigenvalue, so |λ| ≤ ‖A‖₁ + ceiling·Σ|entries of the Mⱼ| ≤ reach for max|tⱼ| ≤ ceiling.
	// The data are real, so Im λ ≥ 0 will do.
	reach := mat.Norm(c.data, 1)
	for _, e := range slices.Concat(c.problem.Basis...) {
		reach += ceiling * math.Abs(e.Value)
	}
	lo, hi := c.modes.Trim(complex(-2*reach, 0), complex(2*reach, 2*reach))
	boxes.Tree[cubeState]{Bound: c.bound, Visit: c.visit, Batch: 8, Ceiling: ceiling}.Run(c.Search, &cubeBox{
		Lo:    append([]float64{real(lo), imag(lo)}, slices.Repeat([]float64{-ceiling}, count)...),
		Hi:    append([]float64{real(hi), imag(hi)}, slices.Repeat([]float64{ceiling}, count)...),
		Lower: c.Proved(),
		State: cubeState{e: min(ceiling, c.problem.Unit), shrink: 1},
	})
}

// test runs the μ test on the part of b within the cube of half-width e, shrunk about its centre by the factor shrink.
// It also returns the ends of that part.
func (c *cubes) test(b *cubeBox) (lo, hi []float64, t mu.Test) {
	lo, hi = slices.Clone(b.Lo), slices.Clone(b.Hi)
	e := b.State.e
	for j := range lo {
		if j >= modeAxes {
			lo[j], hi[j] = max(lo[j], -e), min(hi[j], e)
		}
		cut := (1 - b.State.shrink) * (hi[j] - lo[j]) / 2
		lo[j], hi[j] = lo[j]+cut, hi[j]-cut
	}
	// The last argument is the floor of [mu.Family.Test]. An error of √floor in a fixed column costs √floor/e,
	// and adds about 1e-13/√floor of rounding. The sum is least for a floor of 1e-13·e.
	return lo, hi, c.family.Test(c.Context(), lo, hi, b.State.scaling, 1e-13*min(e/c.problem.Unit, 1))
}

// bound improves the scaling of a box and seeks the largest e that passes, by a step of each at a time.
func (c *cubes) bound(b *cubeBox, level float64, budget int) (used int) {
	const maxTests = 8
	from, to := complex(b.Lo[0], b.Lo[1]), complex(b.Hi[0], b.Hi[1])
	if len(c.modes.Clip(from, to)) == 0 || real(to-from) < 0 || imag(to-from) < 0 {
		b.Lower = math.Inf(1)
	}
	// No point of the box has a smaller max|tⱼ| than this.
	b.Lower = max(b.Lower, slices.Max(b.Lo[modeAxes:]), -slices.Min(b.Hi[modeAxes:]))
	state, last := &b.State, 0.0
	state.shrink = min(1.3*state.shrink, 1) // half a box needs less
	for used < min(budget, maxTests) && b.Lower < level {
		least := b.Lower + (min(level, 2*b.Lower)-b.Lower)/16 // a smaller gain is not worth a test
		e := min(max(state.e, least), level)
		state.e = e
		lo, hi, t := c.test(b)
		if used++; t.Sigma > 1 && state.shrink == 1 { // a shrunk box proves nothing
			b.Lower = e
		}
		chooseCut(b, lo, hi, t)

		// A Newton step towards Sigma = 1. Sigma varies like the size of the box to the power −slope, so the box would just
		// pass at room times its size. share is the part of slope that is due to e, through the faces that the cube cuts.
		slope, share := 1e-9, 0.0
		for j, width := range t.Width {
			slope += width * (hi[j] - lo[j]) / 2
			if j >= modeAxes && b.Hi[j] >= e {
				share += (state.shrink*width + t.Shift[j]) * e / 2
			}
			if j >= modeAxes && b.Lo[j] <= -e {
				share += (state.shrink*width - t.Shift[j]) * e / 2
			}
		}
		room := state.shrink * min(max(math.Pow(max(t.Sigma, 0), 1/max(slope, 0.2)), 0.25), 2)
		share = max(share/slope, 1e-3)
		state.scaling, state.shrink = t.Next, 1
		if passing := e + e*(room-1)/share; passing > max(least, e/4) {
			state.e = b.Lower + 0.9*(passing-b.Lower)
		} else {
			// No useful e will pass. It falls until its share is a half, and the rest is left to the cuts.
			state.e = max(least, e*min(max(1/share-1, 0.25), 1))
			state.shrink = min(max(room/(1-min(share, 1)*(1-state.e/e)), 1e-6), 1)
			if used > 1 && state.shrink+3*math.Abs(state.shrink-last) < 1 { // shrink has settled below 1, so cut
				break
			}
		}
		last = state.shrink
	}
	return max(used, 1)
}

// chooseCut halves the side of the tested box on which the μ bound is most conservative: its length times about
// Width − |Shift|. Where that is 0 a cut helps only one of the parts. Re λ and Im λ count four times, as each has
// a term in every row.
func chooseCut(b *cubeBox, lo, hi []float64, t mu.Test) {
	gains := make([]float64, len(lo))
	for j, width := range t.Width {
		gains[j] = (hi[j] - lo[j]) * (width - 0.9*min(math.Abs(t.Shift[j]), width))
	}
	if floats.Scale(4, gains[:modeAxes]); b.Lower == 0 { // some e passes on any small enough cell of modes
		gains = gains[:modeAxes]
	}
	b.Axis = floats.MaxIdx(gains)
	b.At = (lo[b.Axis] + hi[b.Axis]) / 2
}

// visit looks for a witness from the worst point of a box, with up to a quarter of the work.
func (c *cubes) visit(b *cubeBox) {
	before := c.Spent()
	if before > c.until { // without cuts the cover ends
		b.At = math.NaN()
	}
	if c.searched > before/4 {
		return
	}
	lo, hi, t := c.test(b)
	c.Spend(1)
	// Each coordinate moves from the centre the way that Sigma falls, by Shift/Width of its half-side, within the box.
	worst := make([]float64, len(lo))
	for j, width := range t.Width {
		worst[j] = (lo[j] + hi[j] + (hi[j]-lo[j])*t.Shift[j]/max(width, math.Abs(t.Shift[j]), 1e-300)) / 2
	}
	modes := []complex128{complex(worst[0], (lo[1]+hi[1])/2)}
	if lo[1] <= hi[1]/2 { // near the real axis, try a real mode too
		modes = append(modes, complex(worst[0], 0))
	}
	c.tryAt(c.scaled(worst[modeAxes:]), len(modes), modes...)
	c.searched += c.Spent() - before
}
