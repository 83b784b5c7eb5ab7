package structured

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// Where no witness is known one may still hide in the rounding. The search then
// proves a bound of this many times the size of the data, on a budget of its own.
const unwitnessed, unwitnessedBudget = 1e6, 20_000

// locate searches the region for the least value of f. distortion bounds the spectral norm of a Δ of norm 1.
func (p *problem) locate(s *search.Search, f *family.Family, distortion float64) {
	s.LimitDefault(f.Budget())
	if p.scout(s, f); p.isolatedOnly() {
		p.coverZeros(s, f)
		return
	}
	if !math.IsInf(s.Best(), 1) {
		s.Cover(search.Everything, p.chart(s, f, p.alongRay(p.reachable(s, s.Best()*distortion)), s.Found().Z))
		return
	}
	s.Aside(search.Side{Limit: unwitnessedBudget}, func(side *search.Search) {
		side.Cover(proof.Elsewhere(p.ceiling()), p.chart(side, f, p.reachable(side, p.ceiling()*distortion)))
		s.Prove(side.Bound())
		s.Consider(side.Found())
	})
}

// isolatedOnly reports whether f is proved to be +Inf outside the discs of the zeros.
func (p *problem) isolatedOnly() bool {
	return p.controllable && !p.reach.everywhere && p.zeros.complete
}

// scout looks for a witness at the isolated points and, unless only those count, at the modes.
func (p *problem) scout(s *search.Search, f *family.Family) {
	points := p.isolatedInRegion()
	if !p.isolatedOnly() {
		for _, z := range slices.Concat(f.Poles, ordinary[:1]) {
			points = append(points, p.region.Project(z))
		}
	}
	p.try(s, f, points)
}

func (p *problem) isolatedInRegion() []complex128 {
	return slices.DeleteFunc(slices.Clone(p.family.Isolated), func(z complex128) bool { return !p.region.Contains(z) })
}

// withinRounding reports whether a system whose radius is +Inf is within rounding of one whose radius is moderate,
// as a symmetric plant in a rotated basis can be. That is the answer of use, and the search goes on for it.
func (p *problem) withinRounding(s *search.Search) (found bool) {
	s.Aside(search.Side{}, func(side *search.Search) {
		p.scout(side, p.family)
		found = side.Best() < p.ceiling()
	})
	return found
}

func (p *problem) ceiling() float64 { return unwitnessed * max(p.size, p.family.Size) }

// try evaluates f at points of the region.
func (p *problem) try(s *search.Search, f *family.Family, points []complex128) {
	if len(points) > s.Remaining() {
		points = points[:max(s.Remaining(), 0)]
		s.CutShort()
	}
	values := slices.Repeat([]float64{math.Inf(1)}, len(points))
	s.Fail(parallel.For(s.Context(), s.Workers(), len(points), func(i int) { values[i] = f.Value(s.Context(), points[i]) }))
	s.Spend(len(points))
	chart := p.chart(s, f, optimize.Rect{}) // without any extent, so that nothing moves a point
	for i, z := range points {
		s.Consider(search.Point{Chart: chart, Z: z, Value: values[i]})
	}
	s.Report()
}

// coverZeros proves a bound where f is +Inf outside the discs of the zeros. One series closes most of those.
func (p *problem) coverZeros(s *search.Search, f *family.Family) {
	if s.Over() {
		return
	}
	ctx, cells, level, rest := s.Context(), p.cells(p.zeros.enclosure), s.Level(), math.Inf(1)
	if math.IsInf(s.Best(), 1) {
		level = min(level, p.ceiling())
	}
	aim := max(level, min(s.Best()*(1-s.RelTol()), p.ceiling())) // below the floor too, since it costs no more
	bounds := make([]float64, len(cells))
	s.Fail(parallel.For(ctx, s.Workers(), len(cells), func(i int) {
		bounds[i], _ = f.Bound(ctx, cells[i].Rect, cells[i].hull, aim)
	}))
	var open []*search.Chart
	for i, c := range cells {
		if bounds[i] >= level {
			rest = min(rest, bounds[i])
		} else if open = append(open, p.chart(s, f, c.Rect)); math.IsInf(s.Best(), 1) {
			rest = min(rest, level)
		}
	}
	s.Prove(s.Scope().Cover(proof.Elsewhere(rest), bounds...))
	switch {
	case len(open) > 0 && !p.zeros.resolved:
		s.Cover(proof.Elsewhere(rest), open...)
	case len(open) == 0 && p.zeros.resolved && math.IsInf(s.Best(), 1) && p.reachedOutside(s) == p.reach.isolated:
		s.Prove(s.Scope().Immune())
	}
}

// reachedOutside counts, as reach.isolated does, the left vectors that D reaches outside the region.
func (p *problem) reachedOutside(s *search.Search) (count int) {
	for _, z := range p.family.Isolated {
		if p.region.Contains(z) {
			continue
		}
		reached := p.family.Reached(s.Context(), z)
		if count += reached; p.real && imag(z) > 0 {
			count += reached
		}
	}
	return count
}

// nearby returns a square that holds the modes, the nearest allowed point, and z. A modest one gives a descent steps of a sensible length.
func (p *problem) nearby(z complex128) optimize.Rect {
	return search.Square(2 * max(1, cmplx.Abs(p.region.Project(0)), cmplx.Abs(z)))
}

// reachable returns a rectangle that holds every mode under a Δ of the given scaled spectral norm.
// So a finite radius is attained at a finite mode, whatever the region.
func (p *problem) reachable(s *search.Search, size float64) optimize.Rect {
	const (
		slack  = 1.001 // for the rounding of the norms
		widest = 1e100 // the squares of such points are finite
	)
	sys, n := p.scaled, p.scaled.A.Rows
	moved := slack * size * s.Unit() / p.gain * sys.denseD().NormBound()
	switch {
	case sys.E != nil:
		moved *= sys.E.ColRange(0, n).NormBound()
	case p.norm.FromWeights != nil:
		moved *= slices.Max(p.norm.FromWeights[:n])
	}
	a := sys.A.Clone().Scale(1 / p.gain)
	margin := min(moved, widest) + echelon.Noise(n)*max(a.Norm(), 1)
	lo, hi := pencil.Range(a)
	return optimize.Rect{Min: lo - complex(margin, margin), Max: hi + complex(margin, margin)}
}

// chart returns the minimisation of f over a box.
func (p *problem) chart(s *search.Search, f *family.Family, box optimize.Rect, starts ...complex128) *search.Chart {
	c := f.Chart(s.Context(), search.UpperHalf(box, p.real), p.gain, p.real)
	c.Problem.Starts = starts // the isolated points have been tried
	return c
}
