package polynomial

import (
	"context"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/matpoly"
	"github.com/ctrlradius/ctrlradius/internal/proof/basin"
)

// A local bounds f around a point, for the price of one evaluation. The zero local proves nothing.
//
// A group counts in f as P(z)/‖φ(z)‖, where φ(z) lists the Weights[i]·zⁱ. Multiply both by the 1 + a·δ that makes
// the norm stationary at the centre. Then f is the σmin of a line W₀ + δ·W₁, but for terms of second order.
type local struct {
	center complex128
	basin  basin.Basin
	noise  float64

	// Each is a polynomial in |δ|. The terms of W past the line are at most remainder·|δ|², and
	// each ‖φ‖ is at most 1 + growth·|δ|² times what it is at the centre.
	remainder, growth []float64
}

func newLocal(ctx context.Context, groups []Group, center complex128) local {
	l := local{center: center}
	var values, slopes []*dense.Complex
	for _, g := range groups {
		w0, w1 := l.add(ctx, g)
		values, slopes = append(values, w0), append(slopes, w1)
	}
	if groups[1].degree() == 0 { // its slope is zero, and may be very wide
		slopes = slopes[:1]
	}
	l.basin = basin.New(ctx, center, dense.Beside(values...), dense.Beside(slopes...), l.noise)
	return l
}

// add returns the group's columns of W₀ and W₁, and accounts for what they leave out.
func (l *local) add(ctx context.Context, g Group) (w0, w1 *dense.Complex) {
	modulus := cmplx.Abs(l.center)
	weight := g.weight(modulus, 1)
	phi, p := matpoly.Shift(ctx, g.weightRow(1/weight), l.center), matpoly.Shift(ctx, g.Coefs, l.center)
	for _, c := range p {
		c.Scale(1 / weight)
	}
	l.noise += float64(p[0].Rows+g.degree()) * dense.Eps * horner(norms(g.Coefs), modulus) / weight
	if g.degree() == 0 {
		return p[0], dense.New[complex128](p[0].Rows, p[0].Cols)
	}
	a := -dense.Dot(phi[0].Data, phi[1].Data)
	phi, p = timesLinear(phi, a), timesLinear(p, a)
	growth := norms(phi[2:])
	growth[0] += phi[1].Norm() * phi[1].Norm() / 2
	l.remainder, l.growth = addTo(l.remainder, norms(p[2:])), addTo(l.growth, growth)
	return p[0], p[1]
}

// bound returns a lower bound of f on a convex polygon.
func (l local) bound(polygon []complex128) float64 {
	var reach float64
	for _, z := range polygon {
		reach = max(reach, cmplx.Abs(z-l.center))
	}
	sag := horner(l.remainder, reach) + horner(l.growth, reach)*l.basin.Sigma()
	if lower := l.basin.Bound(polygon, sag) - l.noise; lower > 0 { // where a weight is zero, the noise is not a number
		return lower
	}
	return 0
}

// timesLinear overwrites the coefficients of a polynomial in δ with those of its product with 1 + a·δ.
func timesLinear(p []*dense.Complex, a complex128) []*dense.Complex {
	p = append(p, dense.New[complex128](p[0].Rows, p[0].Cols))
	for i := len(p) - 1; i > 0; i-- {
		p[i].AddScaled(a, p[i-1])
	}
	return p
}

// addTo returns the sum of two polynomials, in the storage of the longer.
func addTo(p, q []float64) []float64 {
	if len(p) < len(q) {
		p, q = q, p
	}
	dense.Axpy(p[:len(q)], 1, q)
	return p
}
