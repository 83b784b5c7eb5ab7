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
	p, err := newPlant(s.Context(), fixed, e)
	if err == nil {
		j.objective = &objective{plant: p, noise: s.Allowance() / 4, known: make(map[complex128]vertex), least: j.infinite}
		var r Result
		if r, err = j.solve(sys); err == nil {
			return r, nil
		}
	}
	if errors.Is(err, sparse.ErrFill) {
		return Result{}, input.Errorf(input.ErrTooLarge, "the factors of A − λE fill in past the limit of %d entries", MaxFill)
	}
	if err != s.Context().Err() && err != errNoWitness {
		return Result{}, err
	}
	s.Fail(s.Context().Err())
	return j.anyWitness(fixed, e), nil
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

func (j *job) solve(sys System) (Result, error) {
	allowed := j.s.Region().Scaled(j.scale)
	box, invertible, err := j.numericalRange()
	if err != nil {
		return Result{}, err
	}
	if invertible {
		box.Min, box.Max = allowed.Shadow(box.Min, box.Max)
	} else if regular, err := j.regular(); err != nil || !regular {
		return Result{}, cmp.Or(err, input.Errorf(input.ErrValue, "the pencil A − λE is singular for every λ, want a regular one"))
	} else {
		box.Min, box.Max = allowed.Bounds()
	}
	inBox := func() { j.search(box, func() (optimize.Rect, float64) { return box, math.Inf(1) }) }
	switch bounded := invertible || box.Radius() < farthest; {
	case sys.small() && !bounded:
		return sys.densely(j.s), nil
	case !bounded:
		if err := j.searchToInfinity(); err != nil {
			return Result{}, err
		}
	case !sys.small():
		inBox()
	case !j.s.Within(patience, inBox):
		return j.finishDensely(sys)
	}
	return j.result()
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
	if err == nil {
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
	allowed := j.s.Region().Scaled(j.scale)
	j.explore(j.s, j.chart(optimize.Rect{Min: allowed.Clamp(explored.Min), Max: allowed.Clamp(explored.Max)}, j.scale))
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
	j.with(j.s.Region().Scaled(j.scale).Project(0.01i), func(w *workspace) {
		m := float64(j.fixed.Rows - j.n)
		entries := float64(w.inverse.Entries()) + 4*m*float64(j.n)
		j.s.LimitDefault(max(int(effort/(w.inverse.Work+(solves+m)*entries+overhead)), fewest))
		if entries > manyShared {
			j.s.UseOneWorker()
		}
	})
}

func (j *job) result() (Result, error) {
	if err := cmp.Or(j.ctx.Err(), j.failure); err != nil && (err != j.ctx.Err() || j.least.left == nil) {
		return Result{}, err
	}
	j.s.Fail(j.ctx.Err())
	if j.isReal && imag(j.leastAt) < 0 {
		dense.Conj(j.least.left)
		dense.Conj(j.least.right)
		j.leastAt = cmplx.Conj(j.leastAt)
	}
	at := search.Point{Chart: j.chart(search.Square(max(cmplx.Abs(j.leastAt), j.least.value/max(j.eNorm, dense.Eps))), j.scale), Z: j.leastAt}
	found := j.least
	if j.s.Err() == nil {
		if onAxis := j.s.PreferReal(at); onAxis != at {
			j.with(onAxis.Z, func(w *workspace) {
				_, hi := w.least(exactly)
				found, at = w.rankOne(w.witness(hi)), onAxis
			})
		}
	}
	if j.infinite.value+j.noise < found.value {
		return j.finish(j.infinite, cmplx.Inf()), nil
	}
	if found.left == nil { // the budget allowed no evaluation
		return Result{}, errNoWitness
	}
	return j.finish(found, j.s.Mode(at)), nil
}

var errNoWitness = errors.New("no witness")

// anyWitness is for a search that ended before it had one. Any unit vector gives one at any mode.
func (j *job) anyWitness(fixed, e *sparse.Matrix) Result {
	z := j.s.Region().Scaled(j.scale).Project(0)
	left, right, pulled := make([]complex128, e.Cols), make([]complex128, fixed.Rows), make([]complex128, e.Rows)
	left[0] = 1
	fixed.Mul(right, left)
	e.Mul(pulled, left)
	dense.Axpy(right[:e.Rows], -cmplx.Conj(z), pulled)
	return j.finish(candidate{dense.Norm(right), left, right}, j.s.Mode(search.Point{Chart: &search.Chart{Scale: j.scale}, Z: z}))
}

// finish turns a candidate into [ΔA ΔB] = −y·yᴴ·W in the user's units.
func (j *job) finish(c candidate, lambda complex128) Result {
	r := Result{Bracket: j.s.Bracket(c.value), Lambda: lambda, Left: search.LargestPositive(c.left), Right: make([]complex128, len(c.right))}
	dense.Axpy(r.Right, dense.Times(-j.s.Unit(), dense.Phase(dense.Dot(c.left, r.Left))), c.right)
	return r
}
