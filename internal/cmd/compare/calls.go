package main

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/radius"
	"github.com/ctrlradius/ctrlradius/system"
)

var regions = map[string]func(float64) system.Region{
	"finite":   func(float64) system.Region { return system.Finite() },
	"right_of": system.RightOf, "inside": system.Inside, "outside": system.Outside, "underdamped": system.Underdamped,
}

// call returns the call that answers the question about a plant. The library checks the shapes.
func (q question) call(m model) call {
	kind := q.Function + q.Form
	var sys system.StateSpace
	if kind != "Sparse" && m.E == nil { // otherwise a function that wants it finds A missing
		sys = system.StateSpace{A: m.A.times(1), B: m.B.times(1)}
	}
	n, inputs := m.B.Dims()
	return func(ctx context.Context) (b radius.Bracket, err error) {
		s := new(radius.Settings)
		for key, limit := range q.Region {
			if regions[key] == nil {
				return b, fmt.Errorf("no region is called %q", key)
			}
			s.Region = s.Region.And(regions[key](limit))
		}
		structured := func(d, e system.Matrix) (radius.Bracket, error) {
			return bracket(radius.Structured(ctx, sys, system.Structure{D: d, E: e}, s))
		}
		switch kind {
		case "Eising", "plain":
			return bracket(radius.Eising(ctx, sys, s))
		case "Stabilizability":
			return bracket(radius.Stabilizability(ctx, sys, s))
		case "Real", "real":
			r, err := radius.Real(ctx, sys, s)
			return r.Bracket, err
		case "Sparse":
			r, err := radius.Sparse(ctx, system.Descriptor{E: m.E.sparse(), A: m.A.sparse(), B: m.B.Sparse}, s)
			return r.Bracket, err
		case "HigherOrder":
			var k []system.Matrix
			for _, a := range m.K {
				k = append(k, a.times(1))
			}
			if k == nil {
				k = append(k, m.A.times(-1), m.E.times(1))
			}
			return bracket(radius.HigherOrder(ctx, system.HigherOrder{K: k, B: m.B.Sparse}, q.Alpha, s))
		case "only-A":
			return structured(diagonal(n, n, 0, 1), diagonal(n, n+inputs, 0, 1))
		case "only-B":
			return structured(diagonal(n, n, 0, 1), diagonal(inputs, n+inputs, n, 1))
		case "scaled":
			return structured(diagonal(n, n, 0, 1, 2, 3), diagonal(n+inputs, n+inputs, 0, 1, 1./2, 1./3, 1./4))
		case "pencil":
			k := []system.Matrix{m.A.times(-1), diagonal(n, n, 0, 1)}
			return bracket(radius.HigherOrder(ctx, system.HigherOrder{K: k, B: sys.B}, []float64{1, 0}, s))
		case "delay":
			s.Region = system.RightOf(0)
			a := []system.Matrix{m.A.times(0.9), m.A.times(0.1)}
			return bracket(radius.DelayWeighted(ctx, system.Delay{A: a, H: []float64{0.1}, B: sys.B}, nil, 2, s))
		}
		return b, fmt.Errorf("no function or form is called %q", kind)
	}
}

func bracket(r radius.Result, err error) (radius.Bracket, error) { return r.Bracket, err }

// diagonal returns the matrix that has the values, over and over, at the positions (i, i + offset).
func diagonal(rows, cols, offset int, values ...float64) *mat.Dense {
	d := mat.NewDense(rows, cols, nil)
	for i := range rows {
		d.Set(i, i+offset, values[i%len(values)])
	}
	return d
}

// times returns a dense multiple of m, or nil if m is.
func (m *matrix) times(factor float64) *mat.Dense {
	if m == nil {
		return nil
	}
	d := mat.NewDense(m.Rows, m.Cols, nil)
	m.DoNonZero(func(i, j int, v float64) { d.Set(i, j, factor*v) })
	return d
}

func (m *matrix) sparse() system.Matrix {
	if m == nil {
		return nil
	}
	return m.Sparse
}
