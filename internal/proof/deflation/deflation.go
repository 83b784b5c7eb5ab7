// Package deflation bounds σmin P(x, y) on a cell, for a wide real matrix P = P₀ − D whose part D is linear in (x, y).
// It follows one left vector by a series, and needs only a norm for all the others. So the cell may be as wide as
// the second smallest singular value allows, however small the least one is, and it may hold a minimiser.
//
// Let u be a unit vector, with ‖bᵀP₀‖ ≥ ρ·‖b‖ for all b ⊥ u. Where η = ‖D‖/ρ < 1 there is a series v = u + F₀ + F₁ + …,
// with Fₖ ⊥ u of degree k, whose residual c = vᵀP = c₀ + c₁ + … is orthogonal to all those bᵀP₀. Its terms obey
//
//	‖Fₖ₊₁‖ ≤ η·‖Fₖ‖,   ‖cₖ₊₁‖ ≤ ‖D‖·‖Fₖ‖.
//
// Any vector that is not orthogonal to u is a multiple of some v + b. With h = ‖bᵀP₀‖ and φ = ‖v − u‖,
//
//	‖(v + b)ᵀP‖ ≥ √(‖c‖² + h²) − η·h,   ‖v + b‖² ≤ 1 + (φ + h/ρ)².
//
// Let κ = τ/ρ, and let μ satisfy (1 − η²/μ)·(1 − μ) ≥ κ. Then the terms in h² cancel, and σmin P ≥ τ wherever
//
//	(1 − η²/μ)·‖c‖² ≥ τ²·(1 + φ²/(1 − κ)).
//
// All of that but ‖c₀ + c₁‖² is bounded by a sum of squares, which leaves one quadratic to minimise.
package deflation

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// An Expansion holds what the bound needs of the series. It is for a point written as x + iy.
type Expansion struct {
	Rest    float64     // ρ
	Stretch float64     // ‖D‖² ≤ Stretch·(x² + y²)
	Offset  float64     // ‖F₀‖
	Linear  *dense.Real // its rows are c₀, and the coefficients of x and y in c₁

	// The norms of Fₖ and cₖ for k = 1, 2, …. There are two orders at least.
	Vector, Residual []Term
}

// A Term holds the norms of the coefficients of xᵏ, xᵏ⁻¹y, …, yᵏ.
type Term []float64

// A Squares is the function X·ξ² + Y·υ² of ξ = x/width and υ = y/height, which are within ±1 on the cell.
type Squares struct{ X, Y float64 }

// Most returns its greatest value.
func (s Squares) Most() float64 { return s.X + s.Y }

func (s Squares) plus(c float64, t Squares) Squares { return Squares{s.X + c*t.X, s.Y + c*t.Y} }

// On bounds a term of degree k ≥ 2, by |ξ|ⁱ·|υ|ʲ ≤ (i·ξ² + j·υ²)/k. For any degree, X·|ξ| + Y·|υ| is a bound.
func (t Term) On(width, height float64) (s Squares) {
	k := len(t) - 1
	for j, norm := range t {
		for range k - j {
			norm *= width
		}
		for range j {
			norm *= height
		}
		s = s.plus(norm/float64(k), Squares{float64(k - j), float64(j)})
	}
	return s
}

// Extent returns the largest |x| and |y| of some points.
func Extent(points []complex128) (width, height float64) {
	for _, z := range points {
		width, height = max(width, math.Abs(real(z))), max(height, math.Abs(imag(z)))
	}
	return width, height
}

// An Outlook is what the series says of a cell. Only Lower is proved.
type Outlook struct {
	Lower     float64    // at most the level that was asked for
	Least     float64    // the minimum of ‖c₀ + c₁‖, which estimates that of σmin
	At        complex128 // where that is
	Eta       float64    // the largest η
	Converges bool       // the terms of the series are small on the cell, whatever η says
}

// Bound tries to prove σmin P ≥ level on the convex hull of the points.
func (e *Expansion) Bound(points []complex128, level float64) (o Outlook) {
	width, height := Extent(points)
	q := newQuadratic(e.Linear)
	least, at := q.least(points)
	reach := math.Sqrt(e.Stretch) * math.Hypot(width, height)
	o.Least, o.At, o.Eta = math.Sqrt(max(least, 0)), at, reach/e.Rest

	var vector, higher, last Squares // φ ≤ Offset + vector.X·|ξ| + vector.Y·|υ|, and ‖c − c₀ − c₁‖ ≤ higher
	for k, t := range e.Vector {
		last = t.On(width, height)
		if vector = vector.plus(1, last); k > 0 {
			higher = higher.plus(1, e.Residual[k].On(width, height))
		}
	}
	o.Converges = vector.Most() < 1 && o.Least-higher.Most() > level

	eta, kappa := o.Eta, level/e.Rest
	if !(eta < 1-math.Sqrt(kappa)) {
		return o
	}
	vector, higher = vector.plus(eta/(1-eta), last), higher.plus(reach/(1-eta), last)
	half := (1 + eta*eta - kappa) / 2
	mu := half + math.Sqrt(max(half*half-eta*eta, 0))
	// ‖c‖² must reach τ²·(1 + (η²/μ + φ²/(1 − κ))/(1 − η²/μ)), which is at most τ² + offset + need.
	scale := level * level / (1 - eta*eta/mu)
	ofVector := scale * (e.Offset + vector.Most()) / (1 - kappa) // by Cauchy and Schwarz
	offset := ofVector * e.Offset
	need := Squares{}.plus(ofVector, vector).plus(scale*e.Stretch/(mu*e.Rest*e.Rest), Squares{width * width, height * height})
	// ‖c₀ + c₁‖ must exceed the root of that by the higher terms.
	need = need.plus(2*math.Sqrt(level*level+offset+need.Most())+higher.Most(), higher)

	const none = 1e-300 // a cell of no width needs nothing in that direction
	q.one, q.xx, q.yy = q.one-offset, q.xx-need.X/max(width*width, none), q.yy-need.Y/max(height*height, none)
	if square, _ := q.least(points); square >= level*level {
		o.Lower = level
	} else if square > 0 { // a lower level needs no more
		o.Lower = math.Sqrt(square)
	}
	return o
}
