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

// modes carries the modal bound to the Riemann sphere. The expansion is in the
// variable μ of the turned polynomial, and a disc on either chart is a disc in μ.
type modes struct {
	*modal.Driven
	turn  matpoly.Turn
	group Group

	sizes   []float64 // of the turned coefficients
	leading float64   // bounds the least singular value of the last of them
	noise   float64   // bounds what turning has rounded off each
}

// newModes decomposes the first of the scaled groups, or returns nil. The second joins it if that is constant: leaving it out only lowers f.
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
	m := &modes{turn: regular.Turn, group: p, sizes: norms(regular.Coefs)}
	// The inverse is off by a share that is at most its norm times the rounding of the coefficient.
	m.leading = 1/regular.Inverse.NormBound() - 4*float64(n)*dense.Eps*m.sizes[p.degree()]
	if m.turn.Sin != 0 {
		m.noise = 2 * float64(len(p.Coefs)) * dense.Eps * math.Pow(2, float64(p.degree())/2) * horner(norms(p.Coefs), 1)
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
		u, v := m.turn.From(mu, 1)
		return p.weight(cmplx.Abs(u), cmplx.Abs(v))
	})
	if err != nil {
		return nil
	}
	return m
}

// starts returns a z for each mode, the weakest first. project returns the nearest z that counts.
func (m *modes) starts(project func(z complex128) complex128) []modal.Start {
	toZ := func(mu complex128) complex128 { u, v := m.turn.From(mu, 1); return u / v }
	starts := m.Starts(func(mu complex128) complex128 {
		if z := toZ(mu); !cmplx.IsInf(z) && project(z) != z {
			p, q := m.turn.To(project(z), 1)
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
	radius := cell.Radius() + 4*dense.Eps*(cmplx.Abs(cell.Center())+math.Abs(m.turn.Sin))
	u, v, du, dv := cell.Center(), complex(1, 0), radius, 0.0
	if far {
		u, v, du, dv = v, u, dv, du
	}
	p, q := m.turn.To(u, v)
	cos, sin := math.Abs(m.turn.Cos), math.Abs(m.turn.Sin)
	dp, dq := cos*du+sin*dv, cos*dv+sin*du
	weight := m.group.weight(cmplx.Abs(u)+du, cmplx.Abs(v)+dv)

	// Far from all poles the last coefficient outweighs the others.
	var others, noise float64
	power, degree := 1.0, m.group.degree()
	for i, size := range m.sizes {
		if noise = noise*(cmplx.Abs(q)+dq) + m.noise*power; i < degree {
			others = (others + size*power) * (cmplx.Abs(q) + dq)
		}
		power *= cmplx.Abs(p) + dp
	}
	if bound := (m.leading*math.Pow(max(cmplx.Abs(p)-dp, 0), float64(degree)) - others - noise) / weight; bound >= level {
		return bound
	}

	least := cmplx.Abs(q) - dq
	if !(least > 0) {
		return 0
	}
	half := radius / (cmplx.Abs(q) * least)
	lo, hi, slack := p/q-complex(half, half), p/q+complex(half, half), noise/weight
	weight /= math.Pow(least, float64(degree))
	return max(m.Bound(lo, hi, weight, level+slack)-slack, 0)
}
