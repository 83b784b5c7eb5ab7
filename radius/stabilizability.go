package radius

import (
	"context"
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/linalg/pencil"
	"github.com/ctrlradius/ctrlradius/optimize"
	"github.com/ctrlradius/ctrlradius/system"
)

// Stabilizability returns the distance from sys to the nearest system that no feedback stabilises,
//
//	min over Re λ ≥ 0 of σmin[A − λI, B],
//
// or over |λ| ≥ 1 if sys.Discrete is set. Delta is [ΔA ΔB], as in [Eising].
func Stabilizability(ctx context.Context, sys system.StateSpace, s *Settings) (Result, error) {
	search, err := newSearch(ctx, sys, s)
	if err != nil {
		return Result{}, err
	}
	if sys.Discrete {
		p := newPlant(search, sys, 1)
		return p.radius(p.outsideCircle(1 / search.unit))
	}
	// For each y the best λ is the allowed point nearest to yᴴAy.
	p := newPlant(search, sys, 0)
	r := p.minimizers()
	right := optimize.Rect{Min: complex(0, math.Inf(-1)), Max: cmplx.Inf()}
	return p.radius(p.plane(optimize.Rect{Min: right.Clamp(r.Min), Max: right.Clamp(r.Max)}))
}

// outsideCircle returns the chart λ = rim·eᶻ of the points with |λ| ≥ rim.
func (p *plant) outsideCircle(rim float64) plantChart {
	region := optimize.Rect{Min: complex(0, -math.Pi), Max: complex(math.Log(max(p.a.Norm()/rim, 1)), math.Pi)}
	if center, ok := pencil.Circular(p.a, p.b); ok {
		// The ray from the origin through the centre meets every distance from it that is allowed.
		angle := cmplx.Phase(center)
		region = optimize.Rect{Min: complex(0, angle), Max: complex(math.Log(max(2*p.a.Norm()/rim, 1)), angle)}
	} else if p.isReal {
		region.Min = 0
	}
	return plantChart{
		region: region,
		toLambda: func(z complex128) (lambda, slope complex128) {
			if lambda = dense.Times(rim, cmplx.Exp(z)); math.Abs(imag(z)) == math.Pi {
				lambda = complex(real(lambda), 0)
			}
			for cmplx.Abs(lambda) < rim { // by rounding
				lambda = dense.Times(1+dense.Eps, lambda)
			}
			return lambda, lambda
		},
		fromLambda: func(lambda complex128) complex128 { return cmplx.Log(lambda) - complex(math.Log(rim), 0) },
		concave: func(c optimize.Cell) (float64, [4]complex128) {
			inner, outer, angle := rim*math.Exp(real(c.Min)), rim*math.Exp(real(c.Max)), imag(c.Max-c.Min)
			hull := square(outer).Corners()
			if angle < 1 { // the outer side is the tangent to the arc
				from, to, far := imag(c.Min), imag(c.Max), outer/math.Cos(angle/2)
				hull = [4]complex128{cmplx.Rect(inner, from), cmplx.Rect(far, from), cmplx.Rect(far, to), cmplx.Rect(inner, to)}
			}
			return pencil.SectorBound(c.Values, inner, outer, angle), hull
		},
	}
}
