package polynomial

import (
	"context"
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/matpoly"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
	"github.com/ctrlradius/ctrlradius/optimize"
)

const (
	// This limit on its exponent keeps every power of the scale finite.
	maxExponent = 900
	// The modal bound closes in on each pole with about this many corners, which cost next to nothing.
	cornersPerMode = 400
	// A system with so many entries is laid out in some hundredths of a second.
	smallSystem = 1 << 20
)

// searchSphere sets the scale of s and searches the two charts of [p, q], in z = λ/scale and z = scale/λ, with the parts
// of d in place of p. It returns the first chart. That is nil if the context ends before there is one, unless the system is
// so small that a witness takes no time.
func searchSphere(s *search.Search, p, q Group, d deflation) *search.Chart {
	ctx, n := s.Context(), p.Coefs[0].Rows
	tooLate := func() bool { return n*n*len(p.Coefs) > smallSystem && s.Over() }
	if tooLate() {
		return nil
	}
	scale := matpoly.Frequency(p.Coefs, maxExponent/max(len(p.Coefs), len(q.Coefs)))
	near, far := families(append(d.groups, q), scale)
	if !s.Region().Inverted().Contains(0) { // a series about infinity may say nothing of a bounded region
		far.Isolated = nil
	}
	if s.SetScale(near.Unit, near.Size, n); tooLate() {
		return nil
	}
	s.LimitDefault(near.Budget() + cornersPerMode*n*p.degree())

	scaled := []Group{p.scaled(scale, near.Unit), q.scaled(scale, near.Unit)}
	s.Prove(s.Scope().Uniform(max(floor(ctx, scaled[0]), floor(ctx, scaled[1]))))
	m := newModes(s.Shared(), s.Workers(), scaled)
	if tooLate() {
		return nil
	}
	charts := family.Sphere(ctx, near, far, scale, dense.AllReal(slices.Concat(p.Coefs, q.Coefs)...), m.starts(s, scale))
	addBounds(ctx, charts[0], scaled, m)
	addBounds(ctx, charts[1], reversed(scaled), m)
	if d.mayDrop {
		puncture(charts[1])
	}
	if pencil.Graded(p.Coefs, q.Coefs) { // f depends on |λ| alone, and the positive axis meets every modulus that a region does
		charts[0].Problem.Region, charts[1].Problem.Region = optimize.Rect{Max: 1}, optimize.Rect{Max: 1}
	}
	if s.Scout(charts...); !s.Settled() {
		s.Cover(search.Everything, charts...)
	}
	return charts[0]
}

// floor returns the least singular value of a constant group, which bounds f everywhere. If it is multiple, f may equal
// it over a wide area.
func floor(ctx context.Context, g Group) float64 {
	if c := g.Coefs[0]; g.degree() == 0 && c.Cols >= c.Rows {
		if sigma, err := dense.SingularValues(ctx, c); err == nil {
			return sigma[c.Rows-1] / g.Weights[0]
		}
	}
	return 0
}

// families returns the family in z = λ/scale, and the one in z = scale/λ with the coefficients reversed.
func families(groups []Group, scale float64) (near, far *family.Family) {
	var (
		blocks                    []family.Block
		nearIsolated, farIsolated []complex128
		col                       int
	)
	for _, g := range groups {
		for i, c := range g.Coefs {
			blocks = append(blocks, family.Block{
				Power: i, Col: col, W: c, Weight: g.Weights[i], Gain: math.Pow(scale, float64(i)),
			})
		}
		// At z = 0 only one coefficient is left, and its weight may be zero.
		if g.Weights[0] == 0 && !g.fixed() {
			nearIsolated = []complex128{0}
		}
		if g.Weights[g.degree()] == 0 && !g.fixed() {
			farIsolated = []complex128{0}
		}
		col += g.Coefs[0].Cols
	}
	near = family.New(blocks, nil)
	far = near.Reversed()
	near.Isolated, far.Isolated = nearIsolated, farIsolated
	return near, far
}
