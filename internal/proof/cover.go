package proof

import "math"

// A Rest is a scaled bound on the modes that some parts of the plane leave out. By itself it proves nothing.
type Rest struct{ value float64 }

// NoRest says that the parts hold all modes of the scope, or one at which the distance is least.
var NoRest = Rest{math.Inf(1)}

// Elsewhere states a bound on all modes outside the parts.
func Elsewhere(scaled float64) Rest { return Rest{scaled} }

// Value returns the bound. It is no use to prove more than that on a part.
func (r Rest) Value() float64 { return r.value }

// Cover returns the least of the bounds on the parts and on the rest, which together hold all modes of the scope.
func (s Scope) Cover(rest Rest, parts ...float64) Bound {
	least := rest.value
	for _, part := range parts {
		least = min(least, part) // a NaN stays, and proves nothing
	}
	return Bound{least, s}
}
