package polynomial

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/matpoly"
	"github.com/ctrlradius/ctrlradius/internal/proof/modal"
	"github.com/ctrlradius/ctrlradius/internal/search"
	"github.com/ctrlradius/ctrlradius/optimize"
)

// maxModes is the order of the largest companion matrix to decompose. Its vectors take 64 MB each.
const maxModes = 2000

// modes carries the modal bound to the Riemann sphere. The expansion is in the variable μ of the regular polynomial.
type modes struct {
	*modal.Driven
	matpoly.Regular
	group Group
	noise float64 // bounds what the change of variable has rounded off each coefficient

	leading float64   // bounds the least singular value of the last coefficient
	others  []float64 // the norms of those before it, by falling degree
}

// newModes decomposes the first of the scaled groups, or returns nil. The second joins it if that is constant: leaving
// it out only lowers f.
func newModes(ctx context.Context, workers int, groups []Group) *modes {
	p, q := groups[0], groups[1]
	n := p.Coefs[0].Rows
	if p.degree() == 0 || n*p.degree() > maxModes {
		return nil
	}
	regular, err := matpoly.NewRegular(ctx, p.Coefs)
	if err != nil {
		return nil
	}
	sizes := norms(regular.Coefs)
	slices.Reverse(sizes)
	// The inverse is off by a share that is at most its norm times the rounding of the coefficient.
	m := &modes{Regular: regular, group: p, others: sizes[1:]}
	m.leading = 1/regular.Inverse.NormBound() - 4*float64(n)*dense.Eps*sizes[0]
	if m.Pole != 0 {
		m.noise = 2 * float64(len(p.Coefs)) * dense.Eps * horner(norms(p.Coefs), 1+math.Abs(m.Pole))
	}
	expansion, err := modal.Decompose(ctx, regular.Coefs...)
	if err != nil {
		return nil
	}
	b := dense.New[complex128](n, 1)
	if q.degree() == 0 {
		b = q.Coefs[0].Clone().Scale(1 / q.Weights[0])
	}
	m.Driven, err = expansion.Drive(ctx, workers, b, func(mu complex128) float64 {
		u, v := m.From(mu)
		return p.weight(cmplx.Abs(u), cmplx.Abs(v))
	})
	if err != nil {
		return nil
	}
	return m
}

// starts returns the modes that seem cheapest to lose, and some of which nothing is known, as λ = scale·z.
func (m *modes) starts(s *search.Search, scale float64) (starts []complex128) {
	if m == nil {
		return nil
	}
	const work, few = 2e7, 3 // the starts of each kind may cost so many multiplications, but there are always a few
	allowed, count := s.Region().Scaled(scale), max(int(work/math.Pow(float64(m.Inverse.Rows), 3)), few)
	toZ := func(mu complex128) complex128 { u, v := m.From(mu); return u / v }
	taken := make(map[bool]int)
	for _, start := range m.Starts(func(mu complex128) complex128 {
		if z := toZ(mu); !cmplx.IsInf(z) && !allowed.Contains(z) {
			p, q := m.To(allowed.Project(z), 1)
			return p / q
		}
		return mu
	}) {
		if taken[start.Estimate > 0]++; taken[start.Estimate > 0] <= count || s.ForeignMethod() {
			starts = append(starts, dense.Times(scale, toZ(start.Lambda)))
		}
	}
	return starts
}

// bound returns a lower bound of f on a cell of the near or the far chart, which is 0 unless it reaches level.
func (m *modes) bound(cell optimize.Rect, far bool, level float64) float64 {
	if m == nil {
		return 0
	}
	// On the cell λ = (u + t·du)/(v + t·dv) and μ = (p + t·dp)/(q + t·dq), for |t| ≤ 1.
	radius := cell.Radius() + 4*dense.Eps*(cmplx.Abs(cell.Center())+math.Abs(m.Pole))
	u, v, du, dv := cell.Center(), complex(1, 0), radius, 0.0
	if far {
		u, v, du, dv = v, u, dv, du
	}
	p, q := m.To(u, v)
	dp, dq := m.To(complex(du, 0), complex(dv, 0))
	degree, weight := float64(m.group.degree()), m.group.weight(cmplx.Abs(u)+du, cmplx.Abs(v)+dv)
	largestP, largestQ, least := cmplx.Abs(p)+cmplx.Abs(dp), cmplx.Abs(q)+cmplx.Abs(dq), cmplx.Abs(q)-cmplx.Abs(dq)
	slack := m.noise * (degree + 1) * math.Pow(max(largestP, largestQ), degree) / weight

	// Around μ = ∞ the last coefficient outweighs the others.
	if leastP := cmplx.Abs(p) - cmplx.Abs(dp); leastP > 0 {
		ratio := largestQ / leastP
		if bound := (m.leading-ratio*horner(m.others, ratio))*math.Pow(leastP, degree)/weight - slack; bound >= level {
			return bound
		}
	}
	if !(least > 0) {
		return 0
	}
	// The map has the determinant ±1, so μ stays within half of p/q. Times q^degree, the polynomial in μ is that in (u, v).
	half := radius / (cmplx.Abs(q) * least)
	return max(m.Bound(p/q-complex(half, half), p/q+complex(half, half), weight/math.Pow(least, degree), level+slack)-slack, 0)
}
