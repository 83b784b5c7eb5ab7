package sparse

import (
	"context"
	"errors"
	"math"
	"slices"
)

// ErrFill says that the factors would have more entries than allowed.
var ErrFill = errors.New("too much fill")

// Order returns the order in which to eliminate the n unknowns of a square matrix so that its factors stay
// sparse, if the pivots are on the diagonal. Rows past the square are ignored. It returns ErrFill
// as soon as the factors would have more than limit entries.
//
// The method is that of Amestoy, Davis and Duff, "An approximate minimum degree ordering algorithm",
// without its merging of variables that have the same neighbours.
func Order(ctx context.Context, n int, entries []Entry, limit int) ([]int32, error) {
	g := newGraph(n, entries)
	for fill := 0; g.left() > 0; {
		if g.stamp%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		p := g.lightest()
		before := len(g.order)
		g.eliminate(p)
		// The pivot's neighbours are a clique from now on, so their fill is certain too.
		width, rest := len(g.order)-before, len(g.nodes[p].variables)
		if fill += width * (width + 2*rest); float64(fill)+float64(rest)*float64(rest) > float64(limit) {
			return nil, ErrFill
		}
	}
	return append(g.order, g.hubs...), nil
}

// A node is a variable until it is eliminated. It is then an element: the clique that it leaves among its variables.
type node struct {
	state     state
	variables []int32
	elements  []int32 // of a variable
	degree    int     // of a variable, a bound on the number of its neighbours

	mark    int // the last stamp that it was given
	outside int // of an element, its variables outside the newest one
}

type state uint8

const (
	gone state = iota // eliminated with a pivot, absorbed by a later element, or a hub
	variable
	element
)

// A graph is the quotient graph of an elimination.
type graph struct {
	nodes    []node
	hubs     []int32   // so well connected that they go last, unseen by the others
	byDegree [][]int32 // stacks, in which a variable may still be under its earlier degrees
	least    int       // no stack below it has a variable
	order    []int32   // the unknowns so far
	stamp    int
}

// left returns the number of variables.
func (g *graph) left() int { return len(g.nodes) - len(g.order) - len(g.hubs) }

func newGraph(n int, entries []Entry) *graph {
	g := &graph{nodes: make([]node, n), byDegree: make([][]int32, n+1)}
	for _, e := range entries {
		if int(e.Row) < n && e.Row != e.Col {
			u, v := &g.nodes[e.Row], &g.nodes[e.Col]
			u.variables, v.variables = append(u.variables, e.Col), append(v.variables, e.Row)
		}
	}
	hub := max(16, int(10*math.Sqrt(float64(n)))) // such a node would make the ordering quadratic
	for i := range g.nodes {
		v := &g.nodes[i]
		slices.Sort(v.variables)
		v.variables = slices.Compact(v.variables)
		if v.degree = len(v.variables); v.degree > hub {
			g.hubs = append(g.hubs, int32(i))
		} else {
			v.state = variable
			g.enlist(int32(i))
		}
	}
	return g
}

func (g *graph) enlist(i int32) {
	degree := g.nodes[i].degree
	g.byDegree[degree], g.least = append(g.byDegree[degree], i), min(g.least, degree)
}

// lightest returns a variable of least degree.
func (g *graph) lightest() int32 {
	for ; ; g.least++ {
		for k, i := range slices.Backward(g.byDegree[g.least]) {
			if g.byDegree[g.least] = g.byDegree[g.least][:k]; g.nodes[i].state == variable && g.nodes[i].degree == g.least {
				return i
			}
		}
	}
}

// eliminate turns the variable p into an element, and brings the variables of that up to date.
func (g *graph) eliminate(p int32) {
	pivot := &g.nodes[p]
	g.form(p)
	for _, i := range pivot.variables {
		for _, e := range g.nodes[i].elements {
			other := &g.nodes[e]
			if other.mark != g.stamp {
				other.mark, other.outside = g.stamp, len(other.variables)
			}
			other.outside--
		}
	}
	for _, i := range pivot.variables {
		g.update(i, p)
	}
	pivot.variables = slices.DeleteFunc(pivot.variables, func(i int32) bool { return g.nodes[i].state != variable })
	for _, i := range pivot.variables {
		v := &g.nodes[i]
		v.degree = min(v.degree+len(pivot.variables), g.left()) - 1
		g.enlist(i)
	}
}

// form makes p the element of its neighbours, which it stamps, and absorbs its elements.
func (g *graph) form(p int32) {
	pivot := &g.nodes[p]
	g.stamp++
	neighbours := pivot.variables
	pivot.state, pivot.variables, g.order = element, nil, append(g.order, p)
	take := func(variables []int32) {
		for _, i := range variables {
			if v := &g.nodes[i]; v.state == variable && v.mark != g.stamp {
				v.mark, pivot.variables = g.stamp, append(pivot.variables, i)
			}
		}
	}
	take(neighbours)
	for _, e := range pivot.elements {
		take(g.nodes[e].variables)
		g.nodes[e] = node{}
	}
}

// update drops from the lists of i what the element p now covers, and bounds its degree outside p.
func (g *graph) update(i, p int32) {
	v, outside := &g.nodes[i], 0
	v.elements = slices.DeleteFunc(v.elements, func(e int32) bool {
		other := &g.nodes[e]
		if other.state == element && other.outside == 0 {
			*other = node{}
		}
		if other.state == element {
			outside += other.outside
		}
		return other.state != element
	})
	v.variables = slices.DeleteFunc(v.variables, func(j int32) bool {
		return g.nodes[j].state != variable || g.nodes[j].mark == g.stamp
	})
	outside += len(v.variables)
	v.degree, v.elements = min(v.degree, outside), append(v.elements, p)
	if outside == 0 { // it can go with the pivot at no cost
		*v, g.order = node{}, append(g.order, i)
	}
}
