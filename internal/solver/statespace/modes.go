package statespace

import (
	"cmp"
	"math/cmplx"
	"slices"
	"sync"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/echelon"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/internal/linalg/spectrum"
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

// An eigenvalue is a point z, known to within doubt, that occurs count times.
type eigenvalue struct {
	z     complex128
	doubt float64
	count int
}

// Modes returns the eigenvalues of a in the region of s, the weakest first. It overwrites a and b.
func Modes(s *search.Search, a, b *dense.Complex) []Mode {
	p := New(s, a, b, 0)
	if p.Pencil == nil {
		return nil
	}
	discs, err := spectrum.Discs(s.Shared(), echelon.From(p.A))
	if s.Fail(err); s.Err() != nil {
		return nil
	}
	values := distinct(discs, p.Real)
	unforced := sync.OnceValues(func() (*pencil.Pencil, error) {
		return pencil.Reduce(s.Context(), p.A, dense.New[complex128](p.A.Rows, 1))
	})
	groups := make([][]Mode, len(values))
	s.For(len(values), func(i int) {
		groups[i] = p.copies(values[i], values, unforced)
	})
	if s.Err() != nil {
		return nil
	}
	var modes []Mode
	for i, group := range groups {
		modes = append(modes, group...)
		for _, m := range group {
			if p.Real && imag(values[i].z) > 0 { // a pair has the same bits
				m.Lambda, m.Participation = cmplx.Conj(m.Lambda), slices.Clone(m.Participation)
				modes = append(modes, m)
			}
		}
	}
	slices.SortStableFunc(modes, func(a, b Mode) int { return cmp.Compare(a.Margin, b.Margin) })
	return modes
}

// distinct returns the eigenvalue of each disc. For real data the upper one of a pair stands for both.
func distinct(discs []spectrum.Disc, isReal bool) (values []eigenvalue) {
	// A wider disc, beside ‖A‖ ≈ 1, holds many sensitive eigenvalues, and its centre is none of them.
	const widest = 1e-3
	for _, d := range discs {
		upper := slices.DeleteFunc(slices.Clone(d.Members), func(z complex128) bool { return isReal && imag(z) < 0 })
		if slices.ContainsFunc(upper, func(z complex128) bool { return dense.Abs(z-d.Center) > widest }) {
			for _, z := range upper {
				values = append(values, eigenvalue{z: z, count: 1})
			}
		} else if len(upper) > 0 {
			if isReal && slices.ContainsFunc(d.Members, func(z complex128) bool { return imag(z) <= 0 }) {
				d.Center = complex(real(d.Center), 0)
			}
			values = append(values, eigenvalue{d.Center, min(d.Error, widest), len(d.Members)})
		}
	}
	return values
}

// copies returns the modes of one of the eigenvalues, or none if it is outside the region by more than rounding.
// unforced returns the pencil with B = 0.
func (p *Plant) copies(e eigenvalue, all []eigenvalue, unforced func() (*pencil.Pencil, error)) (modes []Mode) {
	z, unit := p.allowed().Project(e.z), p.s.Unit()
	if dense.Abs(z-e.z) > e.doubt+p.s.Allowance() {
		return nil
	}
	m := Mode{Lambda: p.s.Region().Project(dense.Times(unit, z)), Multiplicity: e.count}
	for sigma, y := range p.Pencil.Least(z) {
		if m.Copy, m.CopyMargin, m.Participation = len(modes), unit*sigma, nil; m.Copy == 0 {
			m.Margin = m.CopyMargin
		}
		if m.Copy == 0 && p.belongsElsewhere(y, e.z, all) {
			if free, err := unforced(); err == nil {
				_, y = free.Left(e.z)
			}
		}
		for _, v := range y {
			m.Participation = append(m.Participation, dense.Abs2(v))
		}
		if modes = append(modes, m); len(modes) == e.count || p.s.Context().Err() != nil {
			break
		}
	}
	return modes
}

// belongsElsewhere reports whether yᴴAy, the mode that y loses most cheaply, is much nearer to another eigenvalue than to z.
func (p *Plant) belongsElsewhere(y []complex128, z complex128, all []eigenvalue) bool {
	own := dense.Dot(y, p.A.MulVec(y))
	return slices.ContainsFunc(all, func(e eigenvalue) bool {
		return 2*dense.Abs(e.z-own)+p.s.Allowance() < dense.Abs(z-own)
	})
}
