package system

import (
	"fmt"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/input"
)

// A Schedule is a table of plants over operating points, such as speed and mass. Between its nodes
// every entry of A and B is linear along each axis.
type Schedule struct {
	// Axes holds the values at the nodes of each axis, strictly ascending.
	// There are one to six axes, and each may have one node.
	Axes [][]float64
	// Nodes has a plant for each combination of those values. The last axis runs fastest.
	Nodes []StateSpace
}

// Validate reports the first fault in s, or nil.
func (s Schedule) Validate() error {
	const maxAxes = 6 // a cell has 2⁶ corners
	var c check
	c.require(len(s.Axes) > 0, ErrShape, "Axes is empty, want at least one axis")
	c.require(len(s.Axes) <= maxAxes, ErrTooLarge, "there are %d Axes, past the limit of %d", len(s.Axes), maxAxes)
	count, shape := 1.0, make([]int, len(s.Axes))
	for k, axis := range s.Axes {
		c.require(len(axis) > 0, ErrShape, "Axes[%d] is empty, want at least one node", k)
		for i, x := range axis {
			c.require(math.Abs(x) <= 1e300, ErrNotFinite, "Axes[%d][%d] is %v, want a finite number within ±1e300", k, i, x)
			before := axis[max(i-1, 0)]
			c.require(i == 0 || x > before, ErrValue, "Axes[%d][%d] is %v after %v, want the axis to ascend", k, i, x, before)
		}
		count, shape[k] = count*float64(len(axis)), len(axis)
	}
	c.require(count == float64(len(s.Nodes)), ErrShape,
		"there are %d Nodes, want %.0f for Axes of the lengths %v", len(s.Nodes), count, shape)
	n, m := 0, input.Any
	for i := 0; c.err == nil && i < len(s.Nodes); i++ {
		node, name := s.Nodes[i], fmt.Sprintf("Nodes[%d]", i)
		if i == 0 {
			n = c.square(name+".A", node.A)
			m = c.fit(name+".B", node.B, n, m, name+".A")
			c.require(count*float64(n)*float64(n+m) <= input.MaxEntries, ErrTooLarge,
				"%.0f Nodes of %d×%d are past the limit of %d entries", count, n, n+m, input.MaxEntries)
			continue
		}
		c.fit(name+".A", node.A, n, n, "Nodes[0].A")
		c.fit(name+".B", node.B, n, m, "Nodes[0].B")
		c.require(node.Discrete == s.Nodes[0].Discrete, ErrValue,
			"%s.Discrete is %t, want it as in Nodes[0]", name, node.Discrete)
	}
	return c.result()
}
