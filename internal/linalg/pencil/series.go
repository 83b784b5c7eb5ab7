package pencil

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// The series bound. With W(c)·Q = R and Q₁ the rows of Q that multiply A, W(c + δ)·Q = R − δ·Q₁, whose least singular
// value is at most f(c + δ). Let F = R⁻¹·Q₁ and Mₖ = Fᵏ·R⁻¹. The unit p for which g = (R − δ·Q₁)·p is shortest obeys
//
//	p = (M₀ + δ·M₁ + … + δᵏ·Mₖ)·g + δᵏ⁺¹·Mₖ·Q₁·p.
//
// The powers of F shrink far faster than ‖F‖ says, so this covers cells much wider than f. No Mₖ is formed. The norm of the
// first terms comes from the Lanczos iteration, and the rest add up to one vector, whose length the probes bound.
const maxOrder = 24

// A series holds what the probes say of ‖M₁‖, ‖M₂‖, ….
type series []float64

// sum returns the terms of order first and up at |δ| = radius, and the remainder.
func (s series) sum(first int, radius float64) (terms, remainder float64) {
	power := 1.0
	for k, norm := range s {
		if power *= radius; k+1 >= first {
			terms += power * norm
		}
	}
	return terms, power * radius * s[len(s)-1]
}

// reach returns a radius within which level·(the terms of order first and up) + the remainder ≤ room. It is nearly the largest, up to 1.
func (s series) reach(first int, level, room float64) (radius float64) {
	const precision = 1.01
	for lo, hi := dense.Eps*dense.Eps, 1.0; hi > precision*lo; {
		middle := math.Sqrt(lo * hi)
		if terms, remainder := s.sum(first, middle); level*terms+remainder <= room {
			lo, radius = middle, middle
		} else {
			hi = middle
		}
	}
	return radius
}

// A Disc says how far from a point f stays above a level.
type Disc struct {
	Radius float64 // it is proved to within this
	// [Pencil.Series] may prove it on a cell of up to about this radius, as it takes the first order exactly.
	Prospect float64
}

// Disc returns the disc about center, given lo ≤ f(center). It gives up once the radius and the prospect cannot reach least.
func (p *Pencil) Disc(ctx context.Context, center complex128, lo, level, least float64) (d Disc) {
	const worthAnOrder = 1.06 // an order costs about as much as cells that are so much smaller
	room := 1 - level/lo
	if !(room > 0) {
		return d
	}
	w := p.work.Get()
	defer p.work.Put(w)
	w.factor(center)
	for s := range w.orders(ctx) {
		d = Disc{max(d.Radius, s.reach(1, level, room)), max(d.Prospect, s.reach(2, level, room))}
		// More orders can at best remove the remainder.
		hope := Disc{append(s, 0).reach(1, level, room), append(s, 0).reach(2, level, room)}
		if hope.Prospect < least || hope.Radius < worthAnOrder*d.Radius && (hope.Prospect < 2*d.Prospect || hope.Prospect < SeriesPaysAt*d.Radius) {
			break
		}
	}
	return d
}

// SeriesPaysAt is the ratio of a cell's radius to that of a [Disc] at which one [Pencil.Series] costs less than the discs that would cover it.
const SeriesPaysAt = 2

// Series returns a lower bound of f on the convex hull of the points. It gives up on one below level.
// Its error is of second order in the size of the hull, so it serves next to a minimum too.
func (p *Pencil) Series(ctx context.Context, hull []complex128, level float64) float64 {
	const remainderShare = 1.0 / 8 // of the room, which the first order needs too
	w := p.work.Get()
	defer p.work.Put(w)
	center, radius := enclosingDisc(hull)
	w.factor(center)
	lo, hi := w.enclose(level)
	if !(lo > level) {
		return 0
	}
	for s := range w.orders(ctx) {
		all, remainder := s.sum(1, radius)
		if bound := (1 - remainder) / (1/lo + all); bound >= level {
			return bound
		}
		higher, _ := s.sum(2, radius)
		room := 1 - level*(1/hi+higher)
		if !(room > 0) {
			break
		}
		if remainder < remainderShare*room {
			return (1 - remainder) / (w.linearNorm(hull, center, (1-remainder)/level-higher) + higher)
		}
	}
	return 0
}

// enclosingDisc returns a disc that holds the points.
func enclosingDisc(points []complex128) (center complex128, radius float64) {
	for _, z := range points {
		center += z
	}
	center = dense.Times(1/float64(len(points)), center)
	for _, z := range points {
		radius = max(radius, dense.Abs(z-center))
	}
	return center, radius
}

// linearNorm bounds ‖M₀ + δ·M₁‖ on the hull. It is convex in δ, so largest at a vertex. It returns +Inf rather than more than limit.
func (w *workspace) linearNorm(hull []complex128, center complex128, limit float64) (norm float64) {
	for i, z := range hull {
		if i > 0 && z == hull[i-1] || i > 0 && z == hull[0] { // a cell may be a segment
			continue
		}
		lo, _ := w.triangle.Enclose(linear{w, z - center}, w.n, 1/limit)
		if norm = max(norm, 1/lo); norm > limit {
			return math.Inf(1)
		}
	}
	return norm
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
