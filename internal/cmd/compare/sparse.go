package main

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/sparse"
	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/radius"
)

// timeSparse prints, for heat flow on ever finer grids, the times to order and factorise A − (1 + 10i)·I,
// here and in SciPy, and the time of the radius over the unstable modes.
func (c *comparison) timeSparse() error {
	fmt.Fprintln(c.out, " states   entries     LU ms   splu ms   ratio  radius ms in splus  evals  status")
	for _, side := range []int{32, 100, 316} {
		sys, n := plants.SparsePlate(side, true), side*side
		if !c.takes("plate", n) {
			continue
		}
		m := model{A: matrixOf(sys.A), B: matrixOf(sys.B)}
		var entries []sparse.Entry
		for i := range int32(n) {
			entries = append(entries, sparse.Entry{Row: i, Col: i, Value: -1 - 10i})
		}
		m.A.DoNonZero(func(i, j int, v float64) {
			entries = append(entries, sparse.Entry{Row: int32(i), Col: int32(j), Value: complex(v, 0)})
		})
		shifted := sparse.New(n, n, entries)
		var lu sparse.LU
		_, ours, errLU := c.measure(func(ctx context.Context) (none radius.Bracket, err error) {
			order, err := sparse.Order(ctx, shifted, math.MaxInt)
			if lu = (sparse.LU{}); err == nil {
				err = lu.Factor(ctx, shifted.Reordered(order), sparse.Thrifty, math.MaxInt)
			}
			return none, err
		})
		splu, errPeer := c.ask(m.A, nil, 1)
		b, ms, err := c.measure(question{Function: "Sparse", Region: map[string]float64{"right_of": 0}}.call(m))
		if err = cmp.Or(errLU, errPeer, err); err != nil {
			return err
		}
		fmt.Fprintf(c.out, "%7d %9d %9.1f %9.1f %7.2f %10.0f %8.1f %6d  %v\n",
			n, lu.Entries(), ours, splu[0], ours/splu[0], ms, ms/splu[0], b.Evaluations, b.Status)
	}
	return nil
}
