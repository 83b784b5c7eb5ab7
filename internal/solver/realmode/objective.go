package realmode

import (
	"math"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/proof/modal"
	"github.com/ctrlradius/ctrlradius/internal/region"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// An objective is f on the upper half plane. The complex radius, relaxed, has the same objective
// on the real axis, and elsewhere a far cheaper lower bound, which is tried first.
type objective struct {
	*plant
	relaxed *search.Chart
	modes   *modal.Driven // may be nil
	allowed region.Region
	foreign bool // the user's method may call in any order, and needs true values everywhere

	// Calls that run side by side never read what another of them writes, so the bits stay fixed.
	skews    sync.Map // the best skew, or a guess at it, for each point whose value is wanted
	verdicts sync.Map // for each open rectangle its own, and until it is bounded its parent's skew

	// The lowest point of the descents.
	bestAt complex128
	best   float64
}

func (o *objective) chart() *search.Chart {
	return &search.Chart{
		Scale: o.relaxed.Scale, Real: true, BoundHull: o.boundHull,
		Problem: optimize.Problem{
			Region: o.relaxed.Problem.Region, Nonnegative: true,
			Func: o.value, Grad: o.gradient, Enclose: o.enclose, Bound: o.boundRect, CutWidth: o.cutWidth,
		},
	}
}

// fully is the gain that is negligible at working precision. With graded data σ is often far more accurate than ε.
func fully(sigma float64) float64 { return eps * (16*sigma + 1.0/256) }

// evaluate returns f(z) for a z off the real axis, its gradient ∂f/∂α + i·∂f/∂β where it is smooth, and the best skew.
// It may stop at any value above a.enough.
func (p *plant) evaluate(z complex128, a aim) (value float64, gradient complex128, skew float64) {
	if p.pairFloor > a.enough || p.n == 1 {
		return p.pairFloor, 0, 0
	}
	f, lambda := p.factors.Get(), complex(real(z), math.Abs(imag(z)))
	defer p.factors.Put(f)
	switch best := f.maximize(lambda, a); {
	case p.ctx.Err() != nil:
		return math.Inf(1), 0, 0
	case best.sigma <= p.pairFloor:
		return p.pairFloor, 0, 0
	default:
		alongBeta := newBlock(lambda, best.skew).alongBeta(imag(z))
		return best.sigma, complex(best.along(block{alpha: 1}), best.along(alongBeta)), best.skew
	}
}

func (o *objective) skew(z complex128) (skew float64, wanted bool) {
	stored, wanted := o.skews.Load(z)
	skew, _ = stored.(float64)
	return skew, wanted
}

func (o *objective) value(z complex128) float64 {
	if imag(z) == 0 {
		return o.relaxed.Problem.Func(z)
	}
	value, _, skew := o.evaluate(z, aim{enough: math.Inf(1), negligible: fully})
	if !o.foreign {
		o.skews.Store(z, skew)
	}
	return value
}

// gradient serves a descent, which rejects a point far above its lowest one whatever the true value is.
// Near the lowest one it starts from the skew there.
func (o *objective) gradient(z complex128) (value float64, gradient complex128) {
	a := aim{spread: closeBy, enough: 4 * o.best, negligible: fully}
	if a.hint, _ = o.skew(z); a.hint == 0 && cmplx.Abs(z-o.bestAt) < imag(z)/8 {
		a.hint, _ = o.skew(o.bestAt)
	}
	if imag(z) == 0 {
		value, gradient = o.relaxed.Problem.Grad(z)
		gradient = complex(real(gradient), 0)
	} else {
		value, gradient, a.hint = o.evaluate(z, a)
	}
	if value < o.best && !o.foreign {
		o.bestAt, o.best = z, value
		o.skews.Store(z, a.hint)
	}
	return value, gradient
}

// enclose gives the complex value as the lower end, for the complex bounds. Those for pairs use no values at corners,
// so f itself is computed only where a better witness is likely.
func (o *objective) enclose(z complex128, level float64) (lo, hi float64) {
	if lo, hi = o.relaxed.Problem.Enclose(z, level); imag(z) == 0 {
		return lo, hi
	}
	if skew, wanted := o.skew(z); lo <= level && (wanted || o.foreign) {
		if value, _, _ := o.evaluate(z, aim{skew, nearby, level, fully}); value <= level {
			return lo, value
		}
	}
	return lo, math.Inf(1)
}

func (o *objective) boundRect(c optimize.Cell, level float64) (lower float64, final bool) {
	if slices.Min(c.Values[:]) > level || imag(c.Max) == 0 { // the complex bound will do, on smaller cells if not on this one
		o.verdicts.Delete(c.Rect)
		return o.relaxed.Problem.Bound(c, level)
	}
	corners := c.Corners()
	return o.boundReal(cell{c.Rect, corners[:], false}, 0, level)
}

func (o *objective) boundHull(r optimize.Rect, hull []complex128, level float64) (lower float64, final bool) {
	if lower, _ = o.relaxed.BoundHull(r, hull, level); lower >= level || imag(r.Max) == 0 {
		return lower, false
	}
	return o.boundReal(cell{r, hull, true}, lower, level)
}

// boundReal raises a complex bound on c, by bounding its pairs and the real modes between its vertices on the axis.
func (o *objective) boundReal(c cell, relaxed, level float64) (lower float64, final bool) {
	const toSpare = 1.25 // with less, the halves would soon need a bound for pairs after all
	// Where the modal bound has room to spare, smaller cells cost next to nothing.
	if z := c.Center(); o.modes != nil && o.modes.Bound(z, z, 1, toSpare*level) > 0 {
		return relaxed, false
	}
	stored, _ := o.verdicts.LoadAndDelete(c.Rect)
	parent, _ := stored.(verdict)
	v := o.bound(c, parent.skew, level)
	if edge := slices.DeleteFunc(slices.Clone(c.hull), func(z complex128) bool { return imag(z) > 0 }); len(edge) > 0 {
		segment := optimize.Rect{Min: c.Min, Max: complex(real(c.Max), 0)}
		if onAxis, _ := o.relaxed.BoundHull(segment, edge, level); onAxis < v.lower {
			v.lower, v.final = onAxis, false
		}
	}
	if v.lower < level {
		o.verdicts.Store(c.Rect, v)
	}
	return max(relaxed, v.lower), v.final && v.lower >= relaxed
}

// cutWidth also hands the skew of c to its halves. It runs alone.
func (o *objective) cutWidth(c optimize.Cell) bool {
	stored, _ := o.verdicts.LoadAndDelete(c.Rect)
	v, _ := stored.(verdict)
	narrow := v.tooWide || real(c.Max-c.Min) >= imag(c.Max-c.Min)
	from, to := complex(real(c.Min), imag(c.Center())), complex(real(c.Max), imag(c.Center())) // the ends of the cut
	if narrow {
		from, to = complex(real(c.Center()), imag(c.Min)), complex(real(c.Center()), imag(c.Max))
	}
	if v.skew > 0 {
		o.verdicts.Store(optimize.Rect{Min: c.Min, Max: to}, verdict{skew: v.skew})
		o.verdicts.Store(optimize.Rect{Min: from, Max: c.Max}, verdict{skew: v.skew})
	}
	if v.better {
		o.skews.Store(o.allowed.Project(from), v.skew)
		o.skews.Store(o.allowed.Project(to), v.skew)
	}
	return narrow
}
