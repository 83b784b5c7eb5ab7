package brammer

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
)

// A spectrum is the eigenvalues of a matrix of norm about 1, with the means to tell which are real.
type spectrum struct {
	a           *mat.Dense
	resolvent   *pencil.Pencil // gives σmin(A − zI)
	tol         float64        // the size of a change to A that counts as rounding
	slack       float64        // the size of a change to A that drifts must allow for
	values      []complex128
	left, right mat.CDense
	condition   []float64
}

// A mode is a real eigenvalue with its left eigenspace.
type mode struct {
	lambda float64
	basis  [][]float64 // orthonormal
	drift  float64     // bounds, to first order, the angle between basis and the true eigenspace
}

func newSpectrum(ctx context.Context, a *mat.Dense) (*spectrum, error) {
	n, _ := a.Dims()
	resolvent, err := pencil.Reduce(ctx, input.Copy(a), dense.New[complex128](n, 1))
	if err != nil {
		return nil, err
	}
	eigen, err := parallel.Await(ctx, n, func() (*mat.Eigen, error) {
		var eigen mat.Eigen
		if !eigen.Factorize(a, mat.EigenBoth) {
			return nil, dense.ErrNoConvergence
		}
		return &eigen, nil
	})
	if err != nil {
		return nil, err
	}
	s := &spectrum{a: a, resolvent: resolvent, tol: 8 * float64(n) * eps, values: eigen.Values(nil)}
	eigen.LeftVectorsTo(&s.left)
	eigen.VectorsTo(&s.right)
	for j := range n {
		var overlap complex128
		for i := range n {
			overlap += cmplx.Conj(s.left.At(i, j)) * s.right.At(i, j)
		}
		s.condition = append(s.condition, 1/cmplx.Abs(overlap))
	}
	return s, nil
}

// joined reports whether rounding can move an eigenvalue from one point to the other.
// The point tried between them divides the way irrationally, so as not to hit a third eigenvalue.
func (s *spectrum) joined(from, to complex128) bool {
	return s.resolvent.Value(to) <= s.tol && s.resolvent.Value(from+dense.Times(1/math.Phi, to-from)) <= s.tol
}

// clusters returns the indexes of the eigenvalues that are real but for rounding,
// in groups that rounding cannot tell apart.
func (s *spectrum) clusters(ctx context.Context) [][]int {
	var members []int
	for i, z := range s.values {
		if ctx.Err() == nil && (imag(z) == 0 || s.joined(complex(real(z), math.Abs(imag(z))), s.onAxis(i))) {
			members = append(members, i)
		}
	}
	slices.SortStableFunc(members, func(i, j int) int { return cmp.Compare(real(s.values[i]), real(s.values[j])) })
	var groups [][]int
	for k, i := range members {
		if k == 0 || ctx.Err() == nil && !s.joined(s.onAxis(members[k-1]), s.onAxis(i)) {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], i)
	}
	return groups
}

func (s *spectrum) onAxis(i int) complex128 { return complex(real(s.values[i]), 0) }

// realModes returns the real eigenvalues with their eigenspaces, smallest spaces first.
func (s *spectrum) realModes(ctx context.Context) ([]mode, error) {
	var modes []mode
	for _, group := range s.clusters(ctx) {
		if ctx.Err() != nil {
			break
		}
		simple, drift := s.simpleModes(group)
		if drift <= 1e-9 { // an SVD would add nothing
			modes = append(modes, simple...)
			continue
		}
		points, doubt := s.locate(group)
		for _, lambda := range points {
			m, err := parallel.Await(ctx, len(s.values), func() (mode, error) { return s.eigenspace(lambda, doubt) })
			if err != nil {
				return nil, err
			}
			if len(group) == 1 && drift < m.drift {
				m = simple[0]
			}
			modes = append(modes, m)
		}
	}
	slices.SortStableFunc(modes, func(p, q mode) int { return cmp.Compare(len(p.basis), len(q.basis)) })
	return modes, ctx.Err()
}

