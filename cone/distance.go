package cone

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ctrlradius/ctrlradius/internal/convex"
	"github.com/ctrlradius/ctrlradius/internal/linalg/dense"
)

// Distance returns d(x, C), the Euclidean distance from x to the nearest point of c.
func Distance(c Cone, x []float64) (float64, error) {
	return measure(c, x, convex.Distance)
}

// Xi returns the distance to c from the nearer of x and −x:
//
//	ξ(x) = min(d(x, C), d(−x, C)).
func Xi(c Cone, x []float64) (float64, error) { return Psi(c, x, 0) }

// Psi returns, for a level l in [0, 1],
//
//	ψ(x, l) = max(0, ξ(x)·√(1 − l²) − l·√(‖x‖² − ξ(x)²)),
//
// where ξ is [Xi]. Unless c is the origin alone, ψ is the distance from x to
// the nearest line whose unit direction is within l of c.
func Psi(c Cone, x []float64, level float64) (float64, error) {
	if err := convex.CheckLevel(level); err != nil {
		return 0, prefixed(err)
	}
	return measure(c, x, func(c convex.Cone, x []float64) float64 {
		psi := math.Inf(1)
		for range 2 {
			// √(‖x‖² − d²) is the length of the projection, which suffers no cancellation.
			p := c.Project(x)
			psi = min(psi, floats.Distance(x, p, 2)*math.Sqrt((1-level)*(1+level))-level*dense.Norm(p))
			floats.Scale(-1, x)
		}
		return max(0, psi)
	})
}

// measure evaluates a function that grows in proportion to x.
func measure(c Cone, x []float64, f func(convex.Cone, []float64) float64) (float64, error) {
	var value float64
	err := atUnitScale(c, x, func(c convex.Cone, x []float64, scale float64) { value = scale * f(c, x) })
	if err != nil {
		return 0, err
	}
	return value, nil
}
