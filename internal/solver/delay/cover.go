package delay

import (
	"container/heap"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A node is a cell with what is known of it.
type node struct {
	cell
	verdict
	depth    int
	priority float64
}

// A queue holds the open cells, the most urgent first.
type queue []*node

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].priority < q[j].priority }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(n any)        { *q = append(*q, n.(*node)) }
func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// A tree is a search by branch and bound. Between batches its open and its settled cells cover those it began with.
type tree struct {
	*solver
	open    queue
	settled float64 // the least bound of the cells that will not be split
	reserve int     // evaluations that are left for finishing the witness
	// futile counts the cells split for the sake of a witness alone, and polishing the evaluations spent on witnesses.
	futile, polishing, bounded int
}

const (
	// batchSize cells are split at a time. It is a constant so that the course of the search does not depend on the number of goroutines.
	batchSize = 16
	// patience is how many cells are split after the bound can rise no further.
	patience = 2000
	// reportEvery batches the user hears of the bound, which takes a pass over the open cells.
	reportEvery = 16
)

// cover bounds f on the cells, and proves the lesser of that and of rest, a bound on all other modes of the region.
func (s *solver) cover(cells []cell, rest float64) {
	const finishing = 1000
	t := tree{solver: s, settled: rest, reserve: min(finishing, s.Remaining()/16)}
	var batch []*node
	for _, c := range cells {
		batch = append(batch, &node{cell: c})
	}
	for round := 0; len(batch) > 0 && t.bound(batch); round++ {
		t.explore(batch)
		if round%reportEvery == 0 {
			s.Prove(s.Scope().Uniform(t.lower()))
			s.Report()
		}
		batch = t.branch(batch[:0])
	}
	s.Prove(s.Scope().Uniform(t.lower()))
}

func (t *tree) lower() float64 {
	lower := t.settled
	for _, n := range t.open {
		lower = min(lower, n.lower)
	}
	return lower
}

// bound bounds the cells of a batch and files them. It reports whether the search may go on. If not, they keep the bounds they have.
func (t *tree) bound(batch []*node) bool {
	level, relTol := t.Level(), t.RelTol()
	if t.Threshold() > 0 {
		relTol = 0
	}
	var allowed int
	if level > 0 && !t.Over() && t.Continue() {
		if allowed = min(len(batch), max(t.Remaining()-t.reserve, 0)); allowed < len(batch) {
			t.CutShort()
		}
	}
	t.Fail(parallel.For(t.Context(), t.Workers(), allowed, func(i int) {
		b, n := t.bounders.Get(), batch[i]
		defer t.bounders.Put(b)
		v := b.bound(&n.cell, goal{level, relTol, n.verdict})
		v.lower = max(v.lower, n.lower)
		n.verdict = v
	}))
	t.Spend(allowed)
	t.bounded += allowed
	// Depth counts a little, so that cells which never close do not starve the rest.
	const levels = 256
	for _, n := range batch {
		if n.final && n.lower < min(level, t.settled*(1-t.RelTol())) && n.rest != nil {
			t.improve(n.rest, t.inside(n.cell)) // there will be no later chance
		}
		if n.final || n.lower >= level {
			t.settled = min(t.settled, n.lower)
		} else {
			n.priority = n.lower/(n.lower+min(level, 1/hard)) + float64(n.depth)/levels
			heap.Push(&t.open, n)
		}
	}
	return allowed == len(batch) && t.Continue()
}

// explore polishes from the cell of the batch that is surest to hold a better witness, or else from the smallest that is open.
func (t *tree) explore(batch []*node) {
	const chance, likely, grace = 16, 4, 300 // one evaluation in so many may go to polishing that fails, and a few more
	var best *node
	level, least := t.Level(), math.Inf(1)
	for _, n := range batch {
		if n.lower >= level || n.rest == nil {
			continue
		}
		ceiling := math.Inf(1) // about the most that the least value in the cell can be
		if n.lower > 0 && n.estimate < level {
			ceiling = n.estimate * n.estimate / n.lower
		}
		if best == nil || ceiling < least || ceiling == least && (n.depth > best.depth || n.depth == best.depth && n.estimate < best.estimate) {
			best, least = n, ceiling
		}
	}
	if best != nil && (t.polishing <= grace+t.bounded/chance || least < level && t.polishing <= 2*grace+t.bounded/likely) {
		before := t.Spent()
		if t.improve(best.rest, t.inside(best.cell)); t.Level() >= level*(1-t.RelTol()) {
			t.polishing += t.Spent() - before
		}
	}
}

// branch appends to batch the halves of the most urgent cells.
func (t *tree) branch(batch []*node) []*node {
	level := t.Level()
	for len(batch) < 2*batchSize && len(t.open) > 0 {
		parent := heap.Pop(&t.open).(*node)
		futile := t.settled < level && parent.lower >= t.settled*(1-t.RelTol())
		if futile && parent.lower < level {
			t.futile++
		}
		var halves []cell
		divisible := parent.lower < level && (!futile || t.futile <= patience)
		if divisible {
			halves, divisible = t.split(nil, parent.cell, parent.cut)
		}
		if !divisible {
			t.settled = min(t.settled, parent.lower)
			continue
		}
		for _, c := range halves {
			batch = append(batch, &node{cell: c, verdict: verdict{lower: parent.lower, caution: parent.caution}, depth: parent.depth + 1})
		}
	}
	return batch
}
