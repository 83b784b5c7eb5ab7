package units

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A graph has a node for each state and input, and an edge for each nonzero entry.
// Sizes and units are held as logarithms, which neither overflow nor underflow.
type graph struct {
	nodes    []node
	diagonal []edge  // which no scaling changes
	entries  int     // the diagonal included
	rate     float64 // the mean size of an entry
}

type node struct {
	unit        float64
	row, column []edge
}

type edge struct {
	other int32
	size  float32
}

// connect adds the entries of a, whose first column belongs to the given node.
func (g *graph) connect(a *dense.Complex, first int) {
	for j := range a.Cols {
		from := first + j
		for i, v := range a.Col(j) {
			if v == 0 {
				continue
			}
			fraction, exp := math.Frexp(max(math.Abs(real(v)), math.Abs(imag(v))))
			size := float32(math.Log(fraction) + float64(exp)*math.Ln2)
			if g.entries++; i == from {
				g.diagonal = append(g.diagonal, edge{int32(i), size})
				continue
			}
			g.nodes[i].row = append(g.nodes[i].row, edge{int32(from), size})
			g.nodes[from].column = append(g.nodes[from].column, edge{int32(i), size})
		}
	}
}

const (
	// effort limits the entries that the sweeps visit, to a fraction of a second's work.
	effort = 1 << 22
	// minSweeps settle a dense matrix, where every node sees every other.
	minSweeps = 8
	// slack is the misfit, as a logarithm, that may add up over all the nodes of a chain.
	slack = 0.25
	// strong is the size, as a logarithm and beside the mean, from which an entry ties two nodes together.
	strong = -2
)

// relax minimises over one unit or one group of them at a time, until none moves.
func (g *graph) relax(ctx context.Context) error {
	if g.entries == 0 {
		return nil
	}
	// The inputs go first, so that their units do not disturb the rate or states that are in balance.
	g.rate = g.meanSize(func(e edge) bool { return len(g.nodes[e.other].row) > 0 })
	alone := g.groups(math.Inf(1))
	for sweep := 1; sweep <= max(minSweeps, effort/(g.entries+len(g.nodes))) && ctx.Err() == nil; sweep++ {
		before, moved := g.rate, g.sweep(ctx, alone)
		g.rate = g.meanSize(func(edge) bool { return true })
		settled := func() bool { return max(moved, math.Abs(g.rate-before))*float64(g.entries) < slack }
		// Weak links hardly move one node, as its strong ones hold it. They do move a whole subsystem.
		if settled() || sweep%minSweeps == 0 {
			moved = max(moved, g.sweep(ctx, g.groups(strong)))
		}
		if settled() {
			break
		}
	}
	return ctx.Err()
}

// A partition divides the nodes into groups.
type partition struct {
	members [][]int32
	group   []int // of each node, from 1
}

// groups returns the nodes that hang together by entries above the given size, which is relative to the mean. Inputs come first.
func (g *graph) groups(least float64) partition {
	p := partition{group: make([]int, len(g.nodes))}
	for first := len(g.nodes) - 1; first >= 0; first-- {
		var members []int32
		join := func(i int32, size float64) {
			if p.group[i] == 0 && size >= least {
				p.group[i], members = len(p.members)+1, append(members, i)
			}
		}
		join(int32(first), least)
		for k := 0; k < len(members); k++ {
			g.neighbours(members[k], join, join)
		}
		if members != nil {
			p.members = append(p.members, members)
		}
	}
	return p
}

// neighbours visits the entries in the row and in the column of a node, with their sizes relative to the mean.
func (g *graph) neighbours(i int32, inRow, inColumn func(other int32, size float64)) {
	v := &g.nodes[i]
	for _, e := range v.row {
		inRow(e.other, float64(e.size)+g.nodes[e.other].unit-v.unit-g.rate)
	}
	for _, e := range v.column {
		inColumn(e.other, float64(e.size)+v.unit-g.nodes[e.other].unit-g.rate)
	}
}

// sweep minimises over a common factor on the units of each group in turn, and returns the longest step.
func (g *graph) sweep(ctx context.Context, p partition) (longest float64) {
	for k := 0; k < len(p.members) && ctx.Err() == nil; k++ {
		var row, column logSum
		outside := func(sum *logSum) func(int32, float64) {
			return func(other int32, size float64) {
				if p.group[other] != k+1 {
					sum.add(size)
				}
			}
		}
		for _, i := range p.members[k] {
			g.neighbours(i, outside(&row), outside(&column))
		}
		step := bestStep(row, column)
		for _, i := range p.members[k] {
			g.nodes[i].unit += step
		}
		longest = max(longest, math.Abs(step))
	}
	return longest
}

// meanSize returns the mean of the diagonal and of the other entries that count, or 0 if there are none.
func (g *graph) meanSize(counts func(edge) bool) float64 {
	var sum logSum
	for _, e := range g.diagonal {
		sum.add(float64(e.size))
	}
	for _, v := range g.nodes {
		for _, e := range v.row {
			if counts(e) {
				sum.add(float64(e.size) + g.nodes[e.other].unit - v.unit)
			}
		}
	}
	if sum.terms == 0 {
		return 0
	}
	return sum.log() - math.Log(sum.terms)
}

// bestStep returns log z for the best factor z on a unit. If its row and its column
// sum to R and C, and the column has d more entries, that is the root of C·z − R/z = d.
func bestStep(row, column logSum) float64 {
	r, c, half := row.log(), column.log(), (column.terms-row.terms)/2
	switch {
	case row.terms+column.terms == 0:
		return 0
	case half == 0 || r+c > maxLog:
		return (r - c) / 2
	}
	larger := math.Log(math.Abs(half) + math.Sqrt(half*half+math.Exp(r+c))) // of C·z and R/z
	if half > 0 {
		return larger - c
	}
	return r - larger
}

// maxLog is the logarithm of a product R·C that dwarfs any d², and is short of overflow.
const maxLog = 200

// A logSum adds numbers that are given by their logarithms.
type logSum struct{ largest, ratio, terms float64 }

func (s *logSum) add(log float64) {
	switch s.terms++; {
	case s.terms == 1:
		s.largest, s.ratio = log, 1
	case log > s.largest:
		s.largest, s.ratio = log, 1+s.ratio*math.Exp(s.largest-log)
	default:
		s.ratio += math.Exp(log - s.largest)
	}
}

func (s *logSum) log() float64 { return s.largest + math.Log(s.ratio) }
