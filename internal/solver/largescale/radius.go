package largescale

import (
	"cmp"
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/sparse"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A Result is radius.SparseResult.
type Result struct {
	search.Bracket
	Lambda      complex128
	Left, Right []complex128
}

// A job is one call.
type job struct {
	*objective
	s     *search.Search
	scale float64 // the user's λ at z = 1

	infinite candidate // the best witness at infinity
}

// Radius returns the radius of sys over the region of s. The error is for a singular pencil or too much fill.
func Radius(s *search.Search, sys System) (Result, error) {
	fixed := sparse.New(sys.States+sys.Inputs, sys.States, slices.Concat(adjoint(sys.A, 0), adjoint(sys.B, sys.States)))
	e := identity(sys.States)
	if sys.E != nil {
		e = sparse.New(sys.States, sys.States, adjoint(*sys.E, 0))
	}
	j := &job{s: s, infinite: candidate{value: math.Inf(1)}}
	j.scaleData(fixed, e)
	allowed := s.Region().Scaled(j.scale)
	// Any unit vector gives a witness at any mode, for a search that ends before it has a better one.
	first := candidate{z: allowed.Project(0), left: make([]complex128, e.Cols), right: make([]complex128, fixed.Rows)}
	first.left[0] = 1
	pulled := make([]complex128, e.Rows)
	e.Mul(pulled, first.left)
	fixed.Mul(first.right, first.left)
	dense.Axpy(first.right[:e.Rows], -cmplx.Conj(first.z), pulled)
	first.value = dense.Norm(first.right)

	p, err := newPlant(s.Context(), fixed, e)
	j.objective = &objective{plant: p, allowed: allowed, noise: s.Allowance() / 4, least: first}
	var box optimize.Rect
	if err == nil {
		box, err = j.minimizers()
	}
	switch {
	case err != nil:
	case sys.small():
		return sys.densely(s), nil
	case box.Radius() < farthest:
		j.search(box, func() (optimize.Rect, float64) { return box, math.Inf(1) })
	default:
		err = j.searchToInfinity()
	}
	switch err = cmp.Or(err, j.failure); {
	case errors.Is(err, sparse.ErrFill):
		return Result{}, input.Errorf(input.ErrTooLarge, "the factors of A − λE fill in past the limit of %d entries", MaxFill)
	case err != nil && err != s.Context().Err():
		return Result{}, err
	}
	s.Fail(s.Context().Err())
	return j.result(), nil
}

// scaleData scales both matrices to a norm of about 1.
func (j *job) scaleData(fixed, e *sparse.Matrix) {
	// The error of a solve is measured, so the allowance is only for forming W, which does not grow with n.
	const maxOrder = 16
	eScale := dense.UnitScale(e.NormBound())
	size := max(dense.Norm(fixed.Value), min(cmplx.Abs(j.s.Region().Project(0))*e.NormBound(), math.MaxFloat64))
	scale := dense.UnitScale(size)
	dense.Scale(fixed.Value, scale)
	dense.Scale(e.Value, eScale)
	j.s.SetScale(1/scale, size*scale, min(fixed.Cols, maxOrder))
	j.scale = min(max(eScale/scale, 0x1p-1020), 0x1p1020)
	dense.Scale(e.Value, j.scale/eScale*scale) // 1, unless the modes are out of the range of float64
}

// minimizers returns a box that holds a minimiser, or an unbounded one if f may be least at infinity.
func (j *job) minimizers() (box optimize.Rect, err error) {
	box, invertible, err := j.numericalRange()
	if err != nil || invertible {
		box.Min, box.Max = j.allowed.Shadow(box.Min, box.Max)
		return box, err
	}
	box.Min, box.Max = j.allowed.Bounds()
	return box, j.checkRegular()
}

// searchToInfinity is for a singular E and a region without bounds.
func (j *job) searchToInfinity() error {
	const explored = 4 // a modulus past the finite modes of most plants whose E is well scaled
	a, atInfinity := j.algebraic(), math.Inf(1)
	l, semiExplicit, err := a.limit()
	if semiExplicit {
		j.infinite = l.candidate
	}
	if err == nil && j.s.Region().All() && len(a.rows.zeros) > 0 {
		j.infinite, atInfinity, err = a.atInfinity() // it is never above the limit
	}
	j.s.Offer(j.infinite.value)
	if err == nil && j.infinite.value > 0 {
		j.search(search.Square(explored), func() (optimize.Rect, float64) {
			modulus, bound := l.beyond(j.s.Level())
			if !(modulus < farthest) {
				bound = 0
			}
			return search.Square(modulus), min(bound, atInfinity)
		})
	}
	return err
}

// search looks for modes in one box, and then covers another, given with a bound on all that lies outside.
func (j *job) search(explored optimize.Rect, covered func() (optimize.Rect, float64)) {
	j.plan()
	j.explore(j.s, j.chart(optimize.Rect{Min: j.allowed.Clamp(explored.Min), Max: j.allowed.Clamp(explored.Max)}, j.scale))
	box, rest := covered()
	chart := j.chart(box, j.scale)
	if j.s.Found().Chart != nil {
		chart.Problem.Starts = []complex128{j.s.Found().Z}
	}
	if j.failure == nil && (j.s.Found().Chart == nil || rest > 0 && j.s.Level() > 0) {
		j.s.Cover(proof.Elsewhere(rest), chart)
	}
}

// plan fits the default budget and the workers to the cost of a point.
func (j *job) plan() {
	const (
		effort     = 1e10 // multiplications: some tens of seconds
		fewest     = 600  // points: enough to prove a half-plane clear of the spectrum
		solves     = 50   // for a point
		overhead   = 1e4  // of a point, however small
		manyShared = 15e6 // entries, past which the workers' factors take too much memory
	)
	j.with(j.allowed.Project(0), func(w *workspace) {
		m := float64(j.fixed.Rows - j.n)
		entries := float64(w.inverse.Entries()) + 4*m*float64(j.n)
		j.s.LimitDefault(max(int(effort/(w.inverse.Work+(solves+m)*entries+overhead)), fewest))
		if entries > manyShared {
			j.s.UseOneWorker()
		}
	})
}

// result turns the best candidate into [ΔA ΔB] = −y·yᴴ·W in the user's units.
func (j *job) result() Result {
	c := j.least
	if j.plant != nil && j.upper(c.z) != c.z {
		c.z = cmplx.Conj(c.z)
		dense.Conj(c.left)
		dense.Conj(c.right)
	}
	lambda := j.s.Region().Project(dense.Times(j.scale, c.z))
	// Where f tends to 0, it is rounding at all finite points far enough out, and none of those is a lost mode.
	if far := j.infinite.value; far < c.value && (far+j.noise < c.value || far <= j.noise) {
		c, lambda = j.infinite, cmplx.Inf()
	}
	r := Result{j.s.Bracket(c.value), lambda, search.LargestPositive(c.left), make([]complex128, len(c.right))}
	dense.Axpy(r.Right, dense.Times(-j.s.Unit(), dense.Phase(dense.Dot(c.left, r.Left))), c.right)
	return r
}
