package proof

import (
	"iter"
	"math"
)

// MaxOrder is the highest order of a series. Beyond it, splitting the cell is cheaper.
const MaxOrder = 20

// A Series is a polynomial X = X₀ + X₁ + X₂ + … in the coordinates of a cell, with W·X near I on the cell.
// Xₖ is of degree k. The caller makes the terms by its own solves, and measures them: nothing else is assumed.
//
// If ‖W·X − I‖ ≤ r < 1, then X·(W·X)⁻¹ is a right inverse of W, and so
//
//	σmin W ≥ (1 − r)/‖X‖,   ‖X‖ ≤ ‖X₀ + X₁‖ + ‖X₂‖ + ‖X₃‖ + ….
//
// The first two terms are taken together, so the bound is off by only the square of the size of the cell.
// Under a structure, the norms are those of E·X·D.
type Series struct {
	// Constant bounds ‖X₀‖. It only spares a call of Linear, and may be +Inf.
	Constant float64
	// Linear bounds ‖X₀ + X₁‖ on the cell. That norm is convex, and so largest at a corner. The answer may be coarse
	// well below limit, and +Inf above 1/level. Linear is called once at most, after the second order or a later one.
	Linear func(limit float64) float64
	// Orders yields the orders 1, 2, … for as long as they are asked for. It may end early.
	Orders iter.Seq[Order]
}

// An Order is what is known on the cell once the term Xₖ has been added. All three fields are upper bounds.
type Order struct {
	Norm     float64 // of Xₖ
	Residual float64 // of W·(X₀ + … + Xₖ) − I, in norm
	// Error is added to the norm of the sum. It is for rounding, and for a residual that is bounded in another way.
	Error float64
}

// Bound returns the best lower bound of the orders, and stops when that reaches level or clearly will not.
func (s Series) Bound(level float64) (lower float64) {
	var (
		linear, higher float64
		measured       bool
		residuals      []float64
	)
	for o := range s.Orders {
		if residuals = append(residuals, o.Residual); len(residuals) == 1 {
			linear = s.Constant + o.Norm
		} else {
			higher += o.Norm
		}
		// Linear costs as much as several orders, so it waits until they leave it room.
		limit := (1-o.Residual)/level - higher - o.Error
		if !measured && len(residuals) > 1 && linear > limit && limit > 0 {
			linear, measured = min(linear, s.Linear(limit)), true
		}
		if bound := (1 - o.Residual) / (linear + higher + o.Error); bound > lower { // a NaN proves nothing
			lower = bound
		}
		if lower >= level || !(higher*level < 1) || measured && (linear+higher)*level >= 1 || Diverges(residuals) {
			break
		}
	}
	return lower
}

// Diverges reports whether the residuals of the orders 1, 2, … would still be large at [MaxOrder], at the rate of
// the last two. That is so at the latest when they get there.
func Diverges(residuals []float64) bool {
	const settled, large = 4, 0.5 // the first orders say little of the rate
	k := len(residuals)
	if k < settled || k >= MaxOrder {
		return k >= MaxOrder
	}
	last := residuals[k-1]
	return last != 0 && !(last*math.Pow(last/residuals[k-3], float64(MaxOrder-k)/2) < large)
}
