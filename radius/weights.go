package radius

import (
	"math"
	"slices"

	"github.com/ctrlradius/ctrlradius/internal/input"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
	"github.com/ctrlradius/ctrlradius/system"
)

// checkWeights returns alpha, or ones if it is nil. There is a weight for each of the count matrices in the named field.
func checkWeights(alpha []float64, count int, field string) ([]float64, error) {
	if alpha == nil {
		return dense.Ones(count), nil
	}
	if len(alpha) != count {
		return nil, input.Errorf(system.ErrShape, "radius: alpha has %d weights, want %d to match %s", len(alpha), count, field)
	}
	for i, w := range alpha {
		switch {
		case math.IsNaN(w) || math.IsInf(w, 0):
			return nil, input.Errorf(system.ErrNotFinite, "radius: alpha[%d] is %v, want a finite weight", i, w)
		case w < 0:
			return nil, input.Errorf(system.ErrValue, "radius: alpha[%d] is %v, want a weight that is not negative", i, w)
		}
	}
	if slices.Max(alpha) == 0 {
		return nil, input.Errorf(system.ErrValue, "radius: alpha is all zero, want at least one positive weight")
	}
	return alpha, nil
}
