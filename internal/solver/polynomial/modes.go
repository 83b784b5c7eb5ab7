package polynomial

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/matpoly"
	"github.com/ctrlradius/ctrlradius/internal/proof/modal"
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
	m := &modes{Regular: regular, group: p}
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

// starts returns a z for each mode, the weakest first. project returns the nearest z that counts.
func (m *modes) starts(project func(z complex128) complex128) []modal.Start {
	toZ := func(mu complex128) complex128 { u, v := m.From(mu); return u / v }
	starts := m.Starts(func(mu complex128) complex128 {
		if z := toZ(mu); !cmplx.IsInf(z) && project(z) != z {
			p, q := m.To(project(z), 1)
			return p / q
		}
		return mu
	})
	for i := range starts {
		starts[i].Lambda = toZ(starts[i].Lambda)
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
	least := cmplx.Abs(q) - cmplx.Abs(dq)
	if !(least > 0) {
		return 0
	}
	// The map has the determinant ±1, so μ stays within half of p/q. Times q^degree, the polynomial in μ is that in (u, v).
	half, degree := radius/(cmplx.Abs(q)*least), float64(m.group.degree())
	weight := m.group.weight(cmplx.Abs(u)+du, cmplx.Abs(v)+dv)
	slack := m.noise * (degree + 1) * math.Pow(max(cmplx.Abs(p)+cmplx.Abs(dp), cmplx.Abs(q)+cmplx.Abs(dq)), degree) / weight
	return max(m.Bound(p/q-complex(half, half), p/q+complex(half, half), weight/math.Pow(least, degree), level+slack)-slack, 0)
}
