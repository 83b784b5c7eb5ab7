package realmode

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A bound for a pair costs about as much as this many complex evaluations.
const pairCost = 64

// An objective is f on the upper half plane. The complex radius has the same objective
// on the real axis, and elsewhere a far cheaper lower bound, which is tried first.
type objective struct {
	*plant
	ctx     context.Context
	relaxed *search.Chart

	// complexAt holds the complex value of each point at which Enclose returned that of a pair.
	complexAt sync.Map
	// tooWide holds the open rectangles that should be narrowed although they are tall.
	tooWide sync.Map
}

// chart returns the minimisation of f, given the chart of the complex radius.
func (p *plant) chart(ctx context.Context, relaxed *search.Chart) *search.Chart {
	o := &objective{plant: p, ctx: ctx, relaxed: relaxed}
	return &search.Chart{
		Scale: relaxed.Scale, Real: true, BoundHull: o.boundHull,
		Problem: optimize.Problem{
			Region: relaxed.Problem.Region, Nonnegative: true,
			Func: o.value, Grad: o.valueAndGradient, Enclose: o.encloseValue, Bound: o.boundRect, CutWidth: o.cutWidth,
		},
	}
}

func (o *objective) value(z complex128) float64 {
	value, _ := o.valueAndGradient(z)
	return value
}

func (o *objective) valueAndGradient(z complex128) (float64, complex128) {
	if imag(z) == 0 {
		value, gradient := o.relaxed.Problem.Grad(z)
		return value, complex(real(gradient), 0)
	}
	value, gradient := o.gradient(o.ctx, upper(z))
	return value, complex(real(gradient), imag(gradient)*math.Copysign(1, imag(z)))
}

func (o *objective) encloseValue(z complex128, level float64) (lo, hi float64) {
	switch lo, hi = o.relaxed.Problem.Enclose(z, level); {
	case imag(z) == 0:
		return lo, hi
	case lo > level:
		return lo, math.Inf(1)
	}
	o.complexAt.Store(z, lo)
	return o.enclose(o.ctx, upper(z), level)
}

// upper returns the one of z and its conjugate that is in the upper half plane.
func upper(z complex128) complex128 { return complex(real(z), math.Abs(imag(z))) }

func (o *objective) boundRect(c optimize.Cell, level float64) (lower float64, final bool) {
	corners := c.Corners()
	for i, z := range corners {
		if value, raised := o.complexAt.Load(z); raised {
			c.Values[i] = value.(float64)
		}
	}
	least := slices.Min(c.Values[:])
	if least > level {
		lower, _ = o.relaxed.Problem.Bound(c, level)
		// The complex bound will reach the level on smaller cells for less than a bound for pairs costs.
		suffices := least > 2*level || pencil.CornersNeeded(c.Values, real(c.Max-c.Min), imag(c.Max-c.Min), level) < pairCost
		if lower >= level || suffices {
			return lower, false
		}
	}
	// Where the complex bound may yet take over, cells stay square, as it needs them.
	return o.boundReal(cell{Rect: c.Rect}, corners[:], lower, level, least < level)
}

func (o *objective) boundHull(r optimize.Rect, hull []complex128, level float64) (lower float64, final bool) {
	if lower, _ = o.relaxed.BoundHull(r, hull, level); lower >= level {
		return lower, false
	}
	return o.boundReal(cell{r, hull}, hull, lower, level, true)
}

// boundReal raises a complex bound on c, by bounding its pairs and the real modes between its vertices on the axis.
func (o *objective) boundReal(c cell, vertices []complex128, relaxed, level float64, mayNarrow bool) (lower float64, final bool) {
	if imag(c.Max) == 0 {
		return relaxed, false
	}
	v := o.bound(o.ctx, c, level, mayNarrow)
	if edge := slices.DeleteFunc(slices.Clone(vertices), func(z complex128) bool { return imag(z) > 0 }); len(edge) > 0 {
		segment := optimize.Rect{Min: c.Min, Max: complex(real(c.Max), 0)}
		if onAxis, _ := o.relaxed.BoundHull(segment, edge, level); onAxis < v.lower {
			v.lower, v.final = onAxis, false
		}
	}
	if v.tooWide {
		o.tooWide.Store(c.Rect, nil)
	}
	return max(relaxed, v.lower), v.final && v.lower >= relaxed
}

func (o *objective) cutWidth(c optimize.Cell) bool {
	_, tooWide := o.tooWide.LoadAndDelete(c.Rect)
	return tooWide || real(c.Max-c.Min) >= imag(c.Max-c.Min)
}
