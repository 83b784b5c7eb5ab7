package pencil

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof/block"
)

// Series returns the series of a right inverse about center, with as many terms as help to clear the level.
// The powers of R⁻¹·Q₁ shrink far faster than its norm says, so the series covers cells much wider than f.
func (p *Pencil) Series(ctx context.Context, center complex128, level float64) block.Series {
	w := p.work.Get()
	defer p.work.Put(w)
	return w.series(ctx, center, level)
}

func (w *workspace) series(ctx context.Context, center complex128, level float64) (s block.Series) {
	const (
		maxOrder = 24
		tooLarge = 1e200 // so that the power of a radius that goes with a norm does not underflow
	)
	w.factor(center)
	lo, _ := w.triangle.Bounds(level)
	if !(lo > level) {
		return s
	}
	y, v := w.left, w.along
	w.triangle.Vector(y)
	copy(v, y)
	w.triangle.R.Solve(v)
	dense.Normalize(v)
	var (
		rows, scale = w.aimProbes(v), 1.0 // the rows are Ω·Uᴴ·Mₖ/scale
		before      complex128            // the corner of the order before
		progress    = convergence{terms: math.Inf(1)}
	)
	s.Center, s.Terms = center, w.terms[:0]
	for k := 0; k <= maxOrder && ctx.Err() == nil; k++ {
		w.solveRows(rows)
		norms, corner := measure(rows, y, scale)
		shrink := dense.UnitScale((norms.A + norms.B + norms.C + norms.D) / scale)
		if scale /= shrink; !(scale < tooLarge) {
			break
		}
		switch k {
		case 0:
			norms.C, norms.D = 0, w.secondNorm(min(norms.D, 1/lo), level)
		case 1:
			// The probes overstate C, whose square decides the curvature.
			if s.Rate = corner / before; rows.Rows < w.n {
				image := w.timesQ(v)
				w.triangle.R.Solve(image)
				project(image, v)
				norms.C = s.Terms[0].A * dense.Norm(image)
			}
		}
		w.rowsTimesQ(rows, shrink)
		first, whole := splitNorms(w.carried[:rows.Rows*w.m], rows.Rows)
		rest := whole*(1+1e-9) - first // the excess is for rounding
		s.Terms = append(s.Terms, block.Term{
			Norms: norms, Turn: scale * math.Sqrt(first), TurnRest: scale * math.Sqrt(rest),
			Bend: dense.Abs(corner - s.Rate*before),
		})
		before = corner
		if s.Tail, _ = measure(rows, v, scale); k > 0 && progress.enough(&s, level) {
			break
		}
	}
	w.terms, s.Terms = s.Terms, slices.Clone(s.Terms)
	return s
}

// secondNorm improves a bound on the norm of R⁻¹ without w.left, if that bound would take much of 1/level.
func (w *workspace) secondNorm(bound, level float64) float64 {
	if bound*level < 0.5 {
		return bound
	}
	sigma, _ := w.second.Enclose(deflated{w}, w.n, level)
	return min(bound, 1/sigma)
}

// convergence holds the logarithms of two radii: at which the terms of a series, and its remainder, would use up the room.
type convergence struct{ terms, remainder float64 }

// enough reports whether another order would hardly widen the cells: the remainder no longer limits them, or is slow to fall.
func (c *convergence) enough(s *block.Series, level float64) bool {
	const (
		uphill    = 0.6  // of ‖M₀‖ counts as room too, since a cell where f rises needs none
		near      = 0.15 // a shortfall of the radius, as a logarithm, that is not worth an order
		leastGain = 0.06 // nor is such a gain
	)
	k := len(s.Terms) - 1
	first, last, before := s.Terms[0], s.Terms[k], c.remainder
	room := 1/level - (1-uphill)*first.A
	remainder := (s.Tail.A + s.Tail.C + (s.Tail.B+s.Tail.D)*first.D/first.A) / level
	c.terms = min(c.terms, math.Log(room/(last.A+last.B+last.C+last.D))/float64(k))
	c.remainder = math.Log(room/4/remainder) / float64(k+1)
	return k >= 2 && (c.remainder > c.terms-near || c.remainder < before+leastGain)
}

// project makes x orthogonal to the unit vector y.
func project(x, y []complex128) { dense.Axpy(x, -dense.Dot(y, x), y) }

// deflated is (R·Rᴴ)⁻¹ on the vectors orthogonal to w.left.
type deflated struct{ w *workspace }

func (d deflated) Apply(x []complex128) {
	project(x, d.w.left)
	d.w.triangle.Apply(x)
	project(x, d.w.left)
}

// Clears reports whether one series about its middle shows f ≥ level on the convex hull of the points.
// Where [block.Series.LinearLimit] calls for it, that takes a Lanczos run at each vertex.
func (p *Pencil) Clears(ctx context.Context, hull []complex128, level float64) bool {
	w := p.work.Get()
	defer p.work.Put(w)
	lo, hi := block.Box(hull)
	s := w.series(ctx, dense.Times(0.5, lo+hi), level)
	if s.Clears(hull, level) {
		return true
	}
	limit := s.LinearLimit(hull, level)
	if limit == 0 {
		return false
	}
	for _, z := range slices.Compact(slices.Clone(hull)) { // that norm is convex in δ
		if lo, _ := w.triangle.Enclose(linear{w, z - s.Center}, w.n, 1/limit); !(lo*limit >= 1) {
			return false
		}
	}
	return true
}

// linear is the operator Nᴴ·N for N = R⁻¹ + δ·R⁻¹·Q₁·R⁻¹.
type linear struct {
	w     *workspace
	delta complex128
}

func (l linear) Apply(x []complex128) {
	w := l.w
	copy(w.image, x)
	w.triangle.R.Solve(w.image)
	dense.Axpy(x, l.delta, w.timesQ(w.image))
	w.triangle.R.Solve(x)

	copy(w.image, x)
	w.triangle.R.SolveH(w.image)
	dense.Conj(w.image)
	w.rowsTimesQ(&dense.Complex{Rows: 1, Cols: w.n, Stride: 1, Data: w.image}, 1)
	dense.Conj(w.image)
	dense.Axpy(x, cmplx.Conj(l.delta), w.image)
	w.triangle.R.SolveH(x)
}
