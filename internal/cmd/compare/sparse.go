package main

import (
	"context"
	_ "embed"
	"fmt"
	"io"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/sparse"
	"github.com/ctrlradius/ctrlradius/internal/plants"
	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

//go:embed splu.py
var spluScript string

// timeSparse prints, for heat flow on ever finer grids, the time to order and factorise beside SciPy's, and that of a radius.
func (c comparison) timeSparse(out io.Writer) error {
	const shift = 1 + 10i
	fmt.Fprintf(out, "%7s %9s %9s %9s %7s %10s %6s  %s\n", "states", "entries", "LU ms", "splu ms", "ratio", "radius ms", "evals", "status")
	for _, side := range []int{32, 100, 316} {
		sys, n := plants.SparsePlate(side, true), side*side
		a, shifted := triplets{Rows: n, Cols: n}, make([]sparse.Entry, n)
		for i := range shifted {
			shifted[i] = sparse.Entry{Row: int32(i), Col: int32(i), Value: -shift}
		}
		input.Visit(sys.A, func(i, j int, v complex128) {
			a.I, a.J, a.V = append(a.I, i), append(a.J, j), append(a.V, real(v))
			shifted = append(shifted, sparse.Entry{Row: int32(i), Col: int32(j), Value: v})
		})
		var lu sparse.LU
		t := sparse.New(n, n, shifted)
		_, ours, err := c.measure(func(ctx context.Context) (none radius.Bracket, err error) {
			order, err := sparse.Order(ctx, t, math.MaxInt)
			if lu = (sparse.LU{}); err == nil {
				err = lu.Factor(ctx, t.Reordered(order), sparse.Thrifty, math.MaxInt)
			}
			return none, err
		})
		theirs := math.NaN()
		if err == nil && c.python != "" {
			err = c.ask(spluScript, a, []float64{real(shift), imag(shift)}, &theirs)
		}
		if err != nil {
			return err
		}
		b, seconds, err := c.measure(func(ctx context.Context) (radius.Bracket, error) {
			r, err := radius.Sparse(ctx, sys, &radius.Settings{Region: system.RightOf(0)})
			return r.Bracket, err
		})
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%7d %9d %9.1f %9.1f %7.2f %10.0f %6d  %v\n", n, lu.Entries(), 1e3*ours, 1e3*theirs, ours/theirs, 1e3*seconds, b.Evaluations, b.Status)
	}
	return nil
}
