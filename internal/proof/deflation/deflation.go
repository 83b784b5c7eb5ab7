// Package deflation bounds σmin P on a cell, for a wide matrix P = P₀ − D whose part D is linear in the cell's coordinates.
// It follows one left vector by a series, and needs only a norm for all the others. So the cell may be as wide as
// the second smallest singular value allows, however small the least one is.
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
package deflation

import "math"

// A Series holds bounds that are true on a whole cell, for the terms up to some order k.
type Series struct {
	Rest     float64 // ρ
	Reach    float64 // at least ‖D‖
	Residual float64 // at most ‖c₀ + … + cₖ‖
	Change   float64 // at least ‖F₀ + … + Fₖ‖
	Last     float64 // at least ‖Fₖ‖
}

// Bound returns a lower bound on σmin P, of at most level.
func (s Series) Bound(level float64) float64 {
	eta, kappa := s.Reach/s.Rest, level/s.Rest
	tail := s.Last / (1 - eta)
	c, phi := s.Residual-s.Reach*tail, s.Change+eta*tail
	if !(eta < 1-math.Sqrt(kappa) && c > 0) {
		return 0
	}
	half := (1 + eta*eta - kappa) / 2
	mu := half + math.Sqrt(max(half*half-eta*eta, 0))
	return min(level, c*math.Sqrt((1-eta*eta/mu)/(1+phi*phi/(1-kappa))))
}