// simpleModes returns the computed eigenvectors of a cluster and their largest drift. That is
// small only if the structure of A, such as a triangular form, keeps the eigenvalues apart.
func (s *spectrum) simpleModes(group []int) (modes []mode, drift float64) {
	for k, i := range group {
		if imag(s.values[i]) != 0 || k > 0 && real(s.values[i]-s.values[group[k-1]]) <= 64*s.tol {
			return nil, math.Inf(1)
		}
		modes = append(modes, s.simpleMode(i))
		drift = max(drift, modes[k].drift)
	}
	return modes, drift
}

// simpleMode returns the computed eigenvector i. Its drift comes from expanding the
// residual in the other eigenvectors, and is +Inf where that cannot be trusted.
func (s *spectrum) simpleMode(i int) mode {
	f := make([]float64, len(s.values))
	for k := range f {
		f[k] = real(s.left.At(k, i))
	}
	m := mode{lambda: real(s.values[i]), basis: [][]float64{f}}
	residual := s.residual(m.lambda, f)
	for j, z := range s.values {
		if j == i {
			continue
		}
		share := s.slack
		for k, r := range residual {
			share += math.Sqrt(dense.Abs2(s.right.At(k, j))) * r
		}
		m.drift += 2 * share * s.condition[j] / cmplx.Abs(z-s.values[i]) // twice, for the terms of higher order
	}
	if !(convex.Norm(residual) <= s.tol && m.drift <= 1e-3) {
		m.drift = math.Inf(1)
	}
	return m
}

// A doubt is how far an eigenvalue may be from where it is taken to be:
// a distance, plus a multiple of the residual of its eigenspace.
type doubt struct{ distance, condition float64 }

// locate returns the real eigenvalues that a cluster stands for.
func (s *spectrum) locate(group []int) ([]float64, doubt) {
	var points []float64
	mean := 0.0
	for _, i := range group {
		points = append(points, real(s.values[i]))
		mean += (real(s.values[i]) - points[0]) / float64(len(group))
	}
	if len(group) == 1 {
		return points, doubt{condition: min(s.condition[group[0]], 1/eps)}
	}
	mean += points[0]
	spread, variance, allReal := 0.0, 0.0, true
	for _, i := range group {
		d := s.values[i] - complex(mean, 0)
		spread, variance, allReal = max(spread, cmplx.Abs(d)), variance+real(d*d), allReal && imag(d) == 0
	}
	// Rounding scatters a p-fold eigenvalue on a circle of radius ε^(1/p), but hardly
	// moves the mean or the sum of squares about it.
	switch {
	case math.Abs(variance) > 64*s.tol:
		return slices.Compact(points), doubt{distance: spread, condition: 1}
	case allReal: // they may well be distinct
		return []float64{mean}, doubt{distance: spread, condition: 1}
	}
	return []float64{mean}, doubt{distance: min(spread, max(s.tol, math.Sqrt(s.slack))), condition: 1}
}

// eigenspace returns the left null space of A − λI, to rounding, and at least one vector.
func (s *spectrum) eigenspace(lambda float64, d doubt) (mode, error) {
	values, left, ok := leftSVD(shifted(s.a, lambda))
	if !ok {
		return mode{}, errSVD
	}
	rank := len(values) - 1
	for rank > 0 && values[rank-1] <= s.tol {
		rank--
	}
	m := mode{lambda: lambda, basis: left[rank:]}
	if rank > 0 {
		residual := s.slack
		for _, f := range m.basis {
			residual = math.Hypot(residual, convex.Norm(s.residual(lambda, f)))
		}
		m.drift = (d.distance + (1+d.condition)*residual) / values[rank-1]
	}
	return m, nil
}

// residual bounds each entry of fᵀ·(A − λI), with the error of its own rounding. Unlike
// a bound in terms of ‖A‖, it suits stiff plants in modal form and states in unlike units.
func (s *spectrum) residual(lambda float64, f []float64) []float64 {
	a := shifted(s.a, lambda)
	sums, sizes := make([]float64, len(f)), make([]float64, len(f))
	for i := range f {
		for j, entry := range a.RawRowView(i) {
			sums[j] += f[i] * entry
			sizes[j] += math.Abs(f[i] * entry)
		}
	}
	for j := range sums {
		sums[j] = math.Abs(sums[j]) + math.Sqrt(float64(len(f)))*eps*sizes[j]
	}
	return sums
}
