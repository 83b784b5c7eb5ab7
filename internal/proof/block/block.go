// Package block bounds σmin W(c + δ) from below by the Taylor series of a right inverse, split along its largest direction.
//
// Let W(c + δ)·Q = [R − δ·Q₁, −δ·Q₂] for a unitary Q, and
//
//	T(δ) = (R − δ·Q₁)⁻¹ = M₀ + δ·M₁ + … + δᴷ·M_K + δᴷ⁺¹·M_K·Q₁·T(δ),   Mₖ = (R⁻¹·Q₁)ᵏ·R⁻¹.
//
// Take unit vectors y and v with M₀·y along v, and let ⊥ stand for all that is orthogonal to one of them. For any vector e,
// X = Q·[T·(I + δ·Q₂·e·yᴴ); e·yᴴ] is a right inverse of W, and ‖X‖ is at most the norm of the 2×2 matrix
//
//	⎡ a  b ⎤   a = |vᴴTy|/√(1 + ‖δ·vᴴTQ₂‖²) for the best e,   b = ‖vᴴT⊥‖,
//	⎣ c  d ⎦   c = ‖⊥ᴴT·(y + δ·Q₂·e)‖,                        d = ‖⊥ᴴT⊥‖.
//
// If y is the least singular vector, b and c vanish at δ = 0 and count only by their squares, and d may be coarse. The bound is
// then exact to first order, and has the curvature that closes a minimiser. Nothing is assumed of y but that it has unit length.
package block

