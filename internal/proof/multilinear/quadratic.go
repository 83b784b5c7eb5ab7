package multilinear

import (
	"context"
	"math"

	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// minimize returns the x with entries from −1 to 1 that minimises xᵀ·h·x/2 + slope·x, for a small semidefinite h.
// It is an active-set method with a limit on its steps, so the result is only a proposal.
func minimize(h *dense.Real, slope []float64) []float64 {
	x, fixed := make([]float64, len(slope)), make([]bool, len(slope))
	for range 4 * len(x) {
		step, reduced := h.MulVec(x), dense.Identity[float64](len(x))
		for i := range x {
			if step[i] = -step[i] - slope[i]; fixed[i] {
				step[i] = 0
				continue
			}
			for j := range x {
				if !fixed[j] {
					reduced.Set(i, j, h.At(i, j))
				}
			}
			reduced.Set(i, i, h.At(i, i)*(1+1e-13)+1e-100) // keeps dependent and absent directions definite
		}
		if dense.Cholesky(context.Background(), reduced) != nil {
			break
		}
		dense.SolveCholesky(reduced, step)
		share, blocking := 1.0, -1
		for i := range x {
			if room := (math.Copysign(1, step[i]) - x[i]) / step[i]; room < share {
				share, blocking = room, i
			}
		}
		if dense.Axpy(x, share, step); blocking >= 0 {
			x[blocking], fixed[blocking] = math.Copysign(1, step[blocking]), true
			continue
		}
		// Free the first variable that the gradient draws back inside.
		for i, g := range h.MulVec(x) {
			if blocking < 0 && fixed[i] && (g+slope[i])*x[i] > 0 {
				blocking, fixed[i] = i, false
			}
		}
		if blocking < 0 {
			break
		}
	}
	return x
}
