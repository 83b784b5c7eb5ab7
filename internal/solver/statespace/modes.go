package statespace

import (
	"cmp"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/parallel"
	"github.com/ctrlradius/ctrlradius/internal/search"
)

// A Mode is radius.Mode.
type Mode struct {
	Lambda             complex128
	Margin             float64
	Participation      []float64
	Multiplicity, Copy int
	CopyMargin         float64
}

// Modes returns the eigenvalues of a in the region of s, the weakest first. It overwrites a and b.
func Modes(s *search.Search, a, b *dense.Complex) []Mode {
	p := New(s, a, b, 0)
	values, err := dense.Eigenvalues(withWorkers(s), p.A)
	if s.Fail(err); s.Err() != nil {
		return nil
	}
	clusters := p.cluster(values)
	groups := make([][]Mode, len(clusters))
	s.Fail(parallel.For(s.Context(), s.Workers(), len(clusters), func(i int) {
		if !p.Real || !below(clusters[i]) {
			groups[i] = p.copies(clusters[i])
		}
	}))
	if s.Err() != nil {
		return nil
	}
	var modes []Mode
	for i, group := range groups {
		if modes = append(modes, group...); p.Real && above(clusters[i]) {
			modes = append(modes, conjugates(group)...)
		}
	}
	slices.SortStableFunc(modes, func(a, b Mode) int { return cmp.Compare(a.Margin, b.Margin) })
	return modes
}

func above(cluster []complex128) bool {
	return !slices.ContainsFunc(cluster, func(z complex128) bool { return imag(z) <= 0 })
}

func below(cluster []complex128) bool {
	return !slices.ContainsFunc(cluster, func(z complex128) bool { return imag(z) >= 0 })
}

// cluster gathers the eigenvalues that only rounding tells apart. It drops those outside the region, unless rounding may have put them there.
func (p *Plant) cluster(values []complex128) (clusters [][]complex128) {
	const scatter = 1e-7 // the share of its modulus by which rounding parts a defective pair
	allowed, rounding := p.allowed(), p.s.Allowance()
	var rest []complex128
	for _, z := range values {
		if inside := allowed.Project(z); cmplx.Abs(inside-z) <= rounding {
			rest = append(rest, inside)
		}
	}
	for len(rest) > 0 {
		size := 1
		for next := 0; next < size; next++ {
			for j := size; j < len(rest); j++ {
				if x, y := rest[next], rest[j]; dense.Abs1(x-y) <= rounding+scatter*max(dense.Abs1(x), dense.Abs1(y)) {
					rest[size], rest[j], size = y, rest[size], size+1
				}
			}
		}
		clusters, rest = append(clusters, rest[:size]), rest[size:]
	}
	return clusters
}

// copies returns the modes of a cluster, with the singular directions at the weakest of them.
func (p *Plant) copies(cluster []complex128) []Mode {
	ctx, unit := p.s.Context(), p.s.Unit()
	modes, margins := make([]Mode, len(cluster)), make(map[complex128]float64)
	for i, z := range cluster {
		if _, known := margins[z]; !known && len(cluster) > 1 && ctx.Err() == nil {
			margins[z] = p.Pencil.Value(z)
		}
		modes[i] = Mode{Lambda: z, Margin: unit * margins[z], Multiplicity: len(cluster)}
	}
	slices.SortStableFunc(modes, func(a, b Mode) int { return cmp.Compare(a.Margin, b.Margin) })
	k := 0
	for sigma, y := range p.Pencil.Least(modes[0].Lambda) {
		m := &modes[k]
		if k == 0 {
			m.Margin = unit * sigma
		}
		m.Lambda, m.Copy, m.CopyMargin = p.s.Region().Project(dense.Times(unit, m.Lambda)), k, unit*sigma
		for _, v := range y {
			m.Participation = append(m.Participation, dense.Abs2(v))
		}
		if k++; k == len(modes) || ctx.Err() != nil {
			break
		}
	}
	return modes
}

// conjugates returns the same modes below the real axis, so that a pair has the same bits.
func conjugates(modes []Mode) []Mode {
	modes = slices.Clone(modes)
	for i, m := range modes {
		modes[i].Lambda, modes[i].Participation = cmplx.Conj(m.Lambda), slices.Clone(m.Participation)
	}
	return modes
}
