package main

import (
	"cmp"
	"fmt"

	"github.com/ctrlradius/ctrlradius/internal/plants"
)

// timeSparse prints, for heat flow on ever finer grids, the time of the radius over the unstable modes, and
// that of one complex factorisation by SciPy.
func (c *comparison) timeSparse() error {
	fmt.Fprintln(c.out, " states  radius ms   splu ms in splus  evals  status")
	for _, side := range []int{32, 100, 316} {
		if !c.takes("plate", side*side) {
			continue
		}
		sys := plants.SparsePlate(side, true)
		m := model{A: matrixOf(sys.A), B: matrixOf(sys.B)}
		splu, errPeer := c.ask(m.A, nil, 1)
		b, ms, err := c.measure(question{Function: "Sparse", Region: map[string]float64{"right_of": 0}}.call(m))
		if err = cmp.Or(errPeer, err); err != nil {
			return err
		}
		fmt.Fprintf(c.out, "%7d %10.0f %9.1f %8.1f %6d  %v\n", m.A.Rows, ms, splu[0], ms/splu[0], b.Evaluations, b.Status)
	}
	return nil
}
