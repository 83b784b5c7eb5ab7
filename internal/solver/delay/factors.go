package delay

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/internal/proof"
	"github.com/ctrlradius/ctrlradius/internal/proof/series"
	"github.com/ctrlradius/ctrlradius/internal/solver/family"
)

// The engine sees term t in a column of class s with the factor φₜ/φₛ. So no factor is much above 1,
// however far out the modes are.

// widest is the largest change in its logarithm for which a factor is enclosed about its centre.
const widest = 1.5

// onRectangle returns the factors on a bounded cell as functions of λ, with the hull of its modes about their centre.
// Those are exact, but for an exponential that varies too much.
func (p *plane) onRectangle(c cell) (family.Factors, []complex128) {
	x, y := c[axisX], c[axisY]
	center, radius := complex(x.mid(), y.mid()), math.Hypot(x.width(), y.width())/2
	hull := p.allowed.Clip(complex(x.lo, y.lo), complex(x.hi, y.hi))
	for i := range hull {
		hull[i] -= center
	}
	return func(t, s int) series.Factor {
		f := p.factor(t, s, center)
		if exponent := dense.Times(f.Rate, center); math.Abs(f.Rate)*radius > widest {
			f.Scale, f.Rate = p.ratio(c, t%len(p.h), s%len(p.h)), 0
		} else if f.Rate != 0 {
			f.Scale = proof.Ball{Center: exponent, Radius: dense.Eps * dense.Abs(exponent)}.Exp()
		}
		return f
	}, hull
}

// factor returns φₜ/φₛ about a mode, but for its Scale. A column of the class λ is not divided by that.
func (p *plane) factor(t, s int, lambda complex128) series.Factor {
	k := len(p.h)
	return series.Factor{Scale: proof.Ball{Center: 1}, Origin: lambda, Power: t / k, Rate: p.h[s%k] - p.h[t%k]}
}

// logarithm returns a rectangle that holds log(φₜ/φₛ) on a cell, as its centre and its upper right corner about that.
func (p *plane) logarithm(c cell, t, s int) (center, corner complex128) {
	modulus, _ := p.logRatio(c, t, s)
	first, _ := p.angle(c, t)
	second, _ := p.angle(c, s)
	angle := first.plus(-1, second)
	return complex(modulus.mid(), angle.mid()), complex(modulus.width()/2, angle.width()/2)
}

// ratio encloses φₜ/φₛ on a cell.
func (p *plane) ratio(c cell, t, s int) proof.Ball {
	if t == s && (t < len(p.h) || c[axisModulus(0)].lo > math.Inf(-1)) { // λ/λ is not 1 where λ is 0
		return proof.Ball{Center: 1}
	} else if t == s {
		return proof.Ball{Radius: 1}
	}
	modulus, _ := p.logRatio(c, t, s)
	largest := proof.Ball{Center: complex(max(modulus.hi, -700), 0)}.Exp().Largest()
	center, corner := p.logarithm(c, t, s)
	if ball := (proof.Ball{Center: center, Radius: cmplx.Abs(corner)}).Exp(); ball.Radius < largest {
		return ball
	}
	return proof.Ball{Radius: largest}
}

// onBranches returns the factors on any cell. Each ratio whose logarithm u is narrow is followed to first order in u,
// and the one that varies most to any order: its u is the engine's variable. The others are balls about 0.
func (p *plane) onBranches(c cell, pairs []family.Pair) (family.Factors, []complex128) {
	factors, hull := make(map[family.Pair]series.Factor), []complex128{0}
	var (
		variable family.Pair
		exact    series.Factor
		most     float64
	)
	for _, pair := range pairs {
		f := series.Factor{Scale: p.ratio(c, pair.Term, pair.Class)}
		if radius := f.Scale.Radius; f.Scale.Center != 0 && radius > 0 {
			center, corner := p.logarithm(c, pair.Term, pair.Class)
			r, corners := cmplx.Abs(corner), []complex128{corner, -cmplx.Conj(corner), -corner, cmplx.Conj(corner)}
			if radius > most {
				variable, most, hull = pair, radius, corners
				exact = series.Factor{Scale: proof.Ball{Center: center}.Exp(), Rate: 1}
			}
			// e^u differs from 1 + u by at most e^r − 1 − r, and the ball had e^r − 1.
			f.Scale.Radius = radius*(1+slack) - dense.Abs(f.Scale.Center)*r
			f.Offset = dense.New[complex128](len(corners), 1).AddScaled(f.Scale.Center, dense.Column(corners)).Data
		}
		factors[pair] = f
	}
	if most > 0 {
		factors[variable] = exact
	}
	return func(t, s int) series.Factor { return factors[family.Pair{Term: t, Class: s}] }, hull
}

// mirror returns the factors and the hull of the mirror image of a cell in the real axis.
func mirror(factors family.Factors, hull []complex128) (family.Factors, []complex128) {
	dense.Conj(hull)
	return func(t, s int) series.Factor {
		f := factors(t, s)
		f.Scale.Center, f.Origin = cmplx.Conj(f.Scale.Center), cmplx.Conj(f.Origin)
		f.Offset = slices.Clone(f.Offset)
		dense.Conj(f.Offset)
		return f
	}, hull
}

// A mode is λ = origin + z. Far out, z keeps the digits that the phases need.
type mode struct{ origin, z complex128 }

func (m mode) lambda() complex128 { return m.origin + m.z }

// turn returns e^(−i·h·y) to full precision, however large h·y is.
func turn(h, y float64) complex128 {
	product := h * y
	return cmplx.Rect(1, -product) * cmplx.Rect(1, -math.FMA(h, y, -product))
}

// about returns the factors at origin + z, as a function of z. The exponentials are those at a height that is
// further up by skew.
func (p *plane) about(origin complex128, skew float64) func(z complex128) family.Factors {
	const least = -600 // an exponential must not underflow to no link at all
	var turns []complex128
	for _, h := range p.h {
		turns = append(turns, turn(h, imag(origin))*turn(h, skew))
	}
	return func(z complex128) family.Factors {
		return func(t, s int) series.Factor {
			f := p.factor(t, s, origin+z)
			if f.Rate != 0 {
				modulus := math.Exp(max(f.Rate*real(origin), least)) * math.Exp(max(f.Rate*real(z), least))
				f.Scale.Center = cmplx.Rect(modulus, f.Rate*imag(z)) * turns[t%len(p.h)] / turns[s%len(p.h)]
			}
			return f
		}
	}
}
