package brammer

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/statespace"
)

const eps = dense.Eps

// An objective is F for a pair (A, B) of joint norm about 1, with the lowest point seen so far.
type objective struct {
	s         *search.Search
	a, b      *dense.Real
	allowed   convex.Neighborhood // the w
	intervals intervals           // the λ
	base      *statespace.Plant   // σmin(A − λI), or σmin[A − λI, B] if no w is allowed: nowhere above φ, and O(n²) a point

	mu       sync.Mutex // a user's method may evaluate side by side
	best     point
	polished float64 // the best value after the last descent in λ
}

// A point is a value of F with its arguments, its left singular vector and its derivative in λ.
type point struct {
	value, lambda, slope float64
	w, f                 []float64
}

// An interval is a part of the real axis.
type interval [2]float64

func (i interval) clamp(x float64) float64 { return min(max(x, i[0]), i[1]) }

// intervals are the real modes that count.
type intervals []interval

// realModes returns, in the given unit, the real modes of the region that an input can push one way.
func (p Plant) realModes(modes region.Region, unit float64) (out intervals) {
	parts := modes.RealIntervals()
	if x := cmplx.Abs(modes.Project(0)); parts == nil && modes.Touches(complex(x, 0)) { // rounding has hidden a single point
		parts = [][2]float64{{x, x}}
	}
	for _, i := range parts {
		if p.Discrete {
			i[0] = max(i[0], 0)
		}
		if i[0] <= i[1] {
			out = append(out, interval{i[0] / unit, i[1] / unit})
		}
	}
	return out
}

// nearest returns the point that is nearest to x. There must be an interval.
func (all intervals) nearest(x float64) float64 {
	return slices.MinFunc(all, func(i, j interval) int {
		return cmp.Compare(math.Abs(i.clamp(x)-x), math.Abs(j.clamp(x)-x))
	}).clamp(x)
}

func newObjective(s *search.Search, a, b *dense.Real, allowed convex.Neighborhood, modes intervals) *objective {
	o := &objective{s: s, a: a, b: b, allowed: allowed, intervals: modes, polished: math.Inf(1)}
	o.best = point{value: math.Inf(1), lambda: o.intervals.nearest(0)}
	inputs := dense.New[complex128](a.Rows, 1)
	if allowed.Empty() {
		inputs = dense.Convert[complex128](b)
	}
	o.base = statespace.Scaled(s, dense.Convert[complex128](a), inputs)
	return o
}

// plain reports whether φ equals its base: B drops out where w can follow Bᵀf anywhere, and stays whole where there is no w.
func (o *objective) plain() bool { return o.allowed.Empty() || o.allowed.MeetsEveryLine() }

// starts returns the real parts of the modes of A whose own singular vectors promise the lowest values.
func (o *objective) starts() []complex128 {
	const maxStarts = 4
	modes, _ := dense.Eigenvalues(o.s.Context(), o.a) // without them the search is only slower
	points := []point{o.best}
	for _, mode := range modes {
		if imag(mode) < 0 || o.s.Context().Err() != nil {
			continue
		}
		p := point{lambda: o.intervals.nearest(real(mode))}
		var f []float64
		if p.value, f = o.baseVector(p.lambda); !o.plain() {
			_, miss := o.allowed.NearestLine(o.b.MulVecH(f))
			p.value = math.Hypot(p.value, miss)
		}
		points = append(points, p)
	}
	slices.SortStableFunc(points, func(p, q point) int { return cmp.Compare(p.value, q.value) })
	var starts []complex128
	for _, p := range points {
		if z := complex(p.lambda, 0); len(starts) < maxStarts && !slices.Contains(starts, z) {
			starts = append(starts, z)
		}
	}
	return starts
}

// baseVector returns the base at λ, and its left singular vector.
func (o *objective) baseVector(lambda float64) (value float64, f []float64) {
	value, left := o.base.Pencil.Left(complex(lambda, 0))
	f = dense.Convert[float64](dense.Column(search.LargestPositive(left))).Col(0)
	dense.Normalize(f)
	return value, f
}

// pencilAt returns [A − λI, B·(I − wwᵀ)], or [A − λI, B] if w is nil.
func pencilAt(a, b *dense.Real, lambda float64, w []float64) *dense.Real {
	n, out := a.Rows, dense.Beside(a, b)
	out.ColRange(0, n).AddDiagonal(-lambda)
	if w != nil {
		out.ColRange(n, out.Cols).AddOuter(-1, b.MulVec(w), w)
	}
	return out
}
