package sparse

import (
	"cmp"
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
// The method is that of Amestoy, Davis and Duff, "An approximate minimum degree ordering algorithm".
func Order(ctx context.Context, n int, entries []Entry, limit int) ([]int32, error) {
	g := newGraph(n, entries)
	for fill, pivots := 0, 0; g.left > 0; pivots++ {
		if pivots%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		p := g.lightest()
		g.eliminate(p)
		// The pivot's neighbours are a clique from now on, so their fill is certain too.
		width, rest := int(g.nodes[p].weight), int(g.nodes[p].degree)
		if fill += width * (width + 2*rest); float64(fill)+float64(rest)*float64(rest) > float64(limit) {
			return nil, ErrFill
		}
	}
	return g.postorder(), nil
}

// A node is a variable, which stands for some unknowns with the same neighbours, until it is
// eliminated. It is then an element: the clique that its elimination leaves among its variables.
type node struct {
	state     state
	variables []int32
	elements  []int32 // of a variable
	weight    int32   // the number of unknowns
	degree    int32   // of a variable, a bound on the weight of its neighbours; of an element, that weight
	parent    int32   // what has absorbed it, or none

	before, after int32 // in the list of its degree
	mark          int   // the last stamp that it was given
	outside       int32 // of an element, its weight outside the newest one
	hash          uint32
}

type state uint8

const (
	variable state = iota
	element
	absorbed // an element within a later one
	merged   // a variable that another stands for
	deferred // so well connected that it goes last, unseen by the others
)

const none = -1

// A graph is the quotient graph of an elimination.
type graph struct {
	nodes    []node
	byDegree []int32 // the heads of the lists
	least    int32   // no list below it has a variable
	left     int32   // the unknowns that remain
	stamp    int
}

func newGraph(n int, entries []Entry) *graph {
	g := &graph{nodes: make([]node, n), byDegree: slices.Repeat([]int32{none}, n+1)}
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
		if v.weight, v.parent, v.degree = 1, none, int32(len(v.variables)); len(v.variables) > hub {
			v.state = deferred
		} else {
			g.left++
			g.enlist(int32(i))
		}
	}
	return g
}

func (g *graph) enlist(i int32) {
	v := &g.nodes[i]
	if v.before, v.after = none, g.byDegree[v.degree]; v.after != none {
		g.nodes[v.after].before = i
	}
	g.byDegree[v.degree], g.least = i, min(g.least, v.degree)
}

func (g *graph) delist(i int32) {
	v := &g.nodes[i]
	if v.after != none {
		g.nodes[v.after].before = v.before
	}
	if v.before != none {
		g.nodes[v.before].after = v.after
	} else {
		g.byDegree[v.degree] = v.after
	}
}

func (g *graph) lightest() int32 {
	for g.byDegree[g.least] == none {
		g.least++
	}
	return g.byDegree[g.least]
}

// eliminate turns the variable p into an element, and brings the variables of that up to date.
func (g *graph) eliminate(p int32) {
	pivot := &g.nodes[p]
	g.form(p)
	for _, i := range pivot.variables {
		for _, e := range g.nodes[i].elements {
			other := &g.nodes[e]
			if other.mark != g.stamp {
				other.mark, other.outside = g.stamp, other.degree
			}
			other.outside -= g.nodes[i].weight
		}
	}
	for _, i := range pivot.variables {
		g.update(i, p)
	}
	g.mergeTwins(pivot.variables)
	pivot.variables = slices.DeleteFunc(pivot.variables, func(i int32) bool { return g.nodes[i].state != variable })
	g.left -= pivot.weight
	for _, i := range pivot.variables {
		v := &g.nodes[i]
		v.degree = min(v.degree+pivot.degree, g.left) - v.weight
		g.enlist(i)
	}
}

// form makes p the element of its neighbours, which it stamps, and absorbs its elements.
func (g *graph) form(p int32) {
	pivot := &g.nodes[p]
	g.delist(p)
	g.stamp++
	neighbours := pivot.variables
	pivot.state, pivot.variables, pivot.degree = element, nil, 0
	take := func(variables []int32) {
		for _, i := range variables {
			if v := &g.nodes[i]; v.state == variable && v.mark != g.stamp {
				g.delist(i)
				v.mark, pivot.variables, pivot.degree = g.stamp, append(pivot.variables, i), pivot.degree+v.weight
			}
		}
	}
	take(neighbours)
	for _, e := range pivot.elements {
		if g.nodes[e].state == element {
			take(g.nodes[e].variables)
			g.absorb(e, p)
		}
	}
	pivot.elements = nil
}

func (g *graph) absorb(e, into int32) {
	g.nodes[e].state, g.nodes[e].parent, g.nodes[e].variables = absorbed, into, nil
}

// update drops from the lists of i what the element p now covers, and bounds its degree outside p.
func (g *graph) update(i, p int32) {
	v, outside := &g.nodes[i], 0
	v.hash = 0
	v.elements = slices.DeleteFunc(v.elements, func(e int32) bool {
		other := &g.nodes[e]
		if other.state == element && other.outside == 0 {
			g.absorb(e, p)
		}
		if other.state == element {
			outside, v.hash = outside+int(other.outside), v.hash+uint32(e)
		}
		return other.state != element
	})
	v.variables = slices.DeleteFunc(v.variables, func(j int32) bool {
		other := &g.nodes[j]
		kept := other.state == variable && other.mark != g.stamp
		if kept {
			outside, v.hash = outside+int(other.weight), v.hash+uint32(j)
		}
		return !kept
	})
	if outside == 0 { // it can go with the pivot at no cost
		g.nodes[p].degree -= v.weight
		g.merge(i, p)
		return
	}
	v.degree, v.elements = int32(min(int(v.degree), outside)), append(v.elements, p)
}

func (g *graph) merge(i, into int32) {
	g.nodes[into].weight += g.nodes[i].weight
	g.nodes[i] = node{state: merged, parent: into}
}

// mergeTwins merges the variables that have the same neighbours.
func (g *graph) mergeTwins(variables []int32) {
	slices.SortFunc(variables, func(i, j int32) int { return cmp.Or(cmp.Compare(g.nodes[i].hash, g.nodes[j].hash), cmp.Compare(i, j)) })
	for k, i := range variables {
		v := &g.nodes[i]
		for _, j := range variables[k+1:] {
			w := &g.nodes[j]
			if v.state != variable || w.state == variable && w.hash != v.hash {
				break
			}
			// Both lists keep the order in which their members were numbered or eliminated.
			if w.state == variable && slices.Equal(v.elements, w.elements) && slices.Equal(v.variables, w.variables) {
				g.merge(j, i)
			}
		}
	}
}

// postorder lists each element after those that it absorbed, which keeps related columns close in memory.
func (g *graph) postorder() []int32 {
	n := len(g.nodes)
	first, next := slices.Repeat([]int32{none}, n+1), make([]int32, n)
	// A later child comes out earlier. Node n is the parent of all roots.
	for _, pass := range []state{deferred, merged, absorbed, element} {
		for i, v := range g.nodes {
			if v.state == pass {
				parent := v.parent
				if parent == none {
					parent = int32(n)
				}
				next[i], first[parent] = first[parent], int32(i)
			}
		}
	}
	order := make([]int32, 0, n+1)
	for path := []int32{int32(n)}; len(path) > 0; {
		top := path[len(path)-1]
		if child := first[top]; child != none {
			first[top], path = next[child], append(path, child)
		} else {
			order, path = append(order, top), path[:len(path)-1]
		}
	}
	return order[:n]
}
