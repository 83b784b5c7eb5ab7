package eigenspace

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
)

// A root is a real eigenvalue of a stage, with its left eigenspace there.
type root struct {
	stage         int
	lambda, doubt float64
	left          [][]float64 // orthonormal
	drift         float64     // bounds the angle between left and the true eigenspace
}

// roots returns the real eigenvalues of the stage.
func (s stage) roots(ctx context.Context, slack float64) ([]root, error) {
	if lambda := s.a.At(0, 0); s.a.Rows == 1 {
		return []root{{lambda: lambda, doubt: 2 * eps * math.Abs(lambda), left: [][]float64{{1}}}}, nil
	}
	scale := dense.UnitScale(s.a.Norm())
	spectrum, err := newSpectrum(ctx, s.a.Clone().Scale(scale), slack)
	if err != nil {
		return nil, err
	}
	var roots []root
	for _, cluster := range spectrum.clusters(ctx) {
		found, err := spectrum.resolve(ctx, cluster)
		if err != nil {
			return nil, err
		}
		for _, r := range found {
			r.lambda, r.doubt = r.lambda/scale, r.doubt/scale
			roots = append(roots, r)
		}
	}
	return roots, ctx.Err()
}

// A spectrum is the eigenvalues of a matrix of norm about 1, with the means to tell which are real.
type spectrum struct {
	a          *dense.Real
	resolvent  *pencil.Pencil // gives σmin(A − zI)
	tol, slack float64        // the size of a change that counts as rounding, and of one that errors must allow for
	values     []complex128
	left       *dense.Real // column i is the left vector of values[i], if that is real
	right      *dense.Real // row i has the moduli of its right vector, scaled to match; nil if they are dependent
}

func newSpectrum(ctx context.Context, a *dense.Real, slack float64) (*spectrum, error) {
	n := a.Rows
	resolvent, err := pencil.Reduce(ctx, dense.Convert[complex128](a), dense.New[complex128](n, 1))
	if err != nil {
		return nil, err
	}
	eigen, err := dense.NewEigen(ctx, a.H())
	if err != nil {
		return nil, err
	}
	s := &spectrum{a: a, resolvent: resolvent, tol: Rounding(n), slack: slack, values: eigen.Values, left: eigen.Vectors}
	if inverse, err := dense.Inverse(ctx, eigen.ComplexVectors()); err == nil {
		s.right = dense.Moduli(inverse)
	}
	return s, nil
}

// joined reports whether rounding can move an eigenvalue from one point to the other.
// The point tried between them divides the way irrationally, so as not to hit a third eigenvalue.
func (s *spectrum) joined(from, to complex128) bool {
	return s.resolvent.Value(from+dense.Times(1/math.Phi, to-from)) <= s.tol && s.resolvent.Value(to) <= s.tol
}

// clusters returns the indexes of the eigenvalues that are real but for rounding,
// in groups that rounding cannot tell apart.
func (s *spectrum) clusters(ctx context.Context) [][]int {
	onAxis := func(i int) complex128 { return complex(real(s.values[i]), 0) }
	var members []int
	for i, z := range s.values {
		if ctx.Err() == nil && (imag(z) == 0 || s.joined(complex(real(z), math.Abs(imag(z))), onAxis(i))) {
			members = append(members, i)
		}
	}
	slices.SortStableFunc(members, func(i, j int) int { return cmp.Compare(real(s.values[i]), real(s.values[j])) })
	var groups [][]int
	for k, i := range members {
		if k == 0 || ctx.Err() == nil && !s.joined(onAxis(members[k-1]), onAxis(i)) {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], i)
	}
	return groups
}

// resolve returns the roots that a cluster stands for.
func (s *spectrum) resolve(ctx context.Context, cluster []int) ([]root, error) {
	const accurate = 1e-9 // a drift that an SVD need not improve on
	var simple, roots []root
	drift := 0.0
	for _, i := range cluster {
		if r := s.simple(i); drift <= accurate {
			simple, drift = append(simple, r), max(drift, r.drift)
		}
	}
	if drift <= accurate {
		return simple, ctx.Err()
	}
	points, doubt := s.locate(cluster)
	for _, lambda := range points {
		r, err := s.nullSpace(ctx, lambda, doubt, len(cluster) == 1)
		if err != nil {
			return nil, err
		}
		if len(cluster) == 1 && drift < r.drift {
			r = simple[0]
		}
		roots = append(roots, r)
	}
	return roots, nil
}

