package structured

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/exact"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// Let all of A change, and some of the inputs. The states that the other inputs drive then act as inputs to the
// rest, and the radius is the unstructured one of that smaller system, which has far cheaper bounds.

// fixedInputs reports whether Δ is a plain change of A and of some columns of B, and returns the others.
func (p *problem) fixedInputs() (fixed []int, ok bool) {
	sys, n := p.given, p.given.A.Rows
	if sys.E == nil || !p.norm.Spectral() || p.norm.FromWeights != nil || p.norm.ToWeights != nil {
		return nil, false
	}
	if sys.D != nil {
		if skipped, ok := skippedColumns(sys.D); !ok || len(skipped) > 0 || sys.D.Cols != n {
			return nil, false
		}
	}
	fixed, ok = skippedColumns(sys.E)
	return fixed, ok && (len(fixed) == 0 || fixed[0] >= n)
}

// skippedColumns reports whether m is some rows of the identity, with or without rows of zeros, and returns its columns of zeros.
func skippedColumns(m *dense.Complex) (skipped []int, ok bool) {
	taken := make([]bool, m.Rows)
	for j := range m.Cols {
		switch i, size := slices.Index(m.Col(j), 1), dense.Norm(m.Col(j)); {
		case size == 0:
			skipped = append(skipped, j)
		case i < 0 || taken[i] || dense.Norm(m.Col(j)[:i])+dense.Norm(m.Col(j)[i+1:]) > 0:
			return nil, false
		default:
			taken[i] = true
		}
	}
	return skipped, true
}

// asUnstructured proves the radius of the smaller system, and descends from its mode. fixed names columns of [A B].
func (p *problem) asUnstructured(s *search.Search, fixed []int) {
	a, b, turn := p.withoutInputs(s, fixed)
	if s.Over() {
		return
	}
	var smaller search.Result
	how := search.Side{Threshold: s.Threshold() * s.Unit(), Progress: func(optimize.Progress) {}}
	s.Aside(how, func(side *search.Search) {
		smaller = statespace.Radius(side, a, b)
		s.Prove(side.Bound().Less(turn * p.size * s.Unit()))
	})
	z := dense.Times(1/p.gain, smaller.Lambda)
	chart := p.chart(s, p.family, p.nearby(z), z)
	s.Consider(search.Point{Chart: chart, Z: p.region.Project(z), Value: math.Inf(1)})
	s.Scout(chart)
}

// withoutInputs returns the smaller system, and how far rounding can have turned its states.
func (p *problem) withoutInputs(s *search.Search, fixed []int) (a, b *dense.Complex, turn float64) {
	ctx, n := s.Context(), p.given.A.Rows
	w := dense.Beside(p.given.A, p.given.B)
	minor, err := exact.Pivots(ctx, w.PickCols(fixed))
	s.Fail(err)
	inputs, rank := w.PickCols(fixed).PickCols(minor.Cols), minor.Rank()
	for j := range rank {
		dense.Normalize(inputs.Col(j))
	}
	for _, j := range fixed {
		clear(w.Col(j))
	}
	var qr dense.QR[complex128]
	s.Fail(qr.FactorContext(ctx, inputs, dense.Eps))
	s.Fail(qr.Apply(ctx, dense.Adjoint, w))
	states := w.Slice(rank, n, 0, n).H()
	s.Fail(qr.Apply(ctx, dense.Adjoint, states))
	inverse := dense.Identity[complex128](rank)
	s.Fail(qr.R.SolveMany(ctx, dense.Plain, inverse))
	return states.RowRange(rank, n).H(), dense.Beside(states.RowRange(0, rank).H(), w.Slice(rank, n, n, w.Cols)), 2 * dense.Eps * inverse.Norm()
}
