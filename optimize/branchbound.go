package optimize

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/parallel"
	"github.com/ctrlradius/ctrlradius/internal/queue"
)

// BranchAndBound finds the global minimum of a problem that has a Bound, and proves it.
//
// It bisects the cells of least bound across their longer side, or as the
// problem's CutWidth says, evaluates each new corner once, and runs [Descent]
// from any point that beats the best so far. A cell that shrinks to rounding
// size keeps the bound it has, so the bracket can end wider than was asked. At
// most a million cells wait at a time; beyond that the search stops as if out
// of budget.
type BranchAndBound struct{}

const (
	// batchSize cells are split at a time. It is a constant so that the course
	// of the search does not depend on the number of goroutines.
	batchSize = 128
	maxQueue  = 1 << 20
)

// Minimize implements [Method].
func (BranchAndBound) Minimize(ctx context.Context, p Problem, s Settings) (Result, error) {
	r, err := newRun(ctx, p, s)
	if err != nil {
		return Result{}, err
	}
	if p.Bound == nil {
		return Result{}, fmt.Errorf("%w: BranchAndBound needs a Bound", ErrProblem)
	}
	t := tree{run: r, settled: math.Inf(1), vertices: make(map[complex128]int, batchSize)}
	r.sample(r.starts())
	r.descend(p.Region.Radius() / 16)
	for batch := []node{{Cell: Cell{Rect: p.Region}, lower: p.floor()}}; len(batch) > 0; batch = t.branch(batch[:0]) {
		if !r.alive() || r.onTarget() || !t.evaluate(batch) || !t.bound(batch) {
			break
		}
		r.result.Lower = min(t.settled, t.open.Least(), r.result.Value)
		r.report()
	}
	r.result.Lower = min(r.result.Lower, r.result.Value)
	return r.finish()
}

// A tree is the state of a branch-and-bound search. Between batches, the open
// cells and the settled ones cover the region.
type tree struct {
	*run
	open     queue.Queue[node]
	settled  float64            // the least bound of the cells that will not be split
	vertices map[complex128]int // indexes values; neighbours compute a corner alike
	values   []float64
}

// A node is a cell with its bound.
type node struct {
	Cell
	lower float64
	final bool
	known [4]bool // the corners whose values came from the parent
}

// branch appends the halves of the most promising open cells to batch.
func (t *tree) branch(batch []node) []node {
	level := t.settings.level(t.result.Value)
	if t.open.Len() > maxQueue {
		t.result.Stopped = true
	}
	for len(batch) < 2*batchSize && t.open.Least() < level {
		parent := t.open.Pop()
		if parent.Radius() <= t.resolution(parent.Rect) {
			t.settled = min(t.settled, parent.lower)
			continue
		}
		first, second := parent.halves(t.cutsWidth(parent.Cell))
		batch = append(batch, first, second)
	}
	return batch
}

// resolution returns the length that counts as rounding size at a cell.
func (t *tree) resolution(cell Rect) float64 {
	// Next to 0 floating point could resolve far more than any objective does.
	return 2 * eps * max(cmplx.Abs(cell.Center()), eps*t.problem.Region.Radius())
}

// cutsWidth reports whether to halve the width of c rather than its height.
// Whatever the problem prefers, a side of rounding size is not cut before a longer one.
func (t *tree) cutsWidth(c Cell) bool {
	width, height := real(c.size()), imag(c.size())
	if t.problem.CutWidth == nil || min(width, height) <= t.resolution(c.Rect) {
		return width >= height
	}
	return t.problem.CutWidth(c)
}

// halves cuts the width or the height of n in two.
func (n node) halves(cutWidth bool) (first, second node) {
	first, second = n, n
	mid := n.Center()
	if cutWidth {
		first.Max, second.Min = complex(real(mid), imag(n.Max)), complex(real(mid), imag(n.Min))
		first.known, second.known = [4]bool{0: true, 3: true}, [4]bool{1: true, 2: true}
	} else {
		first.Max, second.Min = complex(real(n.Max), imag(mid)), complex(real(n.Min), imag(mid))
		first.known, second.known = [4]bool{0: true, 1: true}, [4]bool{2: true, 3: true}
	}
	return first, second
}

// evaluate fills in the corner values of the batch, and descends from a new
// best point. It reports whether the run may go on.
func (t *tree) evaluate(batch []node) bool {
	fresh := make([]complex128, 0, len(batch)+3) // a cut adds two corners to two cells
	slots := make([][4]int, len(batch))
	for i := range batch {
		for k, z := range batch[i].Corners() {
			if batch[i].known[k] {
				continue
			}
			slot, seen := t.vertices[z]
			if !seen {
				slot = len(t.values) + len(fresh)
				t.vertices[z], fresh = slot, append(fresh, z)
			}
			slots[i][k] = slot
		}
	}
	before := t.result.Value
	t.values = append(t.values, t.sample(fresh)...)
	step := math.Inf(1)
	for i := range batch {
		for k, z := range batch[i].Corners() {
			if !batch[i].known[k] {
				batch[i].Values[k] = t.values[slots[i][k]]
			}
			if z == t.result.X {
				step = min(step, batch[i].Radius())
			}
		}
	}
	if t.result.Value < before {
		t.descend(step / 2)
	}
	return t.alive()
}

// bound bounds the cells of the batch and files them as open or settled. It
// reports whether it got that far.
func (t *tree) bound(batch []node) bool {
	level := t.settings.level(t.result.Value)
	t.fail(parallel.For(t.ctx, t.settings.Concurrent, len(batch), func(i int) {
		n := &batch[i]
		if n.lower < level {
			var lower float64
			if lower, n.final = t.problem.Bound(n.Cell, level); lower > n.lower { // a NaN proves nothing
				n.lower = lower
			}
		}
	}))
	if t.err != nil {
		return false
	}
	for _, n := range batch {
		if n.final || n.lower >= level {
			t.settled = min(t.settled, n.lower)
		} else {
			t.open.Push(n.lower, n)
		}
	}
	return true
}
