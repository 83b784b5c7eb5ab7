package units

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// A graph has a node for each state and input, and an edge for each nonzero entry.
// Sizes and units are held as logarithms, which neither overflow nor underflow.
type graph struct {
	edges   [][2][]edge // of each node: the entries in its row, and those in its column
	units   []float64
	entries int
	rate    float64 // the mean size of an entry
}

type edge struct {
	other int32
	size  float32
}

func newGraph(w *dense.Complex) *graph {
	g := &graph{edges: make([][2][]edge, w.Cols), units: make([]float64, w.Cols)}
	for j := range w.Cols {
		for i, v := range w.Col(j) {
			if fraction, exp := math.Frexp(max(math.Abs(real(v)), math.Abs(imag(v)))); v != 0 {
				size := float32(math.Log(fraction) + float64(exp)*math.Ln2)
				g.edges[i][0] = append(g.edges[i][0], edge{int32(j), size})
				g.edges[j][1] = append(g.edges[j][1], edge{int32(i), size})
				g.entries++
			}
		}
	}
	return g
}

// size returns that of an entry in the row (side 0) or the column (side 1) of node i, relative to the mean.
func (g *graph) size(i, side int, e edge) float64 {
	return float64(e.size) + float64(1-2*side)*(g.units[e.other]-g.units[i]) - g.rate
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

// relax minimises over one unit or one group of them at a time, until none moves. The first nodes are the states.
func (g *graph) relax(ctx context.Context, states int) {
	// The units of the inputs must not disturb the rate, or states that are in balance.
	for g.recenter(states) > slack {
	}
	for sweep := 1; sweep <= max(minSweeps, effort/(g.entries+len(g.units)+1)) && ctx.Err() == nil; sweep++ {
		moved := max(g.sweep(ctx, math.Inf(1)), g.recenter(len(g.units)))
		// Weak links hardly move one node, as its strong ones hold it. They do move a whole subsystem.
		if moved*float64(g.entries) < slack || sweep%minSweeps == 0 {
			moved = max(moved, g.sweep(ctx, strong))
		}
		if moved*float64(g.entries) < slack {
			return
		}
	}
}

// recenter sets the rate to the mean of the entries in the first columns, and returns how far it moved.
func (g *graph) recenter(columns int) float64 {
	var all sum
	for j, edges := range g.edges[:columns] {
		for _, e := range edges[1] {
			all.add(g.size(j, 1, e))
		}
	}
	if all.terms == 0 {
		return 0
	}
	step := math.Log(all.total / all.terms)
	g.rate += step
	return math.Abs(step)
}

// sweep takes in turn, the inputs first, each group of nodes that hang together by entries of the given size or more.
// It minimises over a common factor on their units, and returns the longest step.
func (g *graph) sweep(ctx context.Context, least float64) (longest float64) {
	group := make([]int, len(g.units)) // of each node, one more than the first node of its group
	for first := len(group) - 1; first >= 0 && ctx.Err() == nil; first-- {
		if group[first] != 0 {
			continue
		}
		members := []int{first}
		group[first] = first + 1
		visit := func(do func(side, other int, size float64)) {
			for k := 0; k < len(members); k++ {
				for side, edges := range g.edges[members[k]] {
					for _, e := range edges {
						do(side, int(e.other), g.size(members[k], side, e))
					}
				}
			}
		}
		visit(func(_, other int, size float64) {
			if group[other] == 0 && size >= least {
				group[other], members = first+1, append(members, other)
			}
		})
		var outside [2]sum
		visit(func(side, other int, size float64) {
			if group[other] != first+1 {
				outside[side].add(size)
			}
		})
		step := bestStep(outside[0], outside[1])
		for _, i := range members {
			g.units[i] += step
		}
		longest = max(longest, math.Abs(step))
	}
	return longest
}

// bestStep returns log z for the best factor z on a unit. If its row and its column
// sum to R and C, and the column has d more entries, that is the root of C·z − R/z = d.
func bestStep(row, column sum) float64 {
	half := (column.terms - row.terms) / 2
	larger := math.Abs(half) + math.Sqrt(half*half+row.total*column.total) // of C·z and R/z
	switch {
	case larger == 0:
		return 0
	case half > 0:
		return math.Log(larger / column.total)
	}
	return math.Log(row.total / larger)
}

type sum struct{ total, terms float64 }

// add adds a number given by its logarithm. It clamps that so that no product of two sums overflows, which only shortens a step.
func (s *sum) add(log float64) {
	s.total, s.terms = s.total+math.Exp(max(-300, min(log, 300))), s.terms+1
}
