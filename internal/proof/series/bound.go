package series

import (
	"cmp"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof"
)

// A Norm measures the terms of E·X·D in the norm that is dual to that of Δ. All answers are upper bounds.
type Norm interface {
	// Of returns the norm of g·D, for a coefficient g of E·X.
	Of(g *dense.Complex) float64
	// Linear returns the largest norm of the first two orders on the cell, as [proof.Series] asks.
	Linear(limit float64) float64
	// Center returns about the norm of G[0].
	Center() float64
	// OfColumns returns the norm of g·D for any g whose columns have the given lengths.
	OfColumns(lengths []float64) float64
}

// Start begins a bound, once [Inverse.Expand] has been called and Solve is ready. Further columns, if not nil, are
// solutions of Center·x = 0 that ride along for a [Norm] to use.
func (s *Inverse) Start(further *dense.Complex) {
	s.Solve(&s.X[0], s.sum.Reset(s.Rows, s.Rows).AddDiagonal(1))
	if further != nil {
		s.X[0] = *dense.Beside(&s.X[0], further)
		s.sum.Reset(s.Rows, s.X[0].Cols).AddDiagonal(1)
	}
	s.Begin()
	s.account(0)
	s.Raise()
	s.account(1)
	// The largest offsets go first.
	terms := slices.DeleteFunc(dense.Indices(len(s.Terms)), func(j int) bool { return s.Factors[j].Offset == 0 })
	slices.SortStableFunc(terms, func(i, j int) int {
		return cmp.Compare(s.Factors[j].Offset*s.Load(j, 0), s.Factors[i].Offset*s.Load(i, 0))
	})
	for _, j := range terms[:min(len(terms), maxOffset)] {
		s.account(s.addOffset(j))
	}
}

// Bound returns a lower bound of ‖Δ‖ on the cell, and raises the order until that reaches level or clearly will not.
// final says that a smaller cell would prove little more, because the noise of the factors is what limits the bound.
func (s *Inverse) Bound(norm Norm, level float64) (lower float64, final bool) {
	const (
		stalled = 0.2  // an order that changes the errors by less than this share shows that they are noise
		narrow  = 3    // a smaller cell is of no use once all that it could remove is this many times less than noise
		slight  = 1e-3 // a share by which X may change on a cell that is as good as a point
	)
	var (
		constant, first       = norm.Of(&s.G[0]), norm.Of(&s.G[1]) + s.OffsetNorm(norm, 0)
		traces                []float64
		higher, noise, change float64
	)
	orders := func(yield func(proof.Order) bool) {
		for size, last := first, math.Inf(1); ; higher += size {
			cost, trace := s.cost(norm)
			more, k := s.Ctx.Err() == nil && yield(proof.Order{Norm: size, Error: cost}), len(traces)
			// An order may also change nothing because the factors lack that power. So look back two, and ahead.
			var ahead float64
			for j := range s.Terms {
				if tail := s.Factors[j].Tail[s.order+1]; tail > 0 {
					ahead += tail * s.Load(j, 0)
				}
			}
			if k > 0 && max(math.Abs(trace-traces[max(k-2, 0)]), ahead) <= stalled*trace && !(cost < (1-stalled)*last) {
				noise, more = cost, false
			}
			if traces, last, change = append(traces, trace), cost, change+s.X[s.order].Norm(); !more || proof.Diverges(traces) {
				return
			}
			s.Raise()
			s.account(s.order)
			size = norm.Of(&s.G[s.order])
		}
	}
	lower = proof.Series{Constant: constant, Linear: norm.Linear, Orders: orders}.Bound(level)
	if lower >= level || noise == 0 || !(change < slight*s.X[0].Norm()) {
		return lower, false
	}
	return lower, first+higher <= noise/narrow || 1/lower-norm.Center()-noise <= noise/narrow
}

// OffsetNorm bounds the norm of what the terms with an offset add to the first order, from the given one on.
func (s *Inverse) OffsetNorm(norm Norm, first int) (sum float64) {
	for i := first; i < len(s.withOffset); i++ {
		sum += norm.Of(&s.G[firstOffset+i])
	}
	return sum
}

// Finite reports whether x is neither infinite nor NaN, for an x that is not negative.
func Finite(x float64) bool { return x <= math.MaxFloat64 }
