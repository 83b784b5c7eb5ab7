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
// The bounds are equal, and exact but for rounding, for circular cones and for
// polyhedral cones of few faces (two orthants' worth, up to seven dimensions).
// For others a search of bounded effort aims at a width of 1e-9, and falls
// short of it as the dimension grows.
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
	// d(x, C₂) is the length of the projection of x on the polar of C₂, so ρ is the cosine of an angle.
	const width = 1e-9
	angle := convex.LeastAngle(inner, convex.Polar(outer), func(a convex.Angle) bool {
		return cos(a.Lower)-cos(a.Upper) <= width || guard.Err() != nil
	})
	if err := guard.Err(); err != nil {
		return 0, 0, prefixed(err)
	}
	return cos(angle.Upper), cos(angle.Lower), nil
}

// cos is exactly 0 at a right angle.
func cos(angle float64) float64 { return math.Sin(math.Pi/2 - angle) }