import (
	"math"
	"math/cmplx"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Norms bounds the blocks of a matrix M whose rows are split along v, and its columns along a vector x:
//
//	⎡ A  B ⎤   A ≥ |vᴴMx|,    B ≥ ‖vᴴM⊥‖,
//	⎣ C  D ⎦   C ≥ ‖⊥ᴴMx‖,   D ≥ ‖⊥ᴴM⊥‖.
type Norms struct{ A, B, C, D float64 }

// A Term is what is known of one Mₖ.
type Term struct {
	Norms // with x = y
	// ‖vᴴMₖQ₂‖, and a bound on ‖⊥ᴴMₖQ₂‖. At k = 0 the first is the rate at which the kernel of W turns.
	Turn, TurnRest float64
	// |vᴴ(Mₖ − Rate·Mₖ₋₁)y|, a coefficient of (1 − δ·Rate)·vᴴTy. That is nearly constant where a single pole of T is near.
	Bend float64
}

// A Series is T about a point. It proves nothing without the terms of the orders 0 and 1.
type Series struct {
	Center complex128
	Terms  []Term     // of the first, A is exact and C is 0
	Rate   complex128 // vᴴM₁y / vᴴM₀y
	Tail   Norms      // of M_K·Q₁, with x = v
}

// plus returns t + weight·u.
func (t Term) plus(weight float64, u *Term) Term {
	return Term{
		Norms{t.A + weight*u.A, t.B + weight*u.B, t.C + weight*u.C, t.D + weight*u.D},
		t.Turn + weight*u.Turn, t.TurnRest + weight*u.TurnRest, t.Bend + weight*u.Bend,
	}
}

// higher bounds the blocks of T − M₀ − δ·M₁ for |δ| ≤ radius, if the series converges fast enough to tell.
func (s *Series) higher(radius float64) (sum Term, ok bool) {
	if len(s.Terms) < 2 {
		return sum, false
	}
	power := radius * radius
	for k := 2; k < len(s.Terms); k++ {
		sum, power = sum.plus(power, &s.Terms[k]), power*radius
	}
	// The norms N = (‖vᴴT‖, ‖⊥ᴴT‖) obey N ≤ S + G·N, where S holds those of the polynomial and G = radiusᴷ⁺¹·Tail.
	all := sum.plus(1, &s.Terms[0]).plus(radius, &s.Terms[1])
	g := Norms{power * s.Tail.A, power * s.Tail.B, power * s.Tail.C, power * s.Tail.D}
	top, rest, det := all.A+all.B, all.C+all.D, (1-g.A)*(1-g.D)-g.B*g.C
	top, rest = ((1-g.D)*top+g.B*rest)/det, (g.C*top+(1-g.A)*rest)/det
	top, rest = g.A*top+g.B*rest, g.C*top+g.D*rest
	rate := dense.Abs(s.Rate)
	bend := top*(1+rate*radius) + rate*power*s.Terms[len(s.Terms)-1].A
	return sum.plus(1, &Term{Norms{top, top, rest, rest}, top, rest, bend}), g.A < 1 && det > 0
}

// LinearLimit is for a least singular value that is double and near the level, as in a plant with two equal axes. No direction
// stands out there, and [Series.Clears] has an error of first order. It returns a limit such that σmin W ≥ level on the
// convex hull of the points if ‖M₀ + δ·M₁‖ ≤ limit at each, or 0 where that is not worth checking.
func (s *Series) LinearLimit(hull []complex128, level float64) float64 {
	const near = 0.85
	high, ok := s.higher(s.reach(hull))
	limit := 1/level - max(high.A, high.D) - max(high.B, high.C)
	if ok && s.Terms[0].D*level > near && s.Terms[0].A < limit {
		return limit
	}
	return 0
}

// reach returns the greatest distance from the centre to a point, and never 0.
func (s *Series) reach(hull []complex128) float64 {
	square := 1e-100
	for _, z := range hull {
		if d := dense.Abs2(z - s.Center); d > square {
			square = d
		}
	}
	return math.Sqrt(square)
}

// Clears reports whether σmin W ≥ level on the convex hull of the points.
//
// The 2×2 matrix has a norm of at most τ = 1/level if a² + b² + (ac + bd)²/(τ² − c² − d²) ≤ τ², with a positive denominator.
// Where r = |δ| is at most ρ, a term of order k is at most (r/ρ)ᵏ times its size at ρ. That leaves a quadratic in δ to check.
func (s *Series) Clears(hull []complex128, level float64) bool {
	rho, tau := s.reach(hull), 1/level
	high, ok := s.higher(rho)
	if !ok {
		return false
	}
	first, moved := &s.Terms[0], high.plus(rho, &s.Terms[1])
	most := first.A + moved.A // bounds |vᴴTy|
	a, d := min(most, tau), first.D+moved.D
	// allowed returns p and q with |vᴴTy|² ≤ p + q·r² as the condition, where ‖⊥ᴴXy‖ ≤ c·r/ρ and ‖vᴴTQ₂‖ ≥ turn.
	allowed := func(c, turn float64) (p, q float64) {
		room := tau*tau - c*c - d*d
		if !(room > 0) {
			return math.Inf(-1), math.Inf(-1)
		}
		loss := func(b float64) float64 { return b*b + (a*c+b*d)*(a*c+b*d)/room }
		growing, whole := loss(moved.B), loss(first.B+moved.B)
		return tau*tau - (whole - growing), turn*turn*(tau*tau-whole) - growing/(rho*rho)
	}
	// The best e has a length of at most |vᴴTy|·min(‖δ·vᴴTQ₂‖, ½). Far from the centre e = 0 does better.
	e := most * min(rho*(first.Turn+moved.Turn), 0.5)
	p, q := allowed(moved.C, 0)
	if pe, qe := allowed(moved.C+rho*e*(first.TurnRest+moved.TurnRest), max(first.Turn-moved.Turn, 0)); qe > q {
		p, q = pe, qe
	}
	if most*most <= p+min(q, 0)*rho*rho {
		return true
	}
	// Multiply the condition by |1 − δ·Rate|². Its left side is then at most (A₀ + Bend·r²/ρ²)².
	factor := max(1-math.Copysign(rho*dense.Abs(s.Rate), q), 0) // the worst |1 − δ·Rate| for the sign of q
	curvature := high.Bend*(2*first.A+high.Bend)/(rho*rho) - p*dense.Abs2(s.Rate) - q*factor*factor
	return p > 0 && first.A*first.A+s.greatest(dense.Times(p, s.Rate), curvature, hull) <= p
}

// greatest bounds 2·Re(slope·δ) + curvature·|δ|² on the hull. A convex function is largest at a vertex, and a concave one
// lies below its tangent plane at any point. For a rectangle the point nearest to the summit makes that exact.
func (s *Series) greatest(slope complex128, curvature float64, hull []complex128) float64 {
	var constant float64
	if curvature < 0 {
		lo, hi := Box(hull)
		summit := s.Center - dense.Times(1/curvature, cmplx.Conj(slope))
		at := complex(min(max(real(summit), real(lo)), real(hi)), min(max(imag(summit), imag(lo)), imag(hi))) - s.Center
		slope, constant, curvature = slope+dense.Times(curvature, cmplx.Conj(at)), -curvature*dense.Abs2(at), 0
	}
	most := math.Inf(-1)
	for _, z := range hull {
		most = max(most, 2*real(slope*(z-s.Center))+curvature*dense.Abs2(z-s.Center))
	}
	return constant + most
}

// Box returns the lower left and upper right corners of the least rectangle that holds the points.
func Box(points []complex128) (lo, hi complex128) {
	lo, hi = points[0], points[0]
	for _, z := range points[1:] {
		lo = complex(min(real(lo), real(z)), min(imag(lo), imag(z)))
		hi = complex(max(real(hi), real(z)), max(imag(hi), imag(z)))
	}
	return lo, hi
}
