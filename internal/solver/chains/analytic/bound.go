package analytic

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/kernel"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// Bound returns a lower bound of f on the convex hull of some points in the cell, as [optimize.Problem] asks.
//
// Any X(z) with W·X = I proves f ≥ 1/‖E·X·D‖. Here X is a series that starts
// from the best right inverse at one point. Its residual is measured, rounding
// included, so the bound holds whatever ranks were decided on the way.
func (f *Family) Bound(ctx context.Context, cell optimize.Rect, hull []complex128, level float64) (lower float64, final bool) {
	p := f.work.Get()
	defer f.work.Put(p)
	radius := cell.Radius()
	// The best right inverse has a pole at an anchor, so no series from elsewhere reaches it.
	anchor, distance := f.nearestAnchor(cell)
	if distance <= 2*radius {
		if lower, final = p.bound(ctx, anchor, hull, level); lower >= level || distance == 0 {
			return lower, final
		}
	}
	centred, final := p.bound(ctx, cell.Center(), hull, level)
	switch lower = max(lower, centred); {
	case lower >= level:
	case 2*radius < distance && distance < math.Inf(1) && (final || p.stray()):
		// Rounding hides the cell from its own centre, and a smaller one would be no nearer the anchor.
		anchored, _ := p.bound(ctx, anchor, hull, level)
		return max(lower, anchored), true
	case f.hunt != nil:
		if anchor, ok := p.snap(cell.Center(), 3*radius, f.hunt.rank); ok {
			f.hunt.note(anchor, f.Value(anchor))
			anchored, settled := p.bound(ctx, anchor, hull, level)
			return max(lower, anchored), settled
		}
	}
	return lower, final
}

func (f *Family) nearestAnchor(cell optimize.Rect) (anchor complex128, distance float64) {
	distance = math.Inf(1)
	for _, z := range f.Anchors {
		if d := dense.Abs(cell.Clamp(z) - z); d < distance {
			anchor, distance = z, d
		}
	}
	return anchor, distance
}

// An estimate bounds the norm of the polynomial Σ g[k]·tᵏ·D on a cell.
type estimate struct {
	linear float64 // the first two orders, which are convex in t and so largest at a corner
	spread float64 // how much that differs among the corners
	higher float64 // the other orders

	// An error in E·X counts gain times over, and one in W·X a further ‖E·X‖ times.
	gain float64
	// exact says that the norm bounded is that of E·X itself.
	exact bool
	plain float64 // bounds ‖E·X‖₂
}

// cost returns what the errors add to the estimate. With ‖W·X − I‖ ≤ r < 1,
// X·(W·X)⁻¹ is a true right inverse that differs from X by X times at most r/(1 − r).
func (s *estimate) cost(errors excess) float64 {
	if !(errors.w < 1) {
		return math.Inf(1)
	}
	size := s.plain
	if s.exact {
		size = s.linear + s.higher
	}
	return s.gain * (errors.e + (size+errors.e)*errors.w/(1-errors.w))
}

// bound expands about center, and raises the order until the cell closes or clearly will not.
func (p *point) bound(ctx context.Context, center complex128, hull []complex128, level float64) (lower float64, final bool) {
	var radius float64
	for _, z := range hull {
		radius = max(radius, cmplx.Abs(z-center))
	}
	corners := make([]complex128, len(hull))
	for i, z := range hull {
		corners[i] = dense.Times(1/max(radius, math.SmallestNonzeroFloat64/dense.Eps), z-center)
	}
	p.moveTo(center, radius, maxOrder)
	p.beginInverse()
	s := estimate{gain: p.dNorm, exact: p.d == nil && p.gauge == nil, plain: p.g[0].Norm()}
	var cuts [maxOrder + 1]float64
	for k := 1; k <= maxOrder && ctx.Err() == nil; k++ {
		p.raise()
		p.ledger.enter(p)
		cut := p.ledger.truncation(p)
		cuts[k], s.plain = cut.w, s.plain+p.g[k].Norm()
		if k == 1 {
			continue
		}
		if !p.measure(&s, corners, level) {
			break
		}
		errors := p.ledger.fixed
		errors.add(1, cut)
		fixed, all := s.cost(p.ledger.fixed), s.cost(errors)
		if bound := 1 / (s.linear + s.higher + all); bound > lower {
			lower = bound
		}
		if fixed > math.MaxFloat64 { // nothing can be proved here
			return 0, cut.w < 0.1 && p.x[1].Norm() < 0.1*p.x[0].Norm()
		}
		room := fixed/3 - s.higher - (all - fixed)
		final = s.spread <= room && (p.gauge != nil || s.linear-p.normAt(0, 0) <= room)
		hopeless := (s.linear+s.higher)*level >= 1 || all-fixed <= fixed/8
		// At the present rate, would the residual be small by the last order?
		diverges := k >= 4 && !(cut.w*math.Pow(cut.w/cuts[k-2], float64(maxOrder-k)/2) < 0.5) && cut.w > 0
		if lower >= level || hopeless || diverges {
			break
		}
	}
	return lower, final
}

// beginInverse starts the series from the best right inverse. Under another
// norm than the spectral one, the homogeneous solutions ride along in further columns.
func (p *point) beginInverse() {
	p.solve(&p.x[0], p.sum.Reset(p.rows, p.rows).AddDiagonal(1))
	if p.gauge != nil {
		p.x[0] = *dense.Beside(&p.x[0], p.homogeneous())
		p.sum.Reset(p.rows, p.x[0].Cols).AddDiagonal(1)
	}
	p.begin()
	p.ledger.enter(p)
}

// measure brings the current order, which is at least 2, into the estimate. It
// gives up if the higher orders alone rule out the level.
func (p *point) measure(s *estimate, corners []complex128, level float64) bool {
	if p.gauge != nil {
		return p.measureColumns(s, corners, level)
	}
	s.higher += p.timesD(&p.g[p.order]).Norm()
	if !(s.higher*level < 1 && s.plain <= math.MaxFloat64) {
		return false
	}
	if p.order == 2 {
		norms := make([]float64, len(corners))
		for i, t := range corners {
			norms[i] = p.normAt(t, 1/level-s.higher)
		}
		s.linear = slices.Max(norms)
		s.spread = s.linear - slices.Min(norms)
	}
	return true
}

func (p *point) timesD(g *dense.Complex) *dense.Complex {
	if p.d == nil {
		return g
	}
	return dense.Mul(g, p.d)
}

// normAt returns an upper bound on the spectral norm of (g[0] + t·g[1])·D, which is coarse if it is well below limit.
func (p *point) normAt(t complex128, limit float64) float64 {
	c := &p.corner
	c.g = *p.timesD(c.g.Reset(p.outputs, p.rows).Copy(&p.g[0]).AddScaled(t, &p.g[1]))
	frobenius := c.g.Norm()
	if frobenius <= limit/2 || frobenius == 0 || c.g.Cols == 1 {
		return frobenius
	}
	c.scale = 1 / (frobenius * frobenius)
	lo, _ := p.lanczos.Enclose(c, c.g.Cols, frobenius/limit)
	return frobenius / max(lo, 1)
}

// gram is the operator scale·GᴴG.
type gram struct {
	g     dense.Complex
	scale float64
	image []complex128
}

func (c *gram) Apply(x []complex128) {
	c.image = dense.Zeros(c.image, c.g.Rows)
	dense.Scale(x, c.scale)
	dense.Column(c.image).AddMul(&c.g, dense.Column(x))
	kernel.MulH(x, c.g.Data, c.g.Stride, c.image)
}
