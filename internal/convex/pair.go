package convex

import (
	"math"
	"slices"
)

// Gap brackets the angle θ ≤ π/2 by which the cone a sticks out of b. That is π/2 less the least angle between −a and b⁺,
// which is twice the angle between the subspace of the pairs (x, −x) and the product of a and b⁺.
// Before each proof it asks stop whether the bracket so far will do.
func Gap(a, b Cone, stop func(lower, upper float64) bool) (lower, upper float64) {
	// less brackets from − slope·φ, for the angle φ between a subspace and a cone.
	less := func(from, slope float64, space Subspace, c Cone) (lower, upper float64) {
		theta := func(phi float64) float64 { return min(max(from-slope*phi, 0), math.Pi/2) }
		angle := SubspaceAngle(space, c, func(a Angle) bool { return stop(theta(a.Upper), theta(a.Lower)) })
		return theta(angle.Upper), theta(angle.Lower)
	}
	if _, ok := b.(Circular); ok { // the gap is that of the duals
		a, b = Dual(b), Dual(a)
	}
	round, isRound := a.(Circular)
	switch {
	case generatedWithin(a, b) || generatedWithin(Dual(b), Dual(a)):
	case isRound && Distance(b, round.Axis) > dependent:
		lower = min(AngleTo(b, round.Axis)+round.angle(), math.Pi/2)
	case isRound: // the axis is inside b, by the angle between b⁺ and the plane orthogonal to the axis
		return less(round.angle(), 1, complement([][]float64{round.Axis}), Dual(b))
	default:
		opposite := Axes(a.Dim())
		for i, axis := range opposite {
			opposite[i] = unit(slices.Concat(axis, scaled(-1, axis)))
		}
		return less(math.Pi/2, 2, opposite, product{a, Dual(b)})
	}
	return lower, lower
}

// generatedWithin reports whether a is given by generators, which all lie in b.
func generatedWithin(a, b Cone) bool {
	p, ok := asPolyhedral(a)
	return ok && !p.byNormals && !slices.ContainsFunc(p.rows, func(row []float64) bool { return Distance(b, row) > dependent })
}

// A product is the cone of the pairs (x, y) from two cones of one dimension.
type product [2]Cone

func (c product) Dim() int { return 2 * c[0].Dim() }

func (c product) Project(x []float64) []float64 {
	return slices.Concat(c[0].Project(x[:len(x)/2]), c[1].Project(x[len(x)/2:]))
}

// padded returns the vectors (x, 0) and then (0, y), for vectors of the given length.
func padded(xs, ys [][]float64, dim int) (out [][]float64) {
	for _, x := range xs {
		out = append(out, slices.Concat(x, make([]float64, dim)))
	}
	for _, y := range ys {
		out = append(out, slices.Concat(make([]float64, dim), y))
	}
	return out
}
