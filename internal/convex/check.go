package convex

import (
	"math"

	"github.com/ctrlradius/ctrlradius/internal/input"
)

// CheckDim checks the dimension of a cone.
func CheckDim(name string, dim int) error {
	switch {
	case dim < 1:
		return input.Errorf(input.ErrShape, "%s has dimension %d, want at least 1", name, dim)
	case dim > MaxDim:
		return input.Errorf(input.ErrTooLarge, "%s has dimension %d, past the limit of %d", name, dim, MaxDim)
	}
	return nil
}

// CheckVector checks that x has dim finite entries.
func CheckVector(name string, x []float64, dim int) error {
	if len(x) != dim {
		return input.Errorf(input.ErrShape, "%s has %d entries, want %d to match the cone", name, len(x), dim)
	}
	for i, v := range x {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return input.Errorf(input.ErrNotFinite, "%s has %v at %d, want finite entries", name, v, i)
		}
	}
	return nil
}

// CheckLevel checks a bound on the gap between two cones.
func CheckLevel(level float64) error {
	if !(level >= 0 && level <= 1) {
		return input.Errorf(input.ErrValue, "level is %v, want it in [0, 1]", level)
	}
	return nil
}
