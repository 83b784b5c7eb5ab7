package structured

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/proof/modal"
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
		chart := p.chart(s, f, p.reachable(s.Best()*distortion), s.Found().Z)
		p.addModalBound(s.Context(), chart, distortion)
		s.Cover(search.Everything, chart)
		return
	}
	s.Aside(search.Side{Limit: unwitnessedBudget}, func(side *search.Search) {
		side.Cover(proof.Elsewhere(p.ceiling()), p.chart(side, f, p.reachable(p.ceiling()*distortion)))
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
		for _, z := range slices.Concat(f.Poles, generic[:1]) {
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
func (p *problem) withinRounding() (found bool) {
	p.s.Aside(search.Side{}, func(side *search.Search) {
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
	s.For(len(points), func(i int) { values[i] = f.Value(s.Context(), points[i]) })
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
	ctx, level, rest := s.Context(), s.Level(), math.Inf(1)
	if math.IsInf(s.Best(), 1) {
		level = min(level, p.ceiling())
	}
	aim := max(level, min(s.Best()*(1-s.RelTol()), p.ceiling())) // below the floor too, since it costs no more
	squares, bounds := make([]optimize.Rect, len(p.zeros.discs)), slices.Repeat([]float64{math.Inf(1)}, len(p.zeros.discs))
	s.For(len(squares), func(i int) {
		d := p.zeros.discs[i]
		r := complex(p.zeros.radius(d), p.zeros.radius(d))
		squares[i] = optimize.Rect{Min: d.Center - r, Max: d.Center + r}
		if hull := p.region.Clip(d.Center-r, d.Center+r); len(hull) > 0 && !(p.real && imag(d.Center+r) < 0) {
			bounds[i], _ = f.Bound(ctx, squares[i], hull, aim)
		}
	})
	if s.Err() != nil {
		return
	}
	var open []*search.Chart
	for i, bound := range bounds {
		if bound >= level {
			rest = min(rest, bound)
		} else if open = append(open, p.chart(s, f, squares[i])); math.IsInf(s.Best(), 1) {
			rest = min(rest, level)
		}
	}
	s.Prove(s.Scope().Cover(proof.Elsewhere(rest), bounds...))
	if len(open) > 0 && !p.zeros.resolved {
		s.Cover(proof.Elsewhere(rest), open...)
	}
}

// approximate handles a norm in which f cannot be computed. The spectral radius gives
// the bound, and the isolated points and a descent from its minimiser give the value.
func (p *problem) approximate() {
	var start search.Point
	p.s.Aside(search.Side{}, func(side *search.Search) {
		p.locate(side, p.family, 1)
		start = side.Found()
		p.s.Prove(side.Bound().Over(p.norm.Distortion()))
	})
	if start.Chart == nil || math.IsInf(start.Value, 1) {
		return
	}
	// A modest square gives the descent steps of a sensible length.
	f := p.family.In(p.norm)
	chart := p.chart(p.s, f, search.Square(2*max(1, dense.Abs(start.Z))), start.Z)
	p.s.Consider(search.Point{Chart: chart, Z: start.Z, Value: math.Inf(1)})
	if p.try(p.s, f, p.isolatedInRegion()); !p.isolatedOnly() {
		p.s.Scout(chart)
	}
}

// reachable returns a rectangle that holds every mode under a Δ of the given scaled spectral norm.
// So a finite radius is attained at a finite mode, whatever the region.
func (p *problem) reachable(size float64) optimize.Rect {
	const widest = 1e100 // the squares of such points are finite
	a := p.scaled.A.Clone().Scale(1 / p.gain)
	margin := min(size*p.coupling(a.Cols), widest) + echelon.Noise(a.Cols)*max(a.Norm(), 1)
	lo, hi := pencil.Range(a)
	return optimize.Rect{Min: lo - complex(margin, margin), Max: hi + complex(margin, margin)}
}

// chart returns the minimisation of f over a box.
func (p *problem) chart(s *search.Search, f *family.Family, box optimize.Rect, starts ...complex128) *search.Chart {
	c := f.Chart(s.Context(), search.UpperHalf(box, p.real), p.gain, p.real)
	c.Problem.Starts = starts // the isolated points have been tried
	return c
}

// addModalBound screens a chart by the modal bound of the plain radius, since ‖D·Δ·E‖ ≥ σmin[A − λI, B] at a lost mode.
// If B is fixed then yᴴB = 0, and that holds with B as large as A too.
func (p *problem) addModalBound(ctx context.Context, c *search.Chart, distortion float64) {
	sys, n := p.scaled, p.scaled.A.Rows
	factor, b := distortion*p.coupling(n+sys.B.Cols), sys.B.Clone().Scale(1/p.gain)
	if sys.E != nil && sys.E.ColRange(n, sys.E.Cols).Norm() == 0 {
		b.Scale(dense.UnitScale(b.Norm()))
	}
	expansion, err := modal.Decompose(ctx, sys.A.Clone().Scale(1/p.gain), dense.Identity[complex128](n).Scale(-1))
	if err != nil {
		return
	}
	if modes, err := expansion.Drive(ctx, p.s.Workers(), b, nil); err == nil {
		family.Screen(c, func(cell optimize.Rect, _ []complex128, level float64) float64 {
			return modes.Bound(cell.Min, cell.Max, 1, level*factor) / factor
		})
	}
}

// coupling bounds the norm of the first columns of D·Δ·E, in multiples of gain, for a scaled Δ of spectral norm 1.
func (p *problem) coupling(cols int) float64 {
	const slack = 1.001 // for the rounding of the norms
	size := slack * p.s.Unit() / p.gain * p.scaled.denseD().NormBound()
	switch {
	case p.scaled.E != nil:
		size *= p.scaled.E.ColRange(0, cols).NormBound()
	case p.norm.FromWeights != nil:
		size *= slices.Max(p.norm.FromWeights[:cols])
	}
	return size
}
