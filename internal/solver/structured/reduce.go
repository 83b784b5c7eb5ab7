package structured

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/convex/induced"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/proof/eigenvector"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/descriptor"
)

// Two kinds of structure have a simpler question with the same answer, in the spectral norm.

// asDescriptor returns the radius of a weighted system whose A may change freely: D has independent rows, and the
// columns of E are independent but for those of fixed inputs, which are zero. It reports false for any other.
func (sys System) asDescriptor(s *search.Search, in induced.Norm) (w search.RankOne, lambda complex128, ok bool) {
	ctx, n, all := s.Context(), sys.A.Rows, dense.Beside(sys.A, sys.B)
	free, fixed := dense.Indices(n), []int(nil)
	for j := n; j < all.Cols; j++ {
		if sys.E != nil && dense.Norm(sys.E.Col(j)) == 0 {
			fixed = append(fixed, j)
		} else {
			free = append(free, j)
		}
	}
	pair := descriptor.System{Cols: descriptor.Diagonal(in.FromWeights)}
	if ok = true; sys.D != nil {
		pair.Rows, ok = descriptor.NewWeight(ctx, sys.D.H())
	}
	if ok && sys.E != nil {
		pair.Cols, ok = descriptor.NewWeight(ctx, sys.E.PickCols(free))
	}
	if !ok {
		return w, 0, false
	}
	pair.W0, pair.W1, pair.Fixed = all.PickCols(free), dense.New[complex128](n, len(free)).AddDiagonal(1), all.PickCols(fixed)
	return pair.Radius(s)
}

// overEigenvectors returns the radius where A is fixed and B may change freely. The left vector of a lost mode is
// then an eigenvector y of A, and costs ‖yᴴB·E⁺‖/‖Dᴴy‖. It reports false, and leaves s as it was, for any other
// structure, or if floating point cannot certify the radius.
func (p *problem) overEigenvectors(s *search.Search) (w search.RankOne, lambda complex128, ok bool) {
	ctx, sys, n := dense.WithWorkers(s.Context(), s.Workers()), p.scaled, p.scaled.A.Rows
	if !p.norm.Spectral() || sys.E == nil || sys.E.ColRange(0, n).Norm() > 0 {
		return w, 0, false
	}
	inputs, ok := descriptor.NewWeight(ctx, sys.E.ColRange(n, sys.E.Cols))
	if !ok {
		return w, 0, false
	}
	modes, err := eigenvector.Modes(ctx, sys.A, inputs.Divide(ctx, sys.B.H()).H(), sys.D)
	lower, best := math.Inf(1), eigenvector.Mode{Estimate: math.Inf(1)}
	for _, m := range modes {
		if nearest := s.Region().Project(m.Lambda); !(dense.Abs(nearest-m.Lambda) > m.Radius) {
			if lower = min(lower, m.Lower); m.Estimate < best.Estimate && !(p.real && imag(m.Lambda) < 0) {
				best, lambda = m, nearest
			}
		}
	}
	w.Value = math.Inf(1)
	if w.Left = leftEigenvector(ctx, sys.A, lambda, best.Left); w.Left != nil {
		dense.Normalize(w.Left)
		w.U, w.Z = sys.denseD().MulVecH(w.Left), inputs.Shortest(sys.B.MulVecH(w.Left))
		dense.Scale(w.Z, 1/dense.Normalize(w.U))
		w.Value = dense.Norm(w.Z)
	}
	record := func(s *search.Search) {
		s.SetScale(1, p.size, n)
		s.Offer(w.Value)
		s.Prove(s.Scope().Uniform(lower * (1 - 4*dense.Eps*inputs.Condition)))
		ok = err == nil && !math.IsNaN(w.Value) && s.Settled()
	}
	if s.Aside(search.Side{}, record); ok {
		record(s)
		s.Spend(1)
		s.Report()
		return w, lambda, true
	}
	return w, 0, false
}

// leftEigenvector returns a y near the guess for which each entry of yᴴ(A − λI) cancels, or nil.
func leftEigenvector(ctx context.Context, a *dense.Complex, lambda complex128, guess []complex128) []complex128 {
	if guess == nil {
		return nil
	}
	m := echelon.From(a)
	m.Value.AddDiagonal(-lambda)
	if m.Size.AddDiagonal(dense.Abs(lambda)); m.Annuls(guess) {
		return guess
	}
	// Rounding has swamped the small entries, or those that should be zero. Elimination finds them from the large ones.
	form := echelon.FactorAtZero(ctx, m, dense.Identity[complex128](a.Rows), a.Rows)
	t := dense.Column(guess).PickRows(form.Rows[form.Rank:]).Data
	if !slices.ContainsFunc(t, func(v complex128) bool { return v != 0 }) || ctx.Err() != nil {
		return nil
	}
	return form.Checked(m, t)
}
