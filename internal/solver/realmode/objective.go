package realmode

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/proof/modal"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// An objective is f on the upper half plane. The complex radius has the same objective
// on the real axis, and elsewhere a far cheaper lower bound, which is tried first.
type objective struct {
	*plant
	ctx     context.Context
	relaxed *search.Chart
	modes   *modal.Driven // may be nil

	// complexAt holds the complex value of each point at which Enclose returned that of a pair.
	complexAt sync.Map
	// open holds the verdict on each rectangle that may yet be split.
	open sync.Map
	// hints holds a skew for the ends and the middle of each cut. Only cutWidth writes it, and that runs alone, so the bits stay fixed.
	hints map[complex128]float64
}

// chart returns the minimisation of f, given the chart of the complex radius.
func (p *plant) chart(ctx context.Context, relaxed *search.Chart, modes *modal.Driven) *search.Chart {
	o := &objective{plant: p, ctx: ctx, relaxed: relaxed, modes: modes, hints: make(map[complex128]float64)}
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
	return o.enclose(o.ctx, upper(z), o.hints[z], level)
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
	if slices.Min(c.Values[:]) > level { // the complex bound will do, on smaller cells if not on this one
		return o.relaxed.Problem.Bound(c, level)
	}
	return o.boundReal(cell{Rect: c.Rect}, corners[:], 0, level)
}

func (o *objective) boundHull(r optimize.Rect, hull []complex128, level float64) (lower float64, final bool) {
	if lower, _ = o.relaxed.BoundHull(r, hull, level); lower >= level {
		return lower, false
	}
	return o.boundReal(cell{Rect: r, hull: hull}, hull, lower, level)
}

// boundReal raises a complex bound on c, by bounding its pairs and the real modes between its vertices on the axis.
func (o *objective) boundReal(c cell, vertices []complex128, relaxed, level float64) (lower float64, final bool) {
	if imag(c.Max) == 0 || o.cleared(c.Center(), level) {
		return relaxed, false
	}
	c.hint = o.hint(c.Rect)
	v := o.bound(o.ctx, c, level)
	if edge := slices.DeleteFunc(slices.Clone(vertices), func(z complex128) bool { return imag(z) > 0 }); len(edge) > 0 {
		segment := optimize.Rect{Min: c.Min, Max: complex(real(c.Max), 0)}
		if onAxis, _ := o.relaxed.BoundHull(segment, edge, level); onAxis < v.lower {
			v.lower, v.final = onAxis, false
		}
	}
	if v.lower < level {
		o.open.Store(c.Rect, v)
	}
	return max(relaxed, v.lower), v.final && v.lower >= relaxed
}

// cleared reports whether the modal bound has room to spare at z. Then smaller cells around z cost next to nothing.
func (o *objective) cleared(z complex128, level float64) bool {
	const toSpare = 1.25 // with less, the halves would soon need a bound for pairs after all
	return o.modes != nil && o.modes.Bound(z, z, 1, toSpare*level) > 0
}

func (o *objective) cutWidth(c optimize.Cell) bool {
	v := verdict{skew: o.hint(c.Rect)}
	if stored, ok := o.open.LoadAndDelete(c.Rect); ok {
		v = stored.(verdict)
	}
	narrow, cut := v.tooWide || real(c.Max-c.Min) >= imag(c.Max-c.Min), midpoints(c.Rect)
	if v.skew > 0 {
		ends := cut[2:]
		if narrow {
			ends = cut[:2]
		}
		o.hints[c.Center()], o.hints[ends[0]], o.hints[ends[1]] = v.skew, v.skew, v.skew
	}
	return narrow
}

// hint returns the skew of a cut that runs along a side of r, or 0.
func (o *objective) hint(r optimize.Rect) (skew float64) {
	for _, z := range midpoints(r) {
		skew = cmp.Or(skew, o.hints[z])
	}
	return skew
}

// midpoints returns those of the lower, upper, left and right sides.
func midpoints(r optimize.Rect) [4]complex128 {
	x, y := real(r.Center()), imag(r.Center())
	return [4]complex128{complex(x, imag(r.Min)), complex(x, imag(r.Max)), complex(real(r.Min), y), complex(real(r.Max), y)}
}
