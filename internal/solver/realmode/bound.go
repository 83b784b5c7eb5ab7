package realmode

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/proof/deflation"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// A cell is a rectangle of the upper half plane, of which a convex polygon counts.
type cell struct {
	optimize.Rect
	hull []complex128
	cut  bool // by the edge of a region; if not, hull holds the corners
}

// A verdict is what bound found out about a cell.
type verdict struct {
	*anchor // the last that was tried
	deflation.Outlook

	lower   float64
	final   bool // rounding, not the size of the cell, keeps lower from being higher
	better  bool // f is below the level at a new anchor
	tooWide bool // the blocks of the cell differ more in α than in β
}

// bound bounds f from below over the part of c above the real axis. It makes no effort to prove more than level.
// near is the anchor of a larger cell, or nil.
func (p *plant) bound(c cell, near *anchor, level float64) (v verdict) {
	const (
		rounds        = 3   // of Newton's method, in effect
		skewTolerance = 0.1 // a better skew would add only this share of the margin over the level
	)
	if p.pairFloor >= level {
		return verdict{lower: p.pairFloor}
	}
	if near != nil {
		v = p.judge(c, near, level)
	}
	// A new anchor helps if the old one is far off, or sees a dip: the best skew and border there may fill it.
	for round := 0; round < rounds && v.lower < level && !v.final && !v.better; round++ {
		at, hint, follow := c.Center(), 0.0, v.anchor != nil && v.Least < level && v.Eta < 1 && v.series.Rest > 1.5*level
		if v.anchor != nil {
			hint = v.skew
		}
		if follow {
			at = c.Clamp(v.eigenvalue(v.At))
			at = complex(real(at), max(imag(at), imag(c.Center())/8)) // the axis has no block of its own
		} else if round > 0 {
			break
		}
		f := p.factors.Get()
		a := &anchor{peak: f.maximize(at, aim{hint, nearby, level + 4*c.Radius(), func(sigma float64) float64 {
			return skewTolerance * math.Abs(sigma-level)
		}})}
		if a.patch = newPatch(newBlock(at, a.skew)); f.expand(a, c) {
			proved := v.lower
			v = p.judge(c, a, level)
			v.lower, v.better = max(v.lower, proved), a.sigma < level
			if !follow && v.lower < level && !v.final && !v.better {
				v.lower = max(v.lower, f.tryTaylor(c, v, level))
			}
		}
		if p.factors.Put(f); p.ctx.Err() != nil {
			return verdict{}
		}
	}
	return v
}

// judge bounds f on c by the series of a.
func (p *plant) judge(c cell, a *anchor, level float64) verdict {
	points := a.cover(c)
	width, height := deflation.Extent(points)
	rounding := p.rounding(a.patch, width, height)
	// Smaller cells would bring the bound nearer to σ, but leave the allowance. Beyond an edge of the region σ says nothing.
	small, margin := c.Radius() <= rounding, a.sigma-level
	limited, target := margin < 1.25*rounding && (small || !c.cut && margin > -rounding), level
	if limited {
		target = max(min(level, a.sigma-2*rounding), 0)
	}
	v := verdict{anchor: a, Outlook: a.series.Bound(points, target+rounding)}
	if v.lower = max(v.Lower-rounding, p.pairFloor); v.Lower == target+rounding {
		v.lower, v.final = max(target, p.pairFloor), limited && (target > 0 || small)
	}
	// With t held, a step in β moves Λ only 2β/t times as far as one in α.
	corners := c.Corners()
	span := a.cover(cell{hull: corners[:]})
	size := span[2] - span[0]
	v.tooWide = real(size) > imag(size)
	return v
}

// rounding returns the allowance for the error of a singular value on a part of q. Errors in a row of P(Λ)
// are relative to that row. Those of the rows that hold t are weighted by a part of the left
// vector that is at most about ‖A − αI‖/t, and so t counts only up to that norm.
func (p *plant) rounding(q patch, width, height float64) float64 {
	far, alpha := q.centre.plus(height, q.dy), math.Abs(q.centre.alpha)+width
	return p.noise() * (p.size + 2*(alpha+max(far.s, min(far.t, p.size+alpha))))
}
