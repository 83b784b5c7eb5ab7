package structured

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/proof/eigenvector"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/descriptor"
)

// reduce returns the radius of a weighted system by a simpler question with the same answer.
// If there is none it reports false, and leaves s as it was.
func (sys System) reduce(s *search.Search, in induced.Norm) (w search.RankOne, lambda complex128, ok bool) {
	switch {
	case !in.Spectral() || s.Context().Err() != nil:
		return w, 0, false
	case sys.E != nil && sys.E.ColRange(0, sys.A.Cols).Norm() == 0:
		return sys.overEigenvectors(s)
	}
	return sys.asDescriptor(s, in.FromWeights)
}

// asDescriptor returns the radius of a weighted system whose A may change freely: D has independent rows, and the
// columns of E are independent but for those of fixed inputs, which are zero. The weights stand for a nil E.
func (sys System) asDescriptor(s *search.Search, weights []float64) (w search.RankOne, lambda complex128, ok bool) {
	ctx, n := s.Context(), sys.A.Rows
	var free, fixed []int // among the inputs
	for j := range sys.B.Cols {
		if sys.E != nil && dense.Norm(sys.E.Col(n+j)) == 0 {
			fixed = append(fixed, j)
		} else {
			free = append(free, j)
		}
	}
	pair := descriptor.System{Cols: descriptor.Diagonal(weights)}
	if ok = true; sys.D != nil {
		pair.Rows, ok = descriptor.NewWeight(ctx, sys.D.H())
	}
	if ok && sys.E != nil {
		states, inputs := sys.E.ColRange(0, n), sys.E.ColRange(n, sys.E.Cols)
		pair.Cols, ok = descriptor.NewWeight(ctx, dense.Beside(states, inputs.PickCols(free)))
	}
	if !ok {
		return w, 0, false
	}
	pair.W0, pair.Fixed = dense.Beside(sys.A, sys.B.PickCols(free)), sys.B.PickCols(fixed)
	pair.W1 = dense.New[complex128](n, pair.W0.Cols).AddDiagonal(1)
	return pair.Radius(s)
}

// overEigenvectors returns the radius where A is fixed and B may change freely. The left vector of a lost mode is
// then an eigenvector y of A, and costs ‖yᴴB·E⁺‖/‖Dᴴy‖. It gives up where floating point cannot certify the radius.
func (sys System) overEigenvectors(s *search.Search) (w search.RankOne, lambda complex128, ok bool) {
	ctx, n := s.Shared(), sys.A.Rows
	inputs, ok := descriptor.NewWeight(ctx, sys.E.ColRange(n, sys.E.Cols))
	if !ok {
		return w, 0, false
	}
	b := inputs.Divide(ctx, sys.B.H()).H()
	modes, err := eigenvector.Modes(ctx, sys.A, b, sys.D)
	if err != nil {
		return w, 0, false
	}
	d, isReal := sys.denseD(), sys.isReal()
	lower, best := math.Inf(1), eigenvector.Mode{Estimate: math.Inf(1)}
	for _, m := range modes {
		if nearest := s.Region().Project(m.Lambda); !(dense.Abs(nearest-m.Lambda) > m.Radius) {
			if lower = min(lower, m.Lower); m.Estimate < best.Estimate && !(isReal && imag(m.Lambda) < 0) {
				best, lambda = m, nearest
			}
		}
	}
	w.Value = math.Inf(1)
	if w.Left = leftEigenvector(ctx, sys.A, lambda, best.Left); w.Left != nil {
		dense.Normalize(w.Left)
		w.U, w.Z = d.MulVecH(w.Left), inputs.Shortest(sys.B.MulVecH(w.Left))
		dense.Scale(w.Z, 1/dense.Normalize(w.U))
		w.Value = dense.Norm(w.Z)
	}

	// What the bound leaves open is the rounding of the eigenvectors. That serves as the rounding floor, up to the floor of
	// the data. The general search can do better where A is far larger than B, but costs O(n⁴).
	const affordable, sensitive = 100, 100 // states, and multiples of the rounding of B
	size, limit := b.Norm()/d.NormBound(), sys.size()
	if n <= affordable {
		limit = min(limit, sensitive*size)
	}
	size = size*inputs.Condition + min(max(min(w.Value, math.MaxFloat64)-lower, 0)/(8*float64(n)*dense.Eps), limit)
	record := func(s *search.Search) {
		s.SetScale(1, size, n)
		s.Offer(w.Value)
		s.Prove(s.Scope().Uniform(lower))
		ok = s.Settled() || n > affordable && w.Left != nil
	}
	if s.Aside(search.Side{}, record); !ok || math.IsNaN(w.Value+size) {
		return w, 0, false
	}
	record(s)
	s.Spend(1)
	s.Report()
	return w, lambda, true
}

// leftEigenvector improves a guess, in place, until each entry of yᴴ(A − λI) cancels. It returns nil if it cannot.
func leftEigenvector(ctx context.Context, a *dense.Complex, lambda complex128, guess []complex128) []complex128 {
	if guess == nil {
		return nil
	}
	m, y := shifted(a, lambda), dense.Column(guess)
	if m.Annuls(guess) {
		return guess
	}
	// Rounding has swamped the entries that are small, which inverse iteration restores, or those that should be zero.
	if lu, err := dense.NewLU(ctx, m.Value.H()); err == nil && lu.Solve(ctx, dense.Plain, y) == nil && m.Annuls(guess) {
		return guess
	}
	noise := echelon.Noise(a.Rows) * y.Norm()
	for i, v := range guess {
		if dense.Abs(v) < noise {
			guess[i] = 0
		}
	}
	if !m.Annuls(guess) {
		return nil
	}
	return guess
}
