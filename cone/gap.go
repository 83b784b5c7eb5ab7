package cone

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/input"
)

// Gap brackets how far c1 sticks out of c2:
//
//	ρ(C₁, C₂) = sup{ d(x, C₂) : x ∈ C₁, ‖x‖ = 1 }.
//
// The gap is 0 if c1 lies in c2, at most 1, and equal to ρ(C₂⁺, C₁⁺).
// It is not symmetric, and need not be attained at a generator of c1.
//
// The bounds are equal, and exact to 2e-12, for circular cones and nearly always for
// polyhedral ones of up to about ten dimensions. For others the proof has a bounded
// effort, and the bracket widens with the dimension and the number of faces.
func Gap(c1, c2 Cone) (lower, upper float64, err error) {
	var guard convex.Guard
	inner, err := guard.Adopt("c1", c1)
	if err != nil {
		return 0, 0, prefixed(err)
	}
	outer, err := guard.Adopt("c2", c2)
	if err != nil {
		return 0, 0, prefixed(err)
	}
	if c1.Dim() != c2.Dim() {
		return 0, 0, input.Errorf(input.ErrShape, "cone: c2 has dimension %d, want %d to match c1", c2.Dim(), c1.Dim())
	}
	const rounding = 2e-12 // a bracket this narrow is exact but for that
	lower, upper = convex.Gap(inner, outer, func(lower, upper float64) bool {
		return math.Sin(upper)-math.Sin(lower) <= rounding || guard.Err() != nil
	})
	if err := guard.Err(); err != nil {
		return 0, 0, prefixed(err)
	}
	if lower, upper = math.Sin(lower), math.Sin(upper); upper-lower <= rounding {
		upper = lower
	}
	return lower, upper, nil
}