// simple returns the computed eigenvector i. Its errors come from expanding the
// residual in the other eigenvectors, and its drift is +Inf where that cannot be trusted.
func (s *spectrum) simple(i int) root {
	const firstOrder = 1e-3 // below this drift, a factor of two covers the terms of higher order
	r := root{lambda: real(s.values[i]), left: [][]float64{s.left.Col(i)}, drift: math.Inf(1)}
	if imag(s.values[i]) != 0 || s.right == nil {
		return r
	}
	residual := s.residual(r.lambda, r.left[0])
	small, drift := dense.Norm(residual) <= s.tol, 0.0
	for k := range residual {
		residual[k] += s.slack / math.Sqrt(float64(len(residual)))
	}
	for j, share := range s.right.MulVec(residual) {
		if j == i {
			r.doubt = 2 * share
		} else {
			drift += 2 * share / cmplx.Abs(s.values[j]-s.values[i])
		}
	}
	if small && drift <= firstOrder {
		r.drift = drift
	}
	return r
}

// locate returns the real eigenvalues that a cluster stands for, and how far off they may be.
func (s *spectrum) locate(cluster []int) (points []float64, doubt float64) {
	const scatter = 64 // in units of rounding, the most that it moves the sum of squares
	mean := 0.0
	for _, i := range cluster {
		points = append(points, real(s.values[i]))
		mean += (real(s.values[i]) - points[0]) / float64(len(cluster))
	}
	mean += points[0]
	spread, variance, allReal := 0.0, 0.0, true
	for _, i := range cluster {
		d := s.values[i] - complex(mean, 0)
		spread, variance, allReal = max(spread, cmplx.Abs(d)), variance+real(d*d), allReal && imag(d) == 0
	}
	// Rounding scatters a p-fold eigenvalue on a circle of radius ε^(1/p), but hardly
	// moves the mean or the sum of squares about it.
	switch {
	case math.Abs(variance) > scatter*s.tol:
		return slices.Compact(points), spread
	case allReal: // they may well be distinct
		return []float64{mean}, spread
	}
	return []float64{mean}, min(spread, max(s.tol, math.Sqrt(s.slack)))
}

// nullSpace returns the left null space of A − λI, to rounding, and at least one vector.
// The residual adds to the doubt about λ: times the condition number, if the eigenvalue is simple.
func (s *spectrum) nullSpace(ctx context.Context, lambda, doubt float64, simple bool) (root, error) {
	svd, err := dense.ThinSVD(ctx, s.a.Clone().AddDiagonal(-lambda))
	if err != nil {
		return root{}, err
	}
	n := s.a.Rows
	r, rank, residual, condition := root{lambda: lambda}, min(svd.Rank(s.tol), n-1), s.slack, 1.0
	for j := rank; j < n; j++ {
		r.left = append(r.left, svd.U.Col(j))
		residual = math.Hypot(residual, dense.Norm(s.residual(lambda, svd.U.Col(j))))
	}
	if simple {
		condition = 1 / max(math.Abs(dense.Dot(svd.U.Col(n-1), svd.V.Col(n-1))), eps)
	}
	if r.doubt = doubt + condition*residual; rank > 0 {
		r.drift = (r.doubt + residual) / svd.S[rank-1]
	}
	return r, nil
}

// residual bounds each entry of fᵀ·(A − λI), with the error of its own rounding.
// Unlike a bound in terms of ‖A‖, it suits stiff plants.
func (s *spectrum) residual(lambda float64, f []float64) []float64 {
	product := enclosure{f, make([]float64, len(f))}.times(s.a, 0)
	for j, x := range f {
		product.err[j] += math.Abs(product.mid[j]-lambda*x) + eps*math.Abs(lambda*x)
	}
	return product.err
}
